"""A viewpoint that circles a scene, for looking at it in 3D."""

import math
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array
from core.scene.pose import CameraPose, Placement
from core.sensors.camera import Intrinsics

FIELD_OF_VIEW_DEG = 35.0
"""From the top of the view to its bottom."""

# How far the viewpoint can be tilted and zoomed.
_MIN_PITCH_DEG = -5
_MAX_PITCH_DEG = 89
_MIN_DISTANCE_M = 1.5
_MAX_DISTANCE_M = 30


@dataclass(frozen=True)
class Orbit:
    """A viewpoint that looks at `target_m`, in the floor frame, from a distance and an angle."""

    target_m: tuple[float, float, float] = (0.0, 2.7, 0.9)
    yaw_deg: float = 30.0
    pitch_deg: float = 30.0
    distance_m: float = 8.0

    @property
    def axes(self) -> Array:
        """Rows: the view's right, down and forward directions in the floor frame."""
        yaw = np.eye(3)
        yaw[:2, :2] = Placement(yaw_deg=self.yaw_deg).rotation
        return (yaw @ CameraPose(0.0, self.pitch_deg).rotation).T

    @property
    def eye_m(self) -> Array:
        """The viewpoint's position in the floor frame."""
        _, _, forward = self.axes
        return self.target_m - self.distance_m * forward

    def to_view(self, points_m: Array) -> Array:
        """Points in the floor frame as right, down and forward from the viewpoint."""
        return (points_m - self.eye_m) @ self.axes.T

    def turned(self, yaw_deg: float, pitch_deg: float) -> "Orbit":
        pitch_deg = min(max(self.pitch_deg + pitch_deg, _MIN_PITCH_DEG), _MAX_PITCH_DEG)
        return replace(self, yaw_deg=self.yaw_deg + yaw_deg, pitch_deg=pitch_deg)

    def zoomed(self, factor: float) -> "Orbit":
        """Nearer to the target for a factor above 1."""
        distance_m = min(max(self.distance_m / factor, _MIN_DISTANCE_M), _MAX_DISTANCE_M)
        return replace(self, distance_m=distance_m)

    def panned(self, right: float, down: float) -> "Orbit":
        """With the scene dragged right and down by these shares of the distance."""
        right_and_down = self.axes[:2]
        x_m, y_m, z_m = self.target_m - self.distance_m * (np.array([right, down]) @ right_and_down)
        return replace(self, target_m=(x_m, y_m, z_m))


def orbit_lens(width: int, height: int) -> Intrinsics:
    """The pinhole camera that draws an orbit's view at this size in pixels."""
    focal_px = height / 2 / math.tan(math.radians(FIELD_OF_VIEW_DEG / 2))
    return Intrinsics(focal_px, focal_px, width / 2, height / 2, width, height)
