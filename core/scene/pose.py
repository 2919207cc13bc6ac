"""Where a camera is: above its floor, and in the home."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Array

HOME_REACH_M = 50.0


def require_in_home(*lengths_m: float) -> None:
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
        pitch = math.asin(float(np.clip(-up[2], -1, 1)))
        return cls(float(height_m), math.degrees(pitch), math.degrees(math.atan2(-up[0], -up[1])))

    @cached_property
    def rotation(self) -> Array:
        """Turns camera directions into floor directions; its last row is "up"."""
        pitch, roll = math.radians(self.pitch_deg), math.radians(self.roll_deg)
        image_down = np.array([math.sin(roll), math.cos(roll), 0.0])
        view = np.array([0.0, 0.0, 1.0])
        up = -math.cos(pitch) * image_down - math.sin(pitch) * view
        forward = math.cos(pitch) * view - math.sin(pitch) * image_down
        return np.array([np.cross(forward, up), forward, up])

    def to_floor(self, points: Array) -> Array:
        return points @ self.rotation.T + (0.0, 0.0, self.height_m)

    def to_camera(self, points: Array) -> Array:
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
        cos, sin = math.cos(math.radians(self.yaw_deg)), math.sin(math.radians(self.yaw_deg))
        return np.array([[cos, -sin], [sin, cos]])

    def to_home(self, xy: Array) -> Array:
        return xy @ self.rotation.T + (self.x_m, self.y_m)

    def from_home(self, xy: Array) -> Array:
        return (xy - (self.x_m, self.y_m)) @ self.rotation

    def placing(self, inner: "Placement") -> "Placement":
        """In the home, a frame that lies at `inner` within this one."""
        x_m, y_m = self.to_home(np.array([inner.x_m, inner.y_m])).round(4).tolist()
        return Placement(x_m, y_m, math.remainder(inner.yaw_deg + self.yaw_deg, 360))

    def seen_from(self, other: "Placement") -> "Placement":
        x_m, y_m = other.from_home(np.array([self.x_m, self.y_m])).tolist()
        return Placement(x_m, y_m, math.remainder(self.yaw_deg - other.yaw_deg, 360))
