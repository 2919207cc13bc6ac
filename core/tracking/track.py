"""What the tracker reports."""

import cmath
import math
from dataclasses import dataclass

Colour = tuple[float, float, float]


@dataclass(frozen=True)
class Body:
    """What one frame shows of a person's shape and clothes."""

    top_m: float | None
    """Unfiltered, so that it bobs with each step. None where the image cuts the head off."""
    length_m: float
    """Across the floor, of the upper part: long for someone who bends or lies."""
    lean_m: float
    """From the torso's centre to the head, across the floor."""
    view_deg: float
    """The direction from the camera to the person."""
    outline: tuple[float, ...]
    """Moments of five slices from head to feet, along and across that direction."""
    shirt: Colour | None = None
    shirt_contrast: float | None = None
    trousers: Colour | None = None
    feet_m2: tuple[float, ...] | None = None
    """Their variance along the view, between and across it, without a cane. None if hidden."""

    @property
    def torso_m2(self) -> float:
        """As much of it as is in view."""
        return self.outline[12]

    @property
    def legs_m(self) -> complex:
        """From the torso's centre to the legs, as x + iy. Zero if they are hidden."""
        along_m, across_m = self.outline[19:21]
        return complex(along_m, across_m) * cmath.rect(1, math.radians(self.view_deg))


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
    """Left, top, right and bottom, as shares of the image. None unless a picture shows them now."""
    body: Body | None = None
    seen_without_box: bool = False
    """A source that has no picture, such as a body tag, measured them just now."""

    @property
    def is_seen(self) -> bool:
        """False while the track is only carried through an occlusion, on its old values."""
        return self.box is not None or self.seen_without_box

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
