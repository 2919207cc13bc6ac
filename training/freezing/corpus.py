"""The labelled waist recordings as features, plain and augmented."""

import zlib
from collections import Counter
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
"""Each data set, and the folder of public recordings that holds it."""
HEALTHY_SET = "hapt"
"""Nobody in this one freezes."""
FOLDS = 5
COPIES = 11
"""Augmented copies of each file."""
_WINDOWS_AT_ONCE = 512
"""Features are computed in batches of this many, which bounds the memory used."""
_GRAVITY_BELOW_HZ = 0.3
"""What is slower than this is gravity, which augmentation leaves alone."""
_RATES_HZ = (20, 30, 50, 60, 60, 100, 100)
"""A copy's sample rate is drawn from these. A repeated one is drawn twice as often."""
_ROUNDED_SHARE = 0.4
"""This share of the copies are rounded to 0.1 m/s², as browsers do."""
_KNOCK_EVERY_S = 90
"""The mean time between knocks in a copy."""


@dataclass
class Take:
    """One file or one augmented copy of it, a row a decision."""

    time_s: np.ndarray
    features: np.ndarray
    frozen: np.ndarray


@dataclass
class Example:
    """One file, with its augmented copies and the fold of cross-validation that it is in."""

    set_name: str
    person: str
    path: str
    plain: Take
    augmented: list[Take]
    fold: int = 0


def take_of(time_s, acc, frozen):
    """The features at each decision, as the pipeline computes them, with the label then."""
    windows = Windows(WINDOW_S)
    runs = Resampler().push(Samples(time_s, acc))
    decided_s, signals = zip(*(window for run in runs for window in windows.push(run)), strict=True)
    batches = [
        features(np.array(signals[start : start + _WINDOWS_AT_ONCE]))
        for start in range(0, len(signals), _WINDOWS_AT_ONCE)
    ]
    return Take(np.array(decided_s), np.vstack(batches), _labels_at(decided_s, time_s, frozen))


def as_another_phone(time_s, acc, frozen, random):
    """Another pace, vigour, mounting and sensor. The features are blind to rotation."""
    acc = _with_another_movement(acc, 1 / np.median(np.diff(time_s)), random)
    stretch = np.exp(random.normal(0, 0.1))
    time_s = (time_s - time_s[0]) * stretch + random.uniform(0, 0.25)
    resampled_s = np.arange(time_s[0], time_s[-1], 1 / random.choice(_RATES_HZ))
    acc = np.column_stack([np.interp(resampled_s, time_s, axis) for axis in acc.T])
    noise_m_s2 = random.uniform(0, 0.04)
    acc += random.normal(0, noise_m_s2, acc.shape)
    if random.random() < _ROUNDED_SHARE:
        acc = acc.round(1)
    return resampled_s, acc, _labels_at(resampled_s, time_s, frozen)


def _with_another_movement(acc, rate_hz, random):
    """Scales the fast part of the movement, mixes the axes a little, and scales the whole."""
    gravity = _low_pass(acc, _GRAVITY_BELOW_HZ, rate_hz)
    slow = _low_pass(acc, random.uniform(3, 8), rate_hz)
    fast_gain = np.exp(random.normal(0, 0.3))
    mixing = np.eye(3) + random.normal(0, 0.12, (3, 3))
    gain = np.exp(random.normal(0, 0.2))
    movement = slow - gravity + (acc - slow) * fast_gain
    return gravity + movement @ mixing * gain


def _low_pass(acc, cutoff_hz, rate_hz):
    return signal.sosfiltfilt(signal.butter(2, cutoff_hz, fs=rate_hz, output="sos"), acc, axis=0)


def _labels_at(wanted_s, time_s, frozen):
    """The label of the last sample at or before each wanted time."""
    return frozen[np.searchsorted(time_s, wanted_s, "right") - 1]


def knocked(time_s, acc, frozen, random):
    """Now and then a phone is tapped or bumped, which is no freeze and ends none."""
    acc = acc.copy()
    knocks = random.poisson(np.ptp(time_s) / _KNOCK_EVERY_S)
    for row in random.integers(len(acc), size=knocks):
        samples = random.integers(1, 3)
        size_m_s2 = random.uniform(2, 20)
        acc[row : row + samples] += random.normal(0, size_m_s2, 3)
    return time_s, acc, frozen


def example_of(job):
    """From a set's name and a file's path. The file's name seeds its augmentation."""
    set_name, path = job
    batches = list(PhoneFile(path).batches())
    time_s = np.concatenate([batch.time_s for batch in batches])
    acc = np.concatenate([batch.acc_m_s2 for batch in batches])
    frozen = np.zeros(len(time_s), bool)
    if set_name != HEALTHY_SET:
        labelled_s, labels = freezing_labels(path)
        frozen = labels[np.searchsorted(labelled_s, time_s)]
    random = np.random.default_rng(zlib.crc32(f"{path.parent.name}/{path.name}".encode()))
    augmented = []
    for _ in range(COPIES):
        copy = as_another_phone(time_s, acc, frozen, random)
        augmented.append(take_of(*knocked(*copy, random)))
    return Example(set_name, path.parent.name, str(path), take_of(time_s, acc, frozen), augmented)


def load_corpus():
    """An example for each file of each set, with every person in one fold."""
    jobs = [
        (name, path)
        for name, folder in SETS.items()
        for path in sorted(data_folder().glob(f"{folder}/{name}/*/*.csv.gz"))
    ]
    with ProcessPoolExecutor() as pool:
        examples = list(pool.map(example_of, jobs, chunksize=4))
    for name in SETS:
        _assign_folds([example for example in examples if example.set_name == name])
    return examples


def _assign_folds(examples):
    """Gives one set's people to the folds in turn, from the longest frozen to the shortest."""
    frozen_decisions = Counter()
    for example in examples:
        frozen_decisions[example.person] += example.plain.frozen.sum()
    people = sorted(frozen_decisions, key=lambda person: (-frozen_decisions[person], person))
    for example in examples:
        example.fold = people.index(example.person) % FOLDS
