"""Posture from height, after Takač (2014), 8.1."""

from enum import StrEnum

from core.tracking.track import Track

_TYPICAL_HEIGHT_M = 1.68
_STANDING_SHARE = 0.86
"""Of standing height. Sitting is about 0.76 of it."""
_WALKING_SHARE = 0.7
_WALKING_M_S = 0.5
_LYING_SHARE = 0.52


class Posture(StrEnum):
    STANDING = "standing"
    SITTING = "sitting"
    LYING = "lying"


def posture_of(track: Track, known_height_m: float | None = None) -> Posture:
    share = track.height_m / (track.standing_height_m or known_height_m or _TYPICAL_HEIGHT_M)
    if share >= (_WALKING_SHARE if track.speed_m_s > _WALKING_M_S else _STANDING_SHARE):
        return Posture.STANDING
    return Posture.SITTING if share >= _LYING_SHARE else Posture.LYING
