"""Plain phone files: CSV of time_s, acc_x, acc_y, acc_z and optionally gyr_*."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.phone import MAX_ACCELERATION_M_S2, Samples, require_usable_signal
from core.sensors.table import Table

REQUIRED = ("time_s", "acc_x", "acc_y", "acc_z")
GYROSCOPE = ("gyr_x", "gyr_y", "gyr_z")
MAX_BAD_SHARE = 0.2
"""With more rows than this unusable, what remains would misrepresent the recording."""

_UNREADABLE = "lack a time or an acceleration"
_BACKWARD = "go back in time"
_REPEATED = "repeat a timestamp"


class PhoneFile:
    """A recorded phone, read a block at a time. Skipped rows are counted in `warnings`."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.name = self.path.name
        self.warnings: list[str] = []
        if self.path.is_dir():
            raise InputError(self.path, "it is a folder", "Choose the phone's CSV file")
        self._table = Table(self.path, REQUIRED)
        has_gyroscope = set(GYROSCOPE) <= set(self._table.columns)
        self._columns = REQUIRED + GYROSCOPE if has_gyroscope else REQUIRED
        self.start_s = require_usable_signal(self.path, next(self.batches(), None))

    def batches(self) -> Iterator[Samples]:
        skipped: Counter[str] = Counter()
        rows, latest_s = 0, -np.inf
        for block in self._table.blocks(self._columns):
            rows += len(block)
            block = _usable_rows(block, latest_s, skipped)
            if len(block):
                latest_s = block[-1, 0]
                gyroscope = block[:, 4:] if block.shape[1] > 4 else None
                yield Samples(block[:, 0], block[:, 1:4], gyroscope)
        self._report(+skipped, rows)

    def _report(self, skipped: Counter[str], rows: int) -> None:
        for fault, remedy in (
            (_UNREADABLE, "Every row needs numbers, with time_s in seconds"),
            (_BACKWARD, "Sort it by time_s, or split it where the phone's clock restarts"),
        ):
            if skipped[fault] > max(1, MAX_BAD_SHARE * rows):
                raise InputError(self.path, f"{skipped[fault]} of {rows} rows {fault}", remedy)
        self.warnings = [
            f"{self.path}: skipped rows that {fault}: {count}" for fault, count in skipped.items()
        ]


def _usable_rows(block: Array, latest_s: float, skipped: Counter[str]) -> Array:
    whole = np.isfinite(block[:, 0]) & (np.abs(block[:, 1:4]) < MAX_ACCELERATION_M_S2).all(axis=1)
    skipped[_UNREADABLE] += int((~whole).sum())
    block = block[whole]
    before_s = np.maximum.accumulate(np.concatenate([[latest_s], block[:, 0]]))[:-1]
    skipped[_BACKWARD] += int((block[:, 0] < before_s).sum())
    skipped[_REPEATED] += int((block[:, 0] == before_s).sum())
    return block[block[:, 0] > before_s]


def write_phone_file(path: Path, samples: Samples) -> None:
    columns = [samples.time_s[:, None], samples.acc_m_s2]
    names: tuple[str, ...] = REQUIRED
    if samples.gyr_rad_s is not None:
        columns.append(samples.gyr_rad_s)
        names += GYROSCOPE
    np.savetxt(path, np.hstack(columns), "%.5f", ",", header=",".join(names), comments="")
