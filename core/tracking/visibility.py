"""Why a person was not detected: gone, out of view, or hidden."""

from enum import Enum, auto

import numpy as np

from core.arrays import Array
from core.scene.pose import CameraPose
from core.sensors.camera import Intrinsics
from core.tracking.plan_view import RANGE_M

_BODY_DEPTH_M = 0.3
_SHARES_OF_HEIGHT = np.array([0.5, 0.65, 0.8, 0.92])


class Visibility(Enum):
    OUTSIDE = auto()
    EMPTY = auto()
    """The camera sees through the place."""
    BEHIND_FURNITURE = auto()
    COVERED = auto()
    """Foreground fills or hides the place: another person, or this one merged with them."""


def look_at(
    position_m: Array,
    height_m: float,
    depth_mm: Array,
    background_m: Array,
    stride: int,
    intrinsics: Intrinsics,
    pose: CameraPose,
) -> Visibility:
    """What the frame shows along the upper half of a body that should stand at `position_m`."""
    levels_m = height_m * _SHARES_OF_HEIGHT
    spine = pose.to_camera(np.column_stack([np.tile(position_m, (len(levels_m), 1)), levels_m]))
    spine = spine[spine[:, 2] > 0.3]
    pixels = np.floor(intrinsics.project(spine)).astype(int)
    inside = ((pixels >= 0) & (pixels < (intrinsics.width, intrinsics.height))).all(axis=1)
    if inside.sum() < 2 or np.hypot(*position_m) > RANGE_M:
        return Visibility.OUTSIDE
    columns, rows = pixels[inside].T
    seen_m, room_m = (
        depth_mm[rows, columns] * 0.001,
        background_m[rows // stride, columns // stride],
    )
    blocked = (seen_m > 0) & (seen_m < spine[inside, 2] + _BODY_DEPTH_M)
    foreground = blocked & ((room_m == 0) | (seen_m < room_m - 0.15))
    if foreground.mean() >= 0.5:
        return Visibility.COVERED
    return Visibility.BEHIND_FURNITURE if blocked.mean() >= 0.5 else Visibility.EMPTY
