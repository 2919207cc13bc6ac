"""What every waist sensor provides."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from core.arrays import Array
from core.errors import InputError

GRAVITY_M_S2 = 9.80665
MIN_RATE_HZ, MAX_RATE_HZ = 20, 1000
MAX_ACCELERATION_M_S2 = 2000
"""Beyond any phone's range: such a value is damage, not a reading."""


@dataclass(frozen=True, eq=False)
class Samples:
    """A batch of readings in the phone's own axes, with increasing capture times."""

    time_s: Array
    acc_m_s2: Array
    """(n, 3), with gravity."""
    gyr_rad_s: Array | None = None
    mag_ut: Array | None = None

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Array) -> "Samples":
        gyr, mag = (None if one is None else one[rows] for one in (self.gyr_rad_s, self.mag_ut))
        return Samples(self.time_s[rows], self.acc_m_s2[rows], gyr, mag)

    def channels(self) -> Array:
        """(n, 9): acceleration, rotation and magnetic field, with NaN for what is not measured."""
        absent = np.full_like(self.acc_m_s2, np.nan, float)
        others = (absent if one is None else one for one in (self.gyr_rad_s, self.mag_ut))
        return np.hstack([self.acc_m_s2, *others])

    def after(self, time_s: float) -> "Samples":
        """Those later than `time_s` and than every sample before them."""
        latest_s = np.maximum.accumulate(np.concatenate([[time_s], self.time_s]))
        return self[self.time_s > latest_s[:-1]]


class Phone(Protocol):
    name: str
    warnings: list[str]

    @property
    def start_s(self) -> float:
        """Capture time of the first sample."""

    def batches(self) -> Iterator[Samples]:
        """Batches of any size, none empty."""


class PhoneCursor:
    """Reads a phone up to any moment, however its samples are batched."""

    def __init__(self, phone: Phone) -> None:
        self._batches = phone.batches()
        self._pending = next(self._batches, None)

    @property
    def finished(self) -> bool:
        return self._pending is None

    def before(self, time_s: float) -> Iterator[Samples]:
        """The unread samples captured before `time_s`."""
        while (batch := self._pending) is not None and batch.time_s[0] < time_s:
            count = int(batch.time_s.searchsorted(time_s))
            self._pending = batch[count:] if count < len(batch) else next(self._batches, None)
            yield batch[:count]


def require_usable_signal(path: Path, first: Samples | None) -> float:
    """The first sample's time, if a file's first batch has a rate and units that make sense."""
    if first is None or len(first) < 2:
        remedy = "It needs rows of numbers under the header, with time_s in seconds"
        raise InputError(path, "it holds no run of samples", remedy)
    intervals_s = np.diff(first.time_s)
    # A mean, because some phones stamp their samples in bursts; trimmed, because of gaps.
    rate_hz = 1 / intervals_s[intervals_s <= np.quantile(intervals_s, 0.95)].mean()
    if not 0.9 * MIN_RATE_HZ <= rate_hz <= 1.1 * MAX_RATE_HZ:
        raise InputError(
            path,
            f"its rate is {rate_hz:.4g} Hz, and detecting freezing needs "
            f"{MIN_RATE_HZ} to {MAX_RATE_HZ} Hz",
            "Check that time_s is in seconds, or record at 50 to 100 Hz",
        )
    typical = float(np.median(np.linalg.norm(first.acc_m_s2, axis=1)))
    if not 0.6 * GRAVITY_M_S2 < typical < 1.6 * GRAVITY_M_S2:
        raise InputError(
            path,
            f"its acceleration is typically {typical:.3g}, where gravity alone is 9.8",
            "Export it in m/s² (not g), with gravity included",
        )
    return float(first.time_s[0])
