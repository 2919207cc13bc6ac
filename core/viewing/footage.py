"""Anything with frames, on the sensors' clock."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.sensors.camera import Frame

_ROUNDING_S = 0.0006
"""Label files keep whole milliseconds. A time this near a frame's is that frame's."""
_SHOWN_FOR_S = 1.0
"""A frame stays on view this long at most, except within a video, which has no gaps."""


@dataclass(frozen=True, eq=False)
class Footage:
    """A depth camera's recording or a video: each frame's time, and a way to load it by number."""

    name: str
    times_s: Array
    load: Callable[[int], Frame | Array | None]
    """A depth camera's frame, or RGB."""
    is_outside: bool = False
    """Whether it is a linked video, rather than one of our cameras."""

    def index_at(self, time_s: float) -> int | None:
        """The frame on view at that moment, counted from 0. None if there is none."""
        index = self._latest(time_s)
        if index < 0:
            return None
        is_within_video = self.is_outside and index + 1 < len(self.times_s)
        has_expired = time_s > self.times_s[index] + _SHOWN_FOR_S
        return None if has_expired and not is_within_video else index

    def stepped(self, time_s: float, frames: int) -> float:
        """The time of the frame so many after the one at `time_s`, stopping at either end."""
        index = np.clip(self._latest(time_s) + frames, 0, len(self.times_s) - 1)
        return float(self.times_s[index])

    def _latest(self, time_s: float) -> int:
        return int(np.searchsorted(self.times_s, time_s + _ROUNDING_S, "right")) - 1
