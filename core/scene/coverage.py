"""What a camera can see of people, and how to aim it better."""

import cv2
import numpy as np

from core.arrays import Array
from core.scene.floor import Plane
from core.scene.pose import CameraPose
from core.sensors.camera import Intrinsics

RELIABLE_RANGE_M = 6.0
_HEAD_AND_CHEST_M = (1.7, 1.2)


def tracking_area(intrinsics: Intrinsics, pose: CameraPose) -> Array:
    """(n, 2) outline, in the floor frame, of where a standing adult's head and chest are in view.

    It takes no account of walls and furniture.
    """
    steps_m = np.arange(-RELIABLE_RANGE_M, RELIABLE_RANGE_M, 0.05)
    places = np.stack(np.meshgrid(steps_m, steps_m[steps_m > -2]), axis=-1).reshape(-1, 2)
    places = places[np.hypot(*places.T) < RELIABLE_RANGE_M]
    for level_m in _HEAD_AND_CHEST_M:
        points = pose.to_camera(np.column_stack([places, np.full(len(places), level_m)]))
        places, points = places[points[:, 2] > 0.6], points[points[:, 2] > 0.6]
        pixels = intrinsics.project(points)
        places = places[((pixels >= 0) & (pixels < (intrinsics.width, intrinsics.height))).all(1)]
    return cv2.convexHull(places.astype(np.float32))[:, 0] if len(places) > 2 else places[:0]


def area_m2(outline_m: Array) -> float:
    return float(cv2.contourArea(outline_m.astype(np.float32))) if len(outline_m) > 2 else 0.0


def frustum(intrinsics: Intrinsics, pose: CameraPose, depth_m: float) -> Array:
    """The image's four corners at `depth_m`, in the floor frame."""
    corners = intrinsics.rays()[[0, 0, -1, -1], [0, -1, -1, 0]]
    return pose.to_floor(corners * depth_m)


def aiming_advice(floor: Plane | None, intrinsics: Intrinsics) -> str | None:
    """The one thing most worth changing, or None where the camera is well aimed."""
    if floor is None:
        return "No floor in view. Tilt the camera down, or clear a patch of floor."
    pose = floor.pose
    if floor.view_share < 0.08:
        return f"Tilt the camera down: only {floor.view_share:.0%} of the view is floor."
    if abs(pose.roll_deg) > 8:
        side = "right" if pose.roll_deg > 0 else "left"
        return f"Level the camera: its {side} side is too low."
    if pose.height_m < 1.9:
        return "Raise the camera to about 2.3 m, so that people do not hide each other."
    reach_m = tracking_area(intrinsics, pose)[:, 1].max(initial=0.0)
    if reach_m < 4.5:
        return f"Tilt the camera up: heads are cut off beyond {reach_m:.1f} m."
    if pose.pitch_deg < 15:
        return "Tilt the camera down to about 25°: it misses people who are near it."
    return None
