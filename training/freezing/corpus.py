"""The labelled waist recordings as features, plain and augmented."""

import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy import signal

from benchmarks.datasets import data_folder, freezing_labels
from core.freezing.features import WINDOW_S, features
from core.sensors.imu_files.phone_file import PhoneFile
from core.sensors.phone import Samples
from core.sensors.resampling import Resampler
from core.sensors.windows import Windows

SETS = {"tdcs": "freezing", "daphnet": "freezing", "stanford": "freezing", "hapt": "activity"}
FOLDS = 5
COPIES = 11


@dataclass
class Take:
    """One file, a row a decision."""

    time_s: np.ndarray
    features: np.ndarray
    frozen: np.ndarray


@dataclass
class Example:
    set_name: str
    person: str
    path: str
    plain: Take
    augmented: list[Take]
    fold: int = 0


def take_of(time_s, acc, frozen):
    windows, resampler = Windows(WINDOW_S), Resampler()
    made = [one for run in resampler.push(Samples(time_s, acc)) for one in windows.push(run)]
    decided_s = np.array([one[0] for one in made])
    blocks = [np.array([one[1] for one in made[i : i + 512]]) for i in range(0, len(made), 512)]
    labels = frozen[np.searchsorted(time_s, decided_s, "right") - 1]
    return Take(decided_s, np.vstack([features(block) for block in blocks]), labels)


def as_another_phone(time_s, acc, frozen, random):
    """Another pace, vigour, mounting and sensor. The features are blind to rotation."""
    rate_hz = 1 / np.median(np.diff(time_s))
    gravity = signal.sosfiltfilt(signal.butter(2, 0.3, fs=rate_hz, output="sos"), acc, axis=0)
    slow = signal.sosfiltfilt(
        signal.butter(2, random.uniform(3, 8), fs=rate_hz, output="sos"), acc, axis=0
    )
    moving = slow - gravity + (acc - slow) * np.exp(random.normal(0, 0.3))
    acc = gravity + moving @ (np.eye(3) + random.normal(0, 0.12, (3, 3))) * np.exp(
        random.normal(0, 0.2)
    )
    time_s = (time_s - time_s[0]) * np.exp(random.normal(0, 0.1)) + random.uniform(0, 0.25)
    new_s = np.arange(time_s[0], time_s[-1], 1 / random.choice([20, 30, 50, 60, 60, 100, 100]))
    acc = np.column_stack([np.interp(new_s, time_s, axis) for axis in acc.T])
    acc += random.normal(0, random.uniform(0, 0.04), acc.shape)
    if random.random() < 0.4:
        acc = acc.round(1)  # as browsers do
    return new_s, acc, frozen[np.searchsorted(time_s, new_s, "right") - 1]


def knocked(time_s, acc, frozen, random):
    """Now and then a phone is tapped or bumped, which is no freeze and ends none."""
    acc = acc.copy()
    for row in random.integers(len(acc), size=random.poisson(np.ptp(time_s) / 90)):
        acc[row : row + random.integers(1, 3)] += random.normal(0, random.uniform(2, 20), 3)
    return time_s, acc, frozen


def example_of(job):
    set_name, path = job
    batches = list(PhoneFile(path).batches())
    time_s, acc = (
        np.concatenate([getattr(b, name) for b in batches]) for name in ("time_s", "acc_m_s2")
    )
    frozen = np.zeros(len(time_s), bool)
    if set_name != "hapt":
        labelled_s, labels = freezing_labels(path)
        frozen = labels[np.searchsorted(labelled_s, time_s)]
    random = np.random.default_rng(zlib.crc32(f"{path.parent.name}/{path.name}".encode()))
    augmented = [
        take_of(*knocked(*as_another_phone(time_s, acc, frozen, random), random))
        for _ in range(COPIES)
    ]
    return Example(set_name, path.parent.name, str(path), take_of(time_s, acc, frozen), augmented)


def load_corpus():
    """Every person is in one fold. Within a set, people are dealt out in order of time frozen."""
    jobs = [
        (name, path)
        for name, top in SETS.items()
        for path in sorted(data_folder().glob(f"{top}/{name}/*/*.csv.gz"))
    ]
    with ProcessPoolExecutor() as pool:
        examples = list(pool.map(example_of, jobs, chunksize=4))
    for name in SETS:
        own = [one for one in examples if one.set_name == name]
        people = sorted({one.person for one in own})
        people.sort(
            key=lambda person: -sum(e.plain.frozen.sum() for e in own if e.person == person)
        )
        for one in own:
            one.fold = people.index(one.person) % FOLDS
    return examples
