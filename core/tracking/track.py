"""What the tracker reports."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Track:
    """A person in one frame. The position is the torso's centre, projected on the floor."""

    track_id: int
    x_m: float
    y_m: float
    vx_m_s: float
    vy_m_s: float
    height_m: float
    standing_height_m: float | None
    """None until the person has been seen upright with their head in view."""
    box: tuple[float, float, float, float] | None
    """Left, top, right and bottom, as shares of the image. None while the person is hidden."""

    @property
    def speed_m_s(self) -> float:
        return math.hypot(self.vx_m_s, self.vy_m_s)


@dataclass(frozen=True)
class Sighting:
    """Everyone that one camera tracks in one frame."""

    camera: str
    time_s: float
    tracks: tuple[Track, ...]
    camera_moved: bool = False
    """The camera has been knocked out of its pose, and tracks nobody."""


def path_point(time_s: float, tracks: tuple[Track, ...]) -> tuple[float, float, float] | None:
    """Time, x and y of a lone person in full view: what two cameras can be aligned on."""
    if len(tracks) != 1 or tracks[0].box is None:
        return None
    left, _, right, _ = tracks[0].box
    return (time_s, tracks[0].x_m, tracks[0].y_m) if left > 0.03 and right < 0.97 else None
