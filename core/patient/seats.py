"""Notices someone arriving at a seat, which is where sitting down begins."""

import math
from collections import deque
from collections.abc import Sequence

from core.scene.zones import Point
from core.tracking.track import Track

_BEFORE_M, _BESIDE_M = 1.0, 0.45
"""How near a seat someone begins to turn to it, and by how much their course may miss it."""
_SLOWED = 0.9
"""Of their pace on the way. Whoever keeps it up is passing by."""
_PACE_OVER_S = 1.0
_LEAVING_M_S = 0.5
_TURN_TO_SIT_S = 2.5
"""Whoever is still upright after this has come to stand there."""


class SeatArrivalDetector:
    """For one person. Places are complex numbers, so that a turn is a product."""

    def __init__(self) -> None:
        self._used: deque[complex] = deque(maxlen=4)
        self._arrived_s = -math.inf
        self._has_been_away = False
        self._pace = -math.inf, 0.0

    def sits_at(self, track: Track) -> None:
        here = complex(track.x_m, track.y_m)
        if self._used and abs(self._used[-1] - here) < _BESIDE_M:
            self._used.pop()
        self._used.append(here)
        self._arrived_s, self._has_been_away = -math.inf, False

    def moved_m(self, track: Track) -> complex:
        """From where they last sat."""
        return complex(track.x_m, track.y_m) - self._used[-1] if self._used else 0j

    def is_arriving(self, time_s: float, track: Track, marked_m: Sequence[Point]) -> bool:
        """For a moment after they slow down straight before a marked seat, or one they used."""
        here, velocity = complex(track.x_m, track.y_m), complex(track.vx_m_s, track.vy_m_s)
        then_s, pace_m_s = self._pace
        pace_m_s += (abs(velocity) - pace_m_s) * (
            1 - math.exp(min(then_s - time_s, 0) / _PACE_OVER_S)
        )
        self._pace = time_s, pace_m_s
        seats = (*self._used, *(complex(*seat_m) for seat_m in marked_m))
        apart_m = min((seat - here for seat in seats), key=abs, default=math.inf)
        if abs(apart_m) > _BEFORE_M:
            self._arrived_s, self._has_been_away = -math.inf, True
            return False
        ahead_m = apart_m * abs(velocity) / velocity if velocity else 0j
        is_bound_for_it = ahead_m.real > 0 and abs(ahead_m.imag) < _BESIDE_M
        if self._has_been_away and is_bound_for_it and abs(velocity) < _SLOWED * pace_m_s:
            self._arrived_s, self._has_been_away = time_s, False
        if ahead_m.real < -_BESIDE_M and abs(velocity) > _LEAVING_M_S:
            self._arrived_s = -math.inf
        return time_s - self._arrived_s < _TURN_TO_SIT_S
