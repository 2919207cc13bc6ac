"""Posture from height: the state machine of Takač (2014), 8.1, with lying added.

The thesis waits for fixed height thresholds. This one also watches the height's trend, the trunk's
lean and the speed, so that it takes neither a bend nor a stoop for sitting. As in a Timed Up and
Go, standing up begins with the lean forward, and sitting down with the turn before the seat.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from core.patient.seats import SeatArrivalDetector
from core.scene.zones import Point
from core.tracking.track import Track

TYPICAL_HEIGHT_M = 1.68
_UPRIGHT = 0.87
"""Like the next four, a share of standing height. Sitting is about 0.77."""
_STRAIGHTENED = 0.93
_STOOPED = 0.7
_LOW = 0.56
_FLAT = 0.3
_WALKING_M_S = 0.5
_TREND_S = 0.4
_MOVING_M_S = 0.12
"""Of the head, up or down; or of a seated trunk, forwards."""
_LEAN_IN_M = 0.03
_RISEN = 1.2
"""Times the seated height, for when the standing height is not known yet."""


class Posture(StrEnum):
    STANDING = "standing"
    SITTING = "sitting"
    LYING = "lying"
    SITTING_DOWN = "sitting_down"
    STANDING_UP = "standing_up"


def height_share(track: Track, known_height_m: float | None) -> float:
    return track.height_m / (track.standing_height_m or known_height_m or TYPICAL_HEIGHT_M)


@dataclass(frozen=True)
class _Signs:
    track: Track
    share: float
    rise_m_s: float
    steady_s: float
    """For how long the height has not changed."""
    walked_s: float
    is_bent: bool

    @property
    def is_at_rest(self) -> bool:
        return self.steady_s > 1.0 and self.track.speed_m_s < _MOVING_M_S

    @property
    def is_long(self) -> bool:
        return self.track.body is not None and self.track.body.length_m > 0.95


class PostureMachine:
    def __init__(self) -> None:
        self.posture: Posture | None = None
        self._heights: deque[tuple[float, float]] = deque()
        self._steady_since_s = self._walking_since_s = 0.0
        self._rest_m = 0.0
        """The height at which the person last stood or sat."""
        self._bent_s = -math.inf
        self._seats = SeatArrivalDetector()

    def step(
        self, time_s: float, track: Track, known_height_m: float | None, seats_m: Sequence[Point]
    ) -> Posture:
        share = height_share(track, known_height_m)
        if self.posture is None:
            self.posture = Posture.STANDING if share > _UPRIGHT else Posture.SITTING
            self._rest_m = track.height_m
            self._steady_since_s = self._walking_since_s = time_s
        elif not track.is_seen:
            return self.posture
        signs = self._signs(time_s, track, share)
        before, self.posture = self.posture, self._next(signs)
        if self.posture in (Posture.STANDING, Posture.SITTING):
            self._rest(signs, is_new=self.posture is not before)
        if self.posture is Posture.STANDING and self._seats.is_arriving(time_s, track, seats_m):
            return Posture.SITTING_DOWN
        return self.posture

    def note_shape(self, time_s: float, track: Track) -> None:
        """For other cameras' views too: one may see a bend that hides the head from the rest."""
        if track.body and (track.body.length_m > 0.72 or track.body.lean_m > 0.22):
            self._bent_s = time_s

    def _signs(self, time_s: float, track: Track, share: float) -> _Signs:
        self.note_shape(time_s, track)
        self._heights.append((time_s, track.height_m))
        while len(self._heights) > 2 and time_s - self._heights[1][0] >= _TREND_S:
            self._heights.popleft()
        then_s, then_m = self._heights[0]
        rise_m_s = (track.height_m - then_m) / max(time_s - then_s, _TREND_S / 2)
        if abs(rise_m_s) > _MOVING_M_S:
            self._steady_since_s = time_s
        if track.speed_m_s < _WALKING_M_S or abs(rise_m_s) > 2 * _MOVING_M_S:
            self._walking_since_s = time_s
        steady_s, walked_s = time_s - self._steady_since_s, time_s - self._walking_since_s
        return _Signs(track, share, rise_m_s, steady_s, walked_s, time_s - self._bent_s < 0.15)

    def _rest(self, signs: _Signs, *, is_new: bool) -> None:
        track = signs.track
        weight = 1.0 if is_new else 0.15 * (signs.steady_s > 0.2)
        self._rest_m += weight * (track.height_m - self._rest_m)
        if self.posture is Posture.SITTING and (track.speed_m_s < _MOVING_M_S or is_new):
            self._seats.sits_at(track)

    def _next(self, signs: _Signs) -> Posture:
        share, was_lying = signs.share, self.posture is Posture.LYING
        if share < _FLAT or (share < _LOW and (signs.is_long or was_lying)):
            return Posture.LYING
        if share > _STOOPED and signs.walked_s > 0.5:
            return Posture.STANDING
        match self.posture:
            case Posture.STANDING:
                return Posture.SITTING_DOWN if self._sinks(signs) else Posture.STANDING
            case Posture.SITTING:
                return Posture.STANDING_UP if self._stirs(signs) else Posture.SITTING
            case Posture.SITTING_DOWN if share < _UPRIGHT and signs.steady_s > 0.25:
                return Posture.STANDING if signs.is_bent else Posture.SITTING
            case Posture.STANDING_UP if share < _UPRIGHT and signs.is_at_rest:
                return Posture.SITTING
            case Posture.SITTING_DOWN | Posture.STANDING_UP:
                return Posture.STANDING if self._is_up(signs) else self.posture
        return Posture.STANDING_UP

    def _is_up(self, signs: _Signs) -> bool:
        has_grown = signs.share > _STOOPED and signs.track.height_m > _RISEN * self._rest_m
        is_tall = signs.share > _STRAIGHTENED or has_grown
        return (is_tall and signs.rise_m_s >= 0) or (
            signs.share > _UPRIGHT and signs.steady_s > 0.4
        )

    def _sinks(self, signs: _Signs) -> bool:
        track, rise_m_s = signs.track, signs.rise_m_s
        least_m_s = _MOVING_M_S * (2 if track.speed_m_s > _WALKING_M_S else 1)
        if rise_m_s < -least_m_s and track.height_m < self._rest_m - 0.07 and signs.share < 0.96:
            return True
        is_still = track.speed_m_s < 0.25 and rise_m_s < _MOVING_M_S
        return signs.share < _UPRIGHT - 0.03 and is_still and not signs.is_bent

    def _stirs(self, signs: _Signs) -> bool:
        above_m, rise_m_s = signs.track.height_m - self._rest_m, signs.rise_m_s
        return (
            self._leans_in(signs.track)
            or (rise_m_s < -_MOVING_M_S / 2 and above_m < -0.04)
            or (rise_m_s > _MOVING_M_S and above_m > 0.1)
            or signs.share > _STRAIGHTENED
        )

    def _leans_in(self, track: Track) -> bool:
        """Towards the knees, which leaning back or sideways is not."""
        body = track.body
        if body is None or abs(body.legs_m) < 0.1:
            return False
        ahead = body.legs_m / abs(body.legs_m)
        speed_m_s = (complex(track.vx_m_s, track.vy_m_s) / ahead).real
        return (self._seats.moved_m(track) / ahead).real > _LEAN_IN_M and speed_m_s > _MOVING_M_S
