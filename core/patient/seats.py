"""Notices someone arriving at a seat, which is where sitting down begins."""

import math
from collections import deque
from collections.abc import Sequence

from core.scene.zones import Point
from core.tracking.track import Track

_APPROACH_M = 1.0
"""How near a seat someone begins to turn to it."""
_SEAT_RADIUS_M = 0.45
"""A course that passes this near leads to the seat, and a place this near is the same seat."""
_SLOWED_SHARE = 0.9
"""Of their pace on the way. Whoever keeps it up is passing by."""
_PACE_OVER_S = 1.0
"""The time constant of that pace."""
_LEAVING_M_S = 0.5
"""Someone faster, with the seat behind them, has walked on."""
_TURN_TO_SIT_S = 2.5
"""Whoever is still upright after this has come to stand there."""
_REMEMBERED_SEATS = 4
"""This many of the places where the person last sat count as seats."""


class SeatArrivalDetector:
    """Follows one person's approach to the marked seats, and to those that they have used.

    Places are complex numbers, x + iy, so that a turn is a product.
    """

    def __init__(self) -> None:
        self._used_seats_m: deque[complex] = deque(maxlen=_REMEMBERED_SEATS)
        self._arrived_s = -math.inf
        self._has_been_away = False
        """Only someone who has been away from every seat can arrive at one."""
        self._pace_m_s = 0.0
        self._pace_time_s = -math.inf

    def note_seated(self, track: Track) -> None:
        """Remembers the track's place as a seat, and ends any arrival."""
        here_m = complex(track.x_m, track.y_m)
        if self._used_seats_m and abs(self._used_seats_m[-1] - here_m) < _SEAT_RADIUS_M:
            self._used_seats_m.pop()
        self._used_seats_m.append(here_m)
        self._arrived_s = -math.inf
        self._has_been_away = False

    def offset_from_seat_m(self, track: Track) -> complex:
        """From where they last sat to where they are. Zero if they have not sat."""
        if not self._used_seats_m:
            return 0j
        return complex(track.x_m, track.y_m) - self._used_seats_m[-1]

    def is_arriving(self, time_s: float, track: Track, marked_m: Sequence[Point]) -> bool:
        """True for a moment after they slow down straight before a seat. Call it every frame."""
        here_m = complex(track.x_m, track.y_m)
        velocity_m_s = complex(track.vx_m_s, track.vy_m_s)
        speed_m_s = abs(velocity_m_s)
        self._update_pace(time_s, speed_m_s)
        seats_m = (*self._used_seats_m, *(complex(*seat_m) for seat_m in marked_m))
        to_seat_m = min((seat_m - here_m for seat_m in seats_m), key=abs, default=math.inf)
        if abs(to_seat_m) > _APPROACH_M:
            self._arrived_s = -math.inf
            self._has_been_away = True
            return False
        along_course_m = to_seat_m * speed_m_s / velocity_m_s if velocity_m_s else 0j
        ahead_m = along_course_m.real
        aside_m = abs(along_course_m.imag)
        is_bound_for_it = ahead_m > 0 and aside_m < _SEAT_RADIUS_M
        if self._has_been_away and is_bound_for_it and speed_m_s < _SLOWED_SHARE * self._pace_m_s:
            self._arrived_s = time_s
            self._has_been_away = False
        if ahead_m < -_SEAT_RADIUS_M and speed_m_s > _LEAVING_M_S:
            self._arrived_s = -math.inf
        return time_s - self._arrived_s < _TURN_TO_SIT_S

    def _update_pace(self, time_s: float, speed_m_s: float) -> None:
        elapsed_s = max(time_s - self._pace_time_s, 0)
        weight = 1 - math.exp(-elapsed_s / _PACE_OVER_S)
        self._pace_m_s += (speed_m_s - self._pace_m_s) * weight
        self._pace_time_s = time_s
