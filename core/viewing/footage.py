"""Anything with frames, on the sensors' clock."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.sensors.camera import Frame

_ROUNDING_S = 0.0006
"""Label files keep whole milliseconds. A time this near a frame's is that frame's."""
_SILENT_S = 1.0


@dataclass(frozen=True, eq=False)
class Footage:
    name: str
    times_s: Array
    load: Callable[[int], Frame | Array | None]
    """A depth camera's frame, or RGB."""
    is_outside: bool = False

    def index_at(self, time_s: float) -> int | None:
        """The frame on view at that moment, counted from 0."""
        index = self._latest(time_s)
        is_over = index + 1 == len(self.times_s) or not self.is_outside
        return (
            None if index < 0 or (is_over and time_s > self.times_s[index] + _SILENT_S) else index
        )

    def stepped(self, time_s: float, frames: int) -> float:
        index = np.clip(self._latest(time_s) + frames, 0, len(self.times_s) - 1)
        return float(self.times_s[index])

    def _latest(self, time_s: float) -> int:
        return int(np.searchsorted(self.times_s, time_s + _ROUNDING_S, "right")) - 1
