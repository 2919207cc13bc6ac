"""One sheet's rows in order of time, and other sensors' readings at those times."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.sensors.imu_files.headings import Sensor
from core.sensors.imu_files.layout import Layout
from core.sensors.imu_files.times import Times

UNREADABLE, BACKWARD, REPEATED = (
    "lack a time or an acceleration",
    "go back in time",
    "repeat a timestamp",
)
STRAY = "stand alone before the recording"
ROWS = "rows"
_STRAY_BEFORE_S = 5.0
_MAX_GAP_S = 0.5
"""Another sensor's readings are not carried further than this."""


@dataclass(frozen=True, eq=False)
class Stream:
    layout: Layout
    times: Times

    def blocks(self, sensors: Sequence[Sensor], skipped: Counter[str]) -> Iterator[Array]:
        """Time and then three columns a sensor, wherever the first sensor has a reading."""
        layout, to_seconds, latest_s = self.layout, self.times.converter(), -np.inf
        positions = [at for sensor in sensors for at in layout.sensors[sensor].positions]
        for block in layout.table.blocks([layout.time_position or 0, *positions], self.times.read):
            block[~np.isfinite(block)] = np.nan
            axes = block[:, 1:].reshape(len(block), -1, 3)
            is_marker = (np.ptp(axes, axis=2) == 0) & (np.abs(axes[..., 0]) >= 99)  # such as -999
            block[:, 1:][is_marker.repeat(3, axis=1)] = np.nan
            block[:, 0] = to_seconds(block[:, 0])
            skipped[ROWS] += len(block)
            block = _in_order(_complete(block, skipped), latest_s, skipped)
            if len(block):
                latest_s = block[-1, 0]
                yield block

    def first_block(self, sensor: Sensor) -> Array:
        """The first in which the sensor is switched on."""
        blocks = (block[block[:, 1:].any(axis=1)] for block in self.blocks([sensor], Counter()))
        return next((block for block in blocks if len(block) > 1), np.empty((0, 4)))


class Follower:
    """Reads a stream just far enough to give its values at another's times."""

    def __init__(self, stream: Stream, sensor: Sensor) -> None:
        self._blocks, self._rows = stream.blocks([sensor], Counter()), np.empty((0, 4))

    def at(self, time_s: Array) -> Array:
        while not len(self._rows) or self._rows[-1, 0] < time_s[-1]:
            if (block := next(self._blocks, None)) is None:
                break
            needed = max(int(np.searchsorted(self._rows[:, 0], time_s[0])) - 1, 0)
            self._rows = np.vstack([self._rows[needed:], block])
        return _interpolated(self._rows, time_s)


def _interpolated(rows: Array, time_s: Array) -> Array:
    if not len(rows):
        return np.full((len(time_s), 3), np.nan)
    known_s, after = rows[:, 0], np.searchsorted(rows[:, 0], time_s)
    nearest_s = np.abs(known_s[np.clip([after - 1, after], 0, len(rows) - 1)] - time_s).min(axis=0)
    values = np.column_stack([np.interp(time_s, known_s, axis) for axis in rows[:, 1:].T])
    return np.where((nearest_s <= _MAX_GAP_S)[:, None], values, np.nan)


def _complete(block: Array, skipped: Counter[str]) -> Array:
    """In a table where each sensor has rows of its own, the others' are filled in, not counted."""
    timed = np.isfinite(block[:, 0])
    has = np.isfinite(block[:, 1:]).reshape(len(block), -1, 3).all(axis=2) & timed[:, None]
    is_anothers = np.isnan(block[:, 1:4]).all(axis=1) & has.any(axis=1)
    skipped[UNREADABLE] += int((~has[:, 0] & ~is_anothers).sum())
    for index in range(1, has.shape[1]):
        columns, lacks = slice(1 + 3 * index, 4 + 3 * index), has[:, 0] & ~has[:, index]
        if lacks.any():
            own = np.column_stack([block[:, 0], block[:, columns]])[has[:, index]]
            block[lacks, columns] = _interpolated(own[np.argsort(own[:, 0])], block[lacks, 0])
    return block[has[:, 0]]


def _in_order(block: Array, latest_s: float, skipped: Counter[str]) -> Array:
    if (
        latest_s == -np.inf
        and len(block) > 2
        and block[1, 0] - block[0, 0] > max(_STRAY_BEFORE_S, 10 * (block[2, 0] - block[1, 0]))
    ):
        skipped[STRAY] += 1
        block = block[1:]
    # One row stamped too late would otherwise make all that follow it look backward.
    time_s = np.concatenate([[latest_s], block[:, 0], [np.inf]])
    is_ahead = (time_s[1:-1] > time_s[2:]) & (time_s[2:] > time_s[:-2])
    block = block[~is_ahead]
    before_s = np.maximum.accumulate(np.concatenate([[latest_s], block[:, 0]]))[:-1]
    skipped[BACKWARD] += int((block[:, 0] < before_s).sum() + is_ahead.sum())
    skipped[REPEATED] += int((block[:, 0] == before_s).sum())
    return block[block[:, 0] > before_s]
