"""A viewpoint that circles a scene, for looking at it in 3D."""

import math
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array
from core.scene.pose import CameraPose, Placement
from core.sensors.camera import Intrinsics

FIELD_OF_VIEW_DEG = 35.0


@dataclass(frozen=True)
class Orbit:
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
        return self.target_m - self.distance_m * self.axes[2]

    def to_view(self, points_m: Array) -> Array:
        return (points_m - self.eye_m) @ self.axes.T

    def turned(self, yaw_deg: float, pitch_deg: float) -> "Orbit":
        pitch_deg = min(max(self.pitch_deg + pitch_deg, -5), 89)
        return replace(self, yaw_deg=self.yaw_deg + yaw_deg, pitch_deg=pitch_deg)

    def zoomed(self, factor: float) -> "Orbit":
        return replace(self, distance_m=min(max(self.distance_m / factor, 1.5), 30))

    def panned(self, right: float, down: float) -> "Orbit":
        """By shares of the distance."""
        x_m, y_m, z_m = self.target_m - self.distance_m * (np.array([right, down]) @ self.axes[:2])
        return replace(self, target_m=(x_m, y_m, z_m))


def orbit_lens(width: int, height: int) -> Intrinsics:
    focal_px = height / 2 / math.tan(math.radians(FIELD_OF_VIEW_DEG / 2))
    return Intrinsics(focal_px, focal_px, width / 2, height / 2, width, height)
