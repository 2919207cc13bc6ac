"""The public waist recordings with their freezing labels, and ways of joining them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.datasets import data_folder, freezing_labels
from core.sensors.imu_files.phone_file import PhoneFile
from core.sensors.resampling import RATE_HZ

FOLDERS = {
    "tdcs": "freezing",
    "daphnet": "freezing",
    "stanford": "freezing",
    "stroke": "daily",
    "fallalld": "daily",
    "dsads": "daily",
    "smartfall": "daily",
    "hapt": "activity",
}
"""Each data set, and the folder of public recordings that holds it."""
PATIENT_SETS = [name for name, folder in FOLDERS.items() if folder == "freezing"]
"""Nobody in the other sets freezes."""
_BLEND_S = 0.75
"""Where two signals are joined, the first fades out over this long."""


@dataclass(frozen=True)
class Signal:
    """Accelerations in m/s², a row a sample, with what a detector should say of each."""

    time_s: np.ndarray
    acc: np.ndarray
    frozen: np.ndarray
    scored: np.ndarray
    """False where either answer would be fair."""

    def __getitem__(self, rows):
        return Signal(self.time_s[rows], self.acc[rows], self.frozen[rows], self.scored[rows])

    @classmethod
    def without_freezing(cls, time_s, acc):
        return cls(time_s, acc, np.zeros(len(time_s), bool), np.ones(len(time_s), bool))

    @property
    def length_s(self):
        return self.time_s[-1] - self.time_s[0]

    def rows_at(self, time_s):
        """The last sample at or before each time."""
        return np.searchsorted(self.time_s, time_s, "right") - 1

    def between(self, start_s, end_s):
        """Counted from its first sample."""
        since_s = self.time_s - self.time_s[0]
        return self[(since_s >= start_s) & (since_s < end_s)]

    def resampled(self, rate_hz):
        time_s = np.arange(self.time_s[0], self.time_s[-1], 1 / rate_hz)
        acc = np.column_stack([np.interp(time_s, self.time_s, axis) for axis in self.acc.T])
        return replace(self[self.rows_at(time_s)], time_s=time_s, acc=acc)

    def gravity_at_start(self):
        return self.between(0, 1).acc.mean(axis=0)

    def gravity_at_end(self):
        return self.between(self.length_s - 1, np.inf).acc.mean(axis=0)

    def turned(self, gravity, onto):
        """As a phone would have felt it that has `onto` where this one has `gravity`."""
        rotation, _ = Rotation.align_vectors(onto, gravity)
        return replace(self, acc=rotation.apply(self.acc))


def files_of(set_name):
    """Each is in a folder named after its person."""
    return sorted(data_folder().glob(f"{FOLDERS[set_name]}/{set_name}/*/*.csv.gz"))


def load_signal(path: Path):
    batches = list(PhoneFile(path).batches())
    time_s = np.concatenate([batch.time_s for batch in batches])
    signal = Signal.without_freezing(time_s, np.concatenate([batch.acc_m_s2 for batch in batches]))
    if path.parent.parent.name not in PATIENT_SETS:
        return signal
    labelled_s, frozen = freezing_labels(path)
    return replace(signal, frozen=frozen[np.searchsorted(labelled_s, time_s)])


def joined(first, second):
    """One signal, in which `first` is turned to end as `second` begins, and settles into it."""
    gravity = second.gravity_at_start()
    first = first.turned(first.gravity_at_end(), gravity).resampled(2 * RATE_HZ)
    left = ((first.time_s[-1] - first.time_s) / _BLEND_S).clip(0, 1)[:, None]
    start_s = first.time_s[-1] + 1 / RATE_HZ
    return Signal(
        np.concatenate([first.time_s, second.time_s - second.time_s[0] + start_s]),
        np.vstack([left * first.acc + (1 - left) * gravity, second.acc]),
        np.concatenate([first.frozen, second.frozen]),
        np.concatenate([first.scored, second.scored]),
    )
