"""The waist recordings as the network's inputs: plain, augmented, and with made-up look-alikes."""

import gzip
import zlib
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from benchmarks.waist import FOLDERS, PATIENT_SETS, Signal, files_of, joined, load_signal
from core.annotation.scoring import runs
from core.freezing.features import WINDOW_S, features
from core.freezing.gait_memory import GaitMemory
from core.sensors.phone import Samples
from core.sensors.resampling import RATE_HZ, Resampler
from core.sensors.windows import FIRST_DECISION_S, Windows
from training.freezing import look_alikes
from training.freezing.augmentation import as_another_phone

FOLDS = 5
MADE_UP = "made up"
COPIES = {"tdcs": 7, "daphnet": 9, "stanford": 7, "stroke": 1, "fallalld": 4, "dsads": 2}
"""The sets that are trained on, and how many augmented copies each of their files gets."""
AFTER_A_WALK = "smartfall after a walk"
"""Short clips flatter a detector that asks for steps first, so each is also scored after some."""
_MADE_UP_A_FOLD = 600
_LOOK_ALIKES = {
    look_alikes.tremor: 0.12,
    look_alikes.dyskinesia: 0.08,
    look_alikes.vibration: 0.3,
    look_alikes.handwork: 0.3,
    look_alikes.reworked: 0.2,
}
"""Each kind's share of the made-up examples."""
_NOT_GAIT = ("bus_", "lift", "bending", "_bed", "lying_down", "sitting_down", "standing_up")
"""Parts of the names of the activities that may be reworked."""
_WALKED_LONG_AGO_SHARE = 0.35
"""In this share of the copies, the body's axes are known from the start."""
_JUST_WALKED_SHARE = 0.4
"""This share of the copies of daily life follow straight on from a walk."""
_SPLICED_COPIES = 3
_SPLICED_AT_ONSET_SHARE = 0.85
_SPLICED_S = 20.0
_WALK_S = 12.0
_TREMBLING_MAY_BE_A_FREEZE_S = 12.0
"""So soon after the last step, nobody could tell a shake from a freeze, and it is not scored."""
_WINDOWS_AT_ONCE = 256
"""Features are computed in batches of this many, which bounds the memory used."""


@dataclass
class Take:
    """One file or one augmented copy of it, a row a decision."""

    time_s: np.ndarray
    features: np.ndarray
    frozen: np.ndarray
    scored: np.ndarray


@dataclass
class Example:
    """One file, with its augmented copies and the fold of cross-validation that it is in."""

    set_name: str
    person: str
    signal: Signal | None
    activity: str = ""
    fold: int = 0
    plain: Take | None = None
    augmented: list[Take] = field(default_factory=list)
    spliced: list[Take] = field(default_factory=list)


def take_of(signal, earlier=None):
    """The inputs at each decision, as the pipeline computes them, with the label then.

    `earlier` is what the same phone felt some minutes before.
    """
    memory = GaitMemory()
    if earlier:
        _inputs(earlier, memory)
        memory.forget_recent()
    time_s, inputs = _inputs(signal, memory)
    rows = signal.rows_at(time_s)
    return Take(time_s, inputs.astype(np.float16), signal.frozen[rows], signal.scored[rows])


def _inputs(signal, memory):
    windows = Windows(WINDOW_S)
    runs = Resampler().push(Samples(signal.time_s, signal.acc))
    time_s, signals = zip(*(window for run in runs for window in windows.push(run)), strict=True)
    batches = []
    for start in range(0, len(signals), _WINDOWS_AT_ONCE):
        batch = np.array(signals[start : start + _WINDOWS_AT_ONCE])
        rows = features(batch)
        batches.append(np.hstack([rows, memory.push(batch, rows)]))
    return np.array(time_s), np.vstack(batches)


def load_corpus():
    """An example for each file of each set, and made-up ones, with every person in one fold."""
    examples = [example for name in FOLDERS for example in _load_set(name)]
    for fold in range(FOLDS):
        examples += _complete_fold([example for example in examples if example.fold == fold])
    for example in examples:
        example.signal = None
    return examples


def _load_set(name):
    examples = [
        Example(name, path.parent.name, load_signal(path), _activity_of(path))
        for path in files_of(name)
    ]
    examples = [example for example in examples if example.signal.length_s > FIRST_DECISION_S + 1]
    _assign_folds(examples)
    return examples


def _activity_of(path):
    """That of the file's middle row, where it names any."""
    header, *rows = gzip.decompress(path.read_bytes()).decode().splitlines()
    middle = dict(zip(header.split(","), rows[len(rows) // 2].split(","), strict=True))
    return middle.get("activity", "")


def _assign_folds(examples):
    """Gives one set's people to the folds in turn, from the longest frozen to the shortest."""
    frozen_samples = Counter()
    for example in examples:
        frozen_samples[example.person] += example.signal.frozen.sum()
    people = sorted(frozen_samples, key=lambda person: (-frozen_samples[person], person))
    for example in examples:
        example.fold = people.index(example.person) % FOLDS


def _complete_fold(examples):
    """Gives each example its takes, and returns new ones that are made of this fold's alone."""
    fold = examples[0].fold
    random = np.random.default_rng(zlib.crc32(f"fold {fold}".encode()))
    walkers = [example.signal for example in examples if example.set_name in ("tdcs", "stroke")]
    level_walks = [example.signal for example in examples if example.set_name == "stroke"]
    chores = [
        example.signal
        for example in examples
        if example.set_name in COPIES and any(part in example.activity for part in _NOT_GAIT)
    ]
    added = []
    for example in examples:
        example.plain = take_of(example.signal)
        for _ in range(COPIES.get(example.set_name, 0)):
            example.augmented.append(_augmented(example, walkers, random))
        if example.set_name in PATIENT_SETS:
            example.spliced = spliced_copies(example.signal, walkers, random)
        if example.set_name == "smartfall":
            added.append(_after_a_walk(example, _a_walk(level_walks, random)))
    for number in range(_MADE_UP_A_FOLD):
        kind, take = _made_up(walkers, chores, random)
        added.append(Example(MADE_UP, f"{fold}-{number}", None, kind, fold, take))
    return added


def _augmented(example, walkers, random):
    if example.set_name in (*PATIENT_SETS, "stroke"):
        copy = as_another_phone(example.signal, random)
        has_walked = random.random() < _WALKED_LONG_AGO_SHARE
        return take_of(copy, copy.between(0, 2 * _WALK_S) if has_walked else None)
    return _with_a_past(example.signal, walkers, random)


def spliced_copies(signal, walkers, random):
    """Stretches of a patient's signal, most from a freeze's start, after someone else's walk.

    If only daily life followed such walks, a sudden freeze after normal steps would be missed.
    """
    onsets = [start for start, _ in runs(signal.time_s, signal.frozen)]
    takes = []
    for _ in range(_SPLICED_COPIES):
        start_s = random.uniform(0.15, 0.7) * signal.length_s
        if onsets and random.random() < _SPLICED_AT_ONSET_SHARE:
            start_s = signal.time_s[random.choice(onsets)] - signal.time_s[0]
        stretch = signal.between(start_s, start_s + _SPLICED_S)
        if stretch.length_s > 1:
            takes.append(
                take_of(as_another_phone(joined(_a_walk(walkers, random), stretch), random))
            )
    return takes


def _with_a_past(signal, walkers, random, unscored_after_walk_s=0.0):
    """A copy of a signal without freezing: after a walk, long after one, or from nowhere."""
    draw = random.random()
    walk = _a_walk(walkers, random)
    if draw < _JUST_WALKED_SHARE:
        signal = replace(signal, scored=signal.time_s >= signal.time_s[0] + unscored_after_walk_s)
        return take_of(as_another_phone(joined(walk, signal), random))
    earlier = None
    if draw < _JUST_WALKED_SHARE + _WALKED_LONG_AGO_SHARE:
        earlier = walk.turned(walk.gravity_at_end(), signal.gravity_at_start())
    return take_of(as_another_phone(signal, random), earlier)


def _a_walk(walkers, random):
    """A stretch from the middle of someone's walk, which does not end in a freeze."""
    while True:
        whole = walkers[random.integers(len(walkers))]
        end_s = whole.length_s * random.uniform(0.35, 0.8)
        walk = whole.between(end_s - _WALK_S, end_s)
        if walk.length_s > _WALK_S / 2 and not walk.between(_WALK_S / 3, np.inf).frozen.any():
            return walk


def _after_a_walk(example, walk):
    walk = replace(walk, scored=np.zeros_like(walk.scored))
    take = take_of(joined(walk, example.signal))
    return replace(example, set_name=AFTER_A_WALK, plain=take, augmented=[])


def _made_up(walkers, chores, random):
    kind = random.choice(list(_LOOK_ALIKES), p=list(_LOOK_ALIKES.values()))
    length_s = random.uniform(15, 50)
    if kind is look_alikes.reworked:
        chore = chores[random.integers(len(chores))]
        start_s = random.uniform(0, max(chore.length_s - length_s, 0))
        movement = kind(chore.between(start_s, start_s + length_s), random)
    else:
        movement = kind(round(length_s * RATE_HZ), random)
    pause_s = random.choice([0, random.uniform(0, 3), random.uniform(3, 10)])
    signal = look_alikes.on_a_body(movement, pause_s, random)
    unscored_s = _TREMBLING_MAY_BE_A_FREEZE_S if kind is look_alikes.tremor else 0.0
    return kind.__name__, _with_a_past(signal, walkers, random, unscored_s)
