"""Why a person was not detected: gone, out of view, or hidden."""

from enum import Enum, auto

import numpy as np

from core.arrays import Array
from core.scene.pose import CameraPose
from core.sensors.camera import Intrinsics
from core.tracking.plan_view import RANGE_M

_SHARES_OF_HEIGHT = np.array([0.5, 0.65, 0.8, 0.92])
"""The points up the body's axis at which the frame is sampled."""
_MIN_DEPTH_M = 0.3
"""A point that is nearer to the camera, or behind it, is out of view."""
_MIN_POINTS_IN_VIEW = 2
"""With fewer of the points in the image, the person is outside it."""
_BODY_DEPTH_M = 0.3
"""A surface blocks a point unless it lies at least this far behind it."""
_FOREGROUND_MARGIN_M = 0.15
"""A blocking surface this far in front of the background is not furniture."""
_MIN_HIDDEN_SHARE = 0.5
"""The share of the points in view that must be blocked for the person to count as hidden."""


class Visibility(Enum):
    """What a frame shows at the place where a person should be."""

    OUTSIDE = auto()
    """The place is beyond the image or the tracker's range."""
    EMPTY = auto()
    """The camera sees through the place."""
    BEHIND_FURNITURE = auto()
    COVERED = auto()
    """Foreground fills or hides the place: another person, or this one merged with them."""


def visibility_at(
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
    on_axis_m = np.column_stack([np.tile(position_m, (len(levels_m), 1)), levels_m])
    points_m = pose.to_camera(on_axis_m)
    points_m = points_m[points_m[:, 2] > _MIN_DEPTH_M]
    pixels = np.floor(intrinsics.project(points_m)).astype(int)
    inside = ((pixels >= 0) & (pixels < (intrinsics.width, intrinsics.height))).all(axis=1)
    if inside.sum() < _MIN_POINTS_IN_VIEW or np.hypot(*position_m) > RANGE_M:
        return Visibility.OUTSIDE
    columns, rows = pixels[inside].T
    seen_m = depth_mm[rows, columns] * 0.001
    room_m = background_m[rows // stride, columns // stride]
    blocked = (seen_m > 0) & (seen_m < points_m[inside, 2] + _BODY_DEPTH_M)
    covered = blocked & ((room_m == 0) | (seen_m < room_m - _FOREGROUND_MARGIN_M))
    if covered.mean() >= _MIN_HIDDEN_SHARE:
        return Visibility.COVERED
    if blocked.mean() >= _MIN_HIDDEN_SHARE:
        return Visibility.BEHIND_FURNITURE
    return Visibility.EMPTY
