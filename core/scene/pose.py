"""Where a camera is: above its floor, and in the home."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Array

HOME_REACH_M = 50.0
"""No coordinate or size in a home may be greater."""


def require_in_home(*lengths_m: float) -> None:
    """Raises ValueError for a coordinate or size that no home has, or that is not a number."""
    if not all(abs(length_m) <= HOME_REACH_M for length_m in lengths_m):
        raise ValueError(f"a home reaches at most {HOME_REACH_M:.0f} m from its first camera")


@dataclass(frozen=True)
class CameraPose:
    """A camera above the floor. Floor frame: z up, origin under the camera, y along its view."""

    height_m: float
    pitch_deg: float
    """Positive downwards."""
    roll_deg: float = 0.0
    """Positive where the camera's right side dips."""

    @classmethod
    def from_plane(cls, up: Array, height_m: float) -> "CameraPose":
        """The pose above a plane whose unit normal in the camera frame is `up`."""
        up_x, up_y, up_z = up
        pitch_rad = math.asin(float(np.clip(-up_z, -1, 1)))
        roll_rad = math.atan2(-up_x, -up_y)
        return cls(float(height_m), math.degrees(pitch_rad), math.degrees(roll_rad))

    @cached_property
    def rotation(self) -> Array:
        """Turns camera directions into floor directions; its last row is "up"."""
        pitch = math.radians(self.pitch_deg)
        roll = math.radians(self.roll_deg)
        image_down = np.array([math.sin(roll), math.cos(roll), 0.0])
        view = np.array([0.0, 0.0, 1.0])
        up = -math.cos(pitch) * image_down - math.sin(pitch) * view
        forward = math.cos(pitch) * view - math.sin(pitch) * image_down
        return np.array([np.cross(forward, up), forward, up])

    @property
    def up(self) -> Array:
        """The floor's unit normal in the camera frame."""
        return self.rotation[2]

    def to_floor(self, points: Array) -> Array:
        """Points (..., 3) in the camera frame, in the floor frame. Both are in metres."""
        return points @ self.rotation.T + (0.0, 0.0, self.height_m)

    def to_camera(self, points: Array) -> Array:
        """The inverse of `to_floor`."""
        return (points - (0.0, 0.0, self.height_m)) @ self.rotation


@dataclass(frozen=True)
class Placement:
    """A frame on the floor, such as a camera's floor frame, within the home's frame."""

    x_m: float = 0.0
    y_m: float = 0.0
    yaw_deg: float = 0.0
    """Counter-clockwise. At 0 a camera looks along the home's y axis."""

    def __post_init__(self) -> None:
        require_in_home(self.x_m, self.y_m)

    @cached_property
    def rotation(self) -> Array:
        """Turns directions in this frame into directions in the home's."""
        cos = math.cos(math.radians(self.yaw_deg))
        sin = math.sin(math.radians(self.yaw_deg))
        return np.array([[cos, -sin], [sin, cos]])

    def to_home(self, xy: Array) -> Array:
        """Points (..., 2) in this frame, in the home's frame. Both are in metres."""
        return xy @ self.rotation.T + (self.x_m, self.y_m)

    def from_home(self, xy: Array) -> Array:
        """The inverse of `to_home`."""
        return (xy - (self.x_m, self.y_m)) @ self.rotation

    def placing(self, inner: "Placement") -> "Placement":
        """In the home, a frame that lies at `inner` within this one."""
        x_m, y_m = self.to_home(np.array([inner.x_m, inner.y_m])).round(4).tolist()
        return Placement(x_m, y_m, math.remainder(inner.yaw_deg + self.yaw_deg, 360))

    def seen_from(self, other: "Placement") -> "Placement":
        """This frame within `other`, where both are given in the home's frame."""
        x_m, y_m = other.from_home(np.array([self.x_m, self.y_m])).tolist()
        return Placement(x_m, y_m, math.remainder(self.yaw_deg - other.yaw_deg, 360))
