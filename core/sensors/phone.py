"""What every waist sensor provides."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from core.arrays import Array

GRAVITY_M_S2 = 9.80665


@dataclass(frozen=True, eq=False)
class Samples:
    """A batch of readings in the phone's own axes, with increasing capture times."""

    time_s: Array
    acc_m_s2: Array
    """(n, 3), with gravity."""
    gyr_rad_s: Array | None = None

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Array) -> "Samples":
        gyr = None if self.gyr_rad_s is None else self.gyr_rad_s[rows]
        return Samples(self.time_s[rows], self.acc_m_s2[rows], gyr)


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
