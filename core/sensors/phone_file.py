"""Plain phone files: CSV of time_s, acc_x, acc_y, acc_z and optionally gyr_* and mag_*."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.phone import MAX_ACCELERATION_M_S2, Samples, require_usable_signal
from core.sensors.table import Table

REQUIRED = ("time_s", "acc_x", "acc_y", "acc_z")
GYROSCOPE = ("gyr_x", "gyr_y", "gyr_z")
MAGNETOMETER = ("mag_x", "mag_y", "mag_z")
MAX_BAD_SHARE = 0.2
"""With more rows than this unusable, what remains would misrepresent the recording."""

_UNREADABLE = "lack a time or an acceleration"
_BACKWARD = "go back in time"
_REPEATED = "repeat a timestamp"


@dataclass(frozen=True)
class Marks:
    """Labels that came in the file, as spans of its time."""

    frozen_s: list[tuple[float, float]]
    rated_s: list[tuple[float, float]]


class PhoneFile:
    """A recorded phone, read a block at a time. Skipped rows are counted in `warnings`."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.name = self.path.name
        self.warnings: list[str] = []
        if self.path.is_dir():
            raise InputError(self.path, "it is a folder", "Choose the phone's CSV file")
        self._table = Table(self.path, REQUIRED)
        self._optional = [
            one for one in (GYROSCOPE, MAGNETOMETER) if {*one} <= {*self._table.columns}
        ]
        self._columns = sum(self._optional, start=tuple[str, ...](REQUIRED))
        self.start_s = require_usable_signal(self.path, next(self.batches(), None))

    def batches(self) -> Iterator[Samples]:
        skipped: Counter[str] = Counter()
        rows, latest_s = 0, -np.inf
        for block in self._table.blocks(self._columns):
            rows += len(block)
            block = _usable_rows(block, latest_s, skipped)
            if len(block):
                latest_s = block[-1, 0]
                others = {
                    one: block[:, 4 + 3 * i : 7 + 3 * i] for i, one in enumerate(self._optional)
                }
                yield Samples(
                    block[:, 0], block[:, 1:4], others.get(GYROSCOPE), others.get(MAGNETOMETER)
                )
        self._report(+skipped, rows)

    def marks(self) -> Marks | None:
        """From a `freezing` column of 0 and 1, if there is one."""
        if "freezing" not in self._table.columns:
            return None
        rows = np.vstack(list(self._table.blocks(["time_s", "freezing"])))
        rows = rows[np.isfinite(rows[:, 0])]
        return Marks(_spans(rows[:, 0], rows[:, 1] > 0), _spans(rows[:, 0], rows[:, 1] >= 0))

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


def _spans(time_s: Array, on: Array) -> list[tuple[float, float]]:
    edges = np.flatnonzero(np.diff(on, prepend=False, append=False))
    edges_s = np.append(time_s, time_s[-1:])[edges].reshape(-1, 2)
    return [(start_s, end_s) for start_s, end_s in edges_s.tolist() if end_s > start_s]


def _usable_rows(block: Array, latest_s: float, skipped: Counter[str]) -> Array:
    whole = np.isfinite(block[:, 0]) & (np.abs(block[:, 1:4]) < MAX_ACCELERATION_M_S2).all(axis=1)
    skipped[_UNREADABLE] += int((~whole).sum())
    block = block[whole]
    before_s = np.maximum.accumulate(np.concatenate([[latest_s], block[:, 0]]))[:-1]
    skipped[_BACKWARD] += int((block[:, 0] < before_s).sum())
    skipped[_REPEATED] += int((block[:, 0] == before_s).sum())
    return block[block[:, 0] > before_s]


def write_phone_file(path: Path, batches: Iterable[Samples]) -> None:
    """With the sensors that the first batch has."""
    with path.open("w", encoding="utf-8") as file:
        kept: list[int] = []
        for batch in batches:
            if not kept:
                names = (*REQUIRED, *GYROSCOPE, *MAGNETOMETER)
                present = [batch.gyr_rad_s is not None] * 3 + [batch.mag_ut is not None] * 3
                kept = [index for index, has in enumerate([True] * 4 + present) if has]
                file.write(",".join(names[index] for index in kept) + "\n")
            rows = np.column_stack([batch.time_s, batch.channels()])
            np.savetxt(file, rows[:, kept], "%.5f", ",")
