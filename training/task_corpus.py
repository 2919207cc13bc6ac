"""The public waist recordings, with what the wearer was doing at each decision.

SmartFall and HAPT are never trained on, because of their terms. They only measure.

Most sets name one activity for a whole file, although the person stands before and after a walk.
So the signal's own size says which part of such a file is the walk.
"""

import gzip
import itertools
import re
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from scipy import ndimage, signal

from benchmarks.waist import Signal, files_of, joined
from core.freezing.features import WINDOW_S, features
from core.sensors.phone import GRAVITY_M_S2, Samples
from core.sensors.resampling import RATE_HZ, Resampler, Run
from core.sensors.windows import Windows

FOLDS = 5
MADE_UP = "made up"
SETS = (MADE_UP, "smartfall", "dsads", "fallalld", "tdcs", "hapt", "stroke")
STILL = "still"
GAITS = ("walking", "stairs_up", "stairs_down")
"""Any other label is no gait. An empty one is unknown."""
_COPIES = {"stroke": 1, "tdcs": 2, "fallalld": 5, "dsads": 2}
"""The sets that are trained on, and how many augmented copies each of their files gets."""
_TRAINING_HOPS = 4
"""Neighbouring windows are much alike, so only one in this many is trained on."""
_TDCS_FILES_A_PERSON = 4
_MADE_UP_CLIPS = 600
_MADE_UP_S = 20
_WINDOWS_AT_ONCE = 256
"""Features are computed in batches of this many, which bounds the memory used."""

_STILL_M_S2 = 0.12
_MOVING_M_S2 = 0.3
"""Limits on the standard deviation of acceleration. Between them, nothing is known."""
_SLOWEST_STRIDE_S = 3
"""After a stroke, some people rest for most of a stride, so movement is judged over this long."""
_AROUND_S = 5
"""A moment is part of a walk, or of a rest, if all of this span around it is."""

_CLIPS_WITHOUT_GAIT_S = {
    "bus_standing": (0, 20),
    "bus_sitting": (0, 20),
    "turning_in_bed": (0, 20),
    "failing_to_stand": (8, 13),
    "bending": (9.5, 11.5),
    "jumping": (9.5, 12),
    "sitting_down": (10, 20),
    "lying_down": (10, 20),
    "standing_up": (0, 11),
    "rising_from_bed": (0, 11),
}
"""FallAllD's event is 10 s into a clip. The person may walk in the rest of it."""


@dataclass
class Recording:
    """One person's unbroken signal at `RATE_HZ`, with a label for each sample."""

    set_name: str
    person: str
    acc: np.ndarray
    labels: np.ndarray
    fold: int = 0
    features: np.ndarray | None = None
    """A row a decision."""
    examples: list = field(default_factory=list)
    """Pairs of features and labels to train on: as recorded, and then the augmented copies."""

    def decisions(self):
        """The sample at which each decision is made, and its window."""
        return _decisions(self.acc)


def load_corpus():
    """Every set's recordings, with each person in one fold."""
    return [recording for name in SETS for recording in load_set(name)]


def load_set(name):
    random = np.random.default_rng(SETS.index(name))
    if name == MADE_UP:
        recordings = [_made_up(number, random) for number in range(_MADE_UP_CLIPS)]
    elif name == "smartfall":
        recordings = list(_joined_chores())
    else:
        paths = _some_tdcs_files() if name == "tdcs" else files_of(name)
        recordings = [_load(name, path) for path in paths]
    recordings = [each for each in recordings if len(each.acc) > WINDOW_S * RATE_HZ]
    people = sorted({recording.person for recording in recordings})
    for recording in recordings:
        recording.fold = people.index(recording.person) % FOLDS
        _describe(recording, random)
    return recordings


def _some_tdcs_files():
    for _, paths in itertools.groupby(files_of("tdcs"), lambda path: path.parent):
        yield from itertools.islice(paths, _TDCS_FILES_A_PERSON)


def _load(set_name, path):
    recorded, stated = _read(path)
    acc, rows = _regular(recorded)
    person = path.parent.name
    if set_name == "tdcs":
        labels = np.where(stated[rows] == "1", "", _walk_labels(acc, "walking"))
    elif set_name == "stroke":
        # One person may have two ids, so those that differ only in their letters share a fold.
        person = re.sub(r"(?<=\d)[A-Z]+$", "", person)
        labels = _walk_labels(acc, "walking", _SLOWEST_STRIDE_S)
    elif set_name == "fallalld":
        labels = _clip_labels(acc, stated[0])
    else:
        labels = stated[rows]
        labels[labels == "stepper"] = ""  # it would be fair to call this stairs, or not to
    return Recording(set_name, person, acc, labels)


def _regular(recorded):
    """The longest unbroken run at `RATE_HZ`, and the recorded row of each of its samples."""
    runs = Resampler().push(Samples(recorded.time_s, recorded.acc))
    run = max(runs, key=lambda run: len(run.channels))
    time_s = (run.first_tick + np.arange(len(run.channels))) / RATE_HZ
    return run.acc_m_s2.copy(), recorded.rows_at(time_s)


def _read(path):
    """A file's signal, and each row's activity, or 1 where it is frozen and 0 where not."""
    header, *lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    names = header.split(",")
    columns = [names.index(name) for name in ("time_s", "acc_x", "acc_y", "acc_z")]
    numbers = np.loadtxt(lines, delimiter=",", usecols=columns)
    label_column = names.index("activity" if "activity" in names else "freezing")
    labels = np.array([line.split(",")[label_column] for line in lines])
    return Signal.without_freezing(numbers[:, 0], numbers[:, 1:]), labels


def _walk_labels(acc, gait, over_s=1):
    """`gait` amid unbroken movement, `STILL` once it has ended, and otherwise nothing."""
    around = _AROUND_S * RATE_HZ
    is_moving = ndimage.minimum_filter1d(_deviation(acc, over_s), around) > _MOVING_M_S2
    ahead = 3 * RATE_HZ // 2 - around // 2  # from a second and a half ago, onwards
    is_still = ndimage.maximum_filter1d(_deviation(acc, 1), around, origin=ahead) < _STILL_M_S2
    return np.select([is_moving, is_still], [gait, STILL], "")


def _deviation(acc, over_s):
    mean = ndimage.uniform_filter1d(acc, over_s * RATE_HZ, axis=0)
    mean_square = ndimage.uniform_filter1d(acc**2, over_s * RATE_HZ, axis=0)
    return np.sqrt((mean_square - mean**2).sum(axis=1).clip(0))


def _clip_labels(acc, activity):
    for gait in ("stairs_up", "stairs_down"):
        if activity.startswith(gait):
            return _walk_labels(acc, gait)
    if activity.startswith(("walk", "jog")):
        return _walk_labels(acc, "walking")
    start_s, end_s = _CLIPS_WITHOUT_GAIT_S.get(activity, (0, 0))
    time_s = np.arange(len(acc)) / RATE_HZ
    return np.where((start_s <= time_s) & (time_s < end_s), activity, "")


def _joined_chores():
    """SmartFall's clips last seconds, which would flatter, so a person's like ones are joined."""
    by_chore = itertools.groupby(files_of("smartfall"), lambda path: (path.parent, path.name[:3]))
    for (folder, _), paths in by_chore:
        clips = [(clip, labels[0]) for clip, labels in map(_read, paths) if _has_gravity(clip)]
        if clips:
            signals, (chore, *_) = zip(*clips, strict=True)
            acc, _ = _regular(reduce(joined, signals))
            yield Recording("smartfall", folder.name, acc, np.full(len(acc), chore))


def _has_gravity(clip):
    return np.linalg.norm(clip.gravity_at_start()) > GRAVITY_M_S2 / 2


def _made_up(number, random):
    """A trunk that sways, shakes and is jolted without stepping: no set to train on has chores."""
    count = _MADE_UP_S * RATE_HZ
    acc = np.tile([0.0, 0.0, GRAVITY_M_S2], (count, 1))
    for lowest_hz, highest_hz, largest_m_s2 in ((0.1, 0.6, 2), (0.6, 3, 1.2), (3, 12, 0.8)):
        centre_hz = _log_uniform(random, lowest_hz, highest_hz)
        half_width = _log_uniform(random, 1.05, 2.5)
        band_hz = (centre_hz / half_width, centre_hz * half_width)
        sections = signal.butter(2, band_hz, "bandpass", fs=RATE_HZ, output="sos")
        noise = signal.sosfilt(sections, random.normal(size=(count, 3)), axis=0)
        mixed = noise @ (random.normal(size=(3, 3)) * random.random((3, 1)) ** 2)
        mixed[:, 2] *= random.uniform(0.1, 0.7)  # feet that stay down let the waist bounce little
        swell = ndimage.gaussian_filter1d(random.normal(size=count), RATE_HZ / 2)
        mixed *= np.exp(random.uniform(0, 0.8) * swell / swell.std())[:, None]
        acc += mixed / mixed.std() * _log_uniform(random, largest_m_s2 / 20, largest_m_s2)
    return Recording(MADE_UP, str(number), acc, np.full(count, MADE_UP))


def _log_uniform(random, low, high):
    return np.exp(random.uniform(np.log(low), np.log(high)))


def _describe(recording, random):
    """Gives a recording its features, and its examples if it may be trained on."""
    decisions = recording.decisions()
    recording.features = _features_of(decisions)
    if recording.set_name not in (*_COPIES, MADE_UP):
        return
    labels = recording.labels[[row for row, _ in decisions]]
    recording.examples = [(recording.features[::_TRAINING_HOPS], labels[::_TRAINING_HOPS])]
    for _ in range(_COPIES.get(recording.set_name, 0)):
        acc, labels = _as_another_person(recording, random)
        known = [(row, window) for row, window in _decisions(acc)[::_TRAINING_HOPS] if labels[row]]
        if known:
            recording.examples.append((_features_of(known), labels[[row for row, _ in known]]))


def _as_another_person(recording, random):
    """The signal and its labels at another pace and vigour, by another sensor on another belt."""
    gravity = ndimage.uniform_filter1d(recording.acc, 2 * RATE_HZ, axis=0)
    slow = ndimage.gaussian_filter1d(recording.acc, random.uniform(1.5, 4), axis=0)
    movement = slow - gravity + (recording.acc - slow) * np.exp(random.normal(0, 0.4))
    mixing = np.eye(3) + random.normal(0, 0.15, (3, 3))
    acc = gravity + movement @ mixing * np.exp(random.normal(0, 0.2))
    rows = np.arange(random.uniform(0, RATE_HZ), len(acc) - 1, np.exp(random.normal(0, 0.12)))
    acc = np.column_stack([np.interp(rows, np.arange(len(acc)), axis) for axis in acc.T])
    acc += random.normal(0, random.uniform(0, 0.04), acc.shape)
    return acc, recording.labels[rows.astype(int)]


def _decisions(acc):
    windows = Windows(WINDOW_S).push(Run(0, acc, None))
    return [(round(time_s * RATE_HZ), window) for time_s, window in windows]


def _features_of(decisions):
    windows = [window for _, window in decisions]
    batches = [
        features(np.array(windows[start : start + _WINDOWS_AT_ONCE], np.float32))
        for start in range(0, len(windows), _WINDOWS_AT_ONCE)
    ]
    return np.vstack(batches)
