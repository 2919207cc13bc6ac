"""Posture from height: the state machine of Takač (2014), 8.1, with lying added.

The thesis waits for fixed height thresholds. This one also watches the height's trend, the trunk's
lean and the speed, so that it sees a rise begin and takes neither a bend nor a stoop for sitting.
"""

from collections import deque
from enum import StrEnum

from core.tracking.track import Track

_TYPICAL_HEIGHT_M = 1.68
_UPRIGHT = 0.87
"""Like the next four, a share of standing height. Sitting is about 0.77."""
_STRAIGHTENED = 0.93
_STOOPED = 0.7
_LOW = 0.56
_FLAT = 0.3
_WALKING_M_S = 0.5
_TREND_S = 0.4
_MOVING_M_S = 0.12
"""Of the head, up or down."""


class Posture(StrEnum):
    STANDING = "standing"
    SITTING = "sitting"
    LYING = "lying"
    SITTING_DOWN = "sitting_down"
    STANDING_UP = "standing_up"


def height_share(track: Track, known_height_m: float | None) -> float:
    return track.height_m / (track.standing_height_m or known_height_m or _TYPICAL_HEIGHT_M)


class PostureMachine:
    def __init__(self) -> None:
        self.posture: Posture | None = None
        self._heights: deque[tuple[float, float]] = deque()
        self._steady_since_s = self._walking_since_s = 0.0
        self._rest_m = 0.0
        """The height at which the person last stood or sat."""

    def step(self, time_s: float, track: Track, known_height_m: float | None) -> Posture:
        if self.posture and track.box is None:
            return self.posture
        rate_m_s = self._trend(time_s, track.height_m)
        if abs(rate_m_s) > _MOVING_M_S or not self.posture:
            self._steady_since_s = time_s
        if track.speed_m_s < _WALKING_M_S or abs(rate_m_s) > 2 * _MOVING_M_S or not self.posture:
            self._walking_since_s = time_s
        share = height_share(track, known_height_m)
        if self.posture is None:
            self.posture = Posture.STANDING if share > _UPRIGHT else Posture.SITTING
            self._rest_m = track.height_m
        self.posture = self._next(time_s, track, share, rate_m_s)
        if (
            self.posture in (Posture.STANDING, Posture.SITTING)
            and time_s - self._steady_since_s > 0.2
        ):
            self._rest_m += 0.15 * (track.height_m - self._rest_m)
        return self.posture

    def _trend(self, time_s: float, height_m: float) -> float:
        self._heights.append((time_s, height_m))
        while len(self._heights) > 2 and time_s - self._heights[1][0] >= _TREND_S:
            self._heights.popleft()
        then_s, then_m = self._heights[0]
        return (height_m - then_m) / max(time_s - then_s, _TREND_S / 2)

    def _next(self, time_s: float, track: Track, share: float, rate_m_s: float) -> Posture:
        body, steady_s = track.body, time_s - self._steady_since_s
        is_long = body is not None and body.length_m > 0.95
        is_bent = body is not None and (body.length_m > 0.72 or body.lean_m > 0.22)
        if share < _FLAT or (share < _LOW and (is_long or self.posture is Posture.LYING)):
            return Posture.LYING
        if share > _STOOPED and time_s - self._walking_since_s > 0.5:
            return Posture.STANDING
        match self.posture:
            case Posture.STANDING:
                sinking = rate_m_s < -_MOVING_M_S and track.height_m < self._rest_m - 0.07
                low = (
                    share < _UPRIGHT - 0.03
                    and not is_bent
                    and track.speed_m_s < 0.25
                    and rate_m_s < _MOVING_M_S
                )
                return (
                    Posture.SITTING_DOWN if (sinking and share < 0.96) or low else Posture.STANDING
                )
            case Posture.SITTING:
                leaning_in = rate_m_s < -_MOVING_M_S / 2 and track.height_m < self._rest_m - 0.04
                rising = rate_m_s > _MOVING_M_S and track.height_m > self._rest_m + 0.1
                return (
                    Posture.STANDING_UP
                    if leaning_in or rising or share > _STRAIGHTENED
                    else Posture.SITTING
                )
            case Posture.SITTING_DOWN if share < _UPRIGHT and steady_s > 0.25:
                self._rest_m = track.height_m
                return Posture.STANDING if is_bent else Posture.SITTING
            case Posture.STANDING_UP if share < _UPRIGHT and steady_s > 1.0:
                self._rest_m = track.height_m
                return Posture.SITTING
            case Posture.SITTING_DOWN | Posture.STANDING_UP:
                risen = share > _STRAIGHTENED and rate_m_s >= 0
                if risen or (share > _UPRIGHT and steady_s > 0.4):
                    self._rest_m = track.height_m
                    return Posture.STANDING
                return self.posture
        return Posture.STANDING_UP
