"""A fall as the phone feels it, and as a camera sees it."""

import math
from collections import deque

import numpy as np

from core.arrays import Array
from core.patient.person import Person
from core.patient.task import angle_deg
from core.sensors.phone import GRAVITY_M_S2
from core.sensors.resampling import RATE_HZ
from core.sensors.windows import HOP

_IMPACT_M_S2, _OUT_OF_BED_M_S2 = 2.15 * GRAVITY_M_S2, 3.5 * GRAVITY_M_S2
_TOPPLED_DEG = 52.0
_SETTLED_M_S2 = 1.5
_WAIT_HOPS = (5, 14)
"""After the impact, the earliest and the latest moment to judge it."""
_DROPPED_M_S2, _DROPPED_S = 2.0, 0.28
"""A loose phone is weightless all the way down. A body has its feet on the ground."""
FLOOR_LEVEL_M = 0.62
"""The top of someone lying on the floor is below this, and on a bed or a sofa above it."""
_DESCENT_M, _DESCENT_S = 0.4, 0.8
_DOWN_FOR_S = 0.3


class ImuFallDetector:
    """An impact that leaves the waist toppled and at rest."""

    def __init__(self) -> None:
        self._upright: Array | None = None
        """Before the last fall, for as long as the phone stays down."""
        self._before: list[Array] = []
        """Ways up that the waist must have left: just before the impact, and when standing."""
        self._first: Array | None = None
        """Stands in for upright until that is known."""
        self._hops = 0

    def step(self, window: Array, upright: Array | None) -> bool:
        peak = math.sqrt((window[-HOP:] ** 2).sum(axis=1).max())
        if self._first is not None and not self._before and peak < _IMPACT_M_S2:
            return False
        before = window[RATE_HZ : 2 * RATE_HZ].mean(axis=0)
        self._first = window.mean(axis=0) if self._first is None else self._first
        upright = self._first if upright is None else upright
        was_lying = angle_deg(before, upright) > _TOPPLED_DEG
        self._hops += 1
        if peak > (_OUT_OF_BED_M_S2 if was_lying else _IMPACT_M_S2):
            self._before = self._before or ([upright] if was_lying else [before, upright])
            self._hops = 0
        if not self._before or self._hops < _WAIT_HOPS[0]:
            return False
        last = window[-3 * HOP :]
        is_settled = np.linalg.norm(last.std(axis=0)) < _SETTLED_M_S2
        is_toppled = all(angle_deg(one, last.mean(axis=0)) > _TOPPLED_DEG for one in self._before)
        if is_toppled and not is_settled and self._hops < _WAIT_HOPS[1]:
            return False
        before, self._before = self._before[0], []
        if is_toppled and is_settled and not _was_dropped(window):
            self._upright = before
            return True
        return False

    def is_still_down(self, window: Array) -> bool:
        if (
            self._upright is not None
            and angle_deg(self._upright, window[-RATE_HZ:].mean(axis=0)) < 30
        ):
            self._upright = None
        return self._upright is not None


def _was_dropped(window: Array) -> bool:
    weightless = np.linalg.norm(window, axis=1) < _DROPPED_M_S2
    count = round(_DROPPED_S * RATE_HZ)
    return bool(np.convolve(weightless, np.ones(count), "valid").max() >= count)


class CameraFallDetector:
    """One person's fast descent to the floor. Bending and crouching stop well above it."""

    def __init__(self) -> None:
        self._heights: deque[tuple[float, float]] = deque()
        self._landed_s: float | None = None
        self._is_reported = False

    def step(self, person: Person) -> bool:
        time_s = person.time_s
        if person.track.is_seen:  # a camera that has lost sight of them keeps their old height
            self._follow(time_s, person.track.height_m)
        if self._is_reported or self._landed_s is None or time_s - self._landed_s < _DOWN_FOR_S:
            return False
        self._is_reported = True
        return True

    def _follow(self, time_s: float, height_m: float) -> None:
        self._heights.append((time_s, height_m))
        while time_s - self._heights[0][0] > _DESCENT_S:
            self._heights.popleft()
        if height_m > FLOOR_LEVEL_M + 0.15:
            self._landed_s, self._is_reported = None, self._is_reported and height_m < 1.0
        elif (
            height_m < FLOOR_LEVEL_M
            and self._landed_s is None
            and any(h > height_m + _DESCENT_M for _, h in self._heights)
        ):
            self._landed_s = time_s
