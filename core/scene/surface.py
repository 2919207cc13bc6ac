"""A depth image as points with normals."""

import cv2
import numpy as np

from core.arrays import Array
from core.sensors.camera import Intrinsics

_BLUR_PX = (5, 5)
"""The window over which points are averaged before normals are taken."""
_REACH_PX = 2
"""A normal spans this far to each side. Far depth comes in steps of several centimetres."""


def surface_of(depth_mm: Array, intrinsics: Intrinsics, stride: int) -> tuple[Array, Array]:
    """Two (rows, columns, 3) images in the camera frame. Normals face the camera."""
    points = intrinsics.back_project(depth_mm, stride)
    known_share = cv2.blur((points[..., 2] > 0).astype(float), _BLUR_PX)[..., None]
    smooth = cv2.blur(points, _BLUR_PX) / np.maximum(known_share, 1e-6)
    padding = (_REACH_PX, _REACH_PX)
    padded = np.pad(smooth, (padding, padding, (0, 0)), mode="edge")
    before = slice(None, -2 * _REACH_PX)
    centre = slice(_REACH_PX, -_REACH_PX)
    after = slice(2 * _REACH_PX, None)
    downwards = padded[after, centre] - padded[before, centre]
    rightwards = padded[centre, after] - padded[centre, before]
    return points, unit(np.cross(downwards, rightwards))


def unit(vectors: Array) -> Array:
    """The vectors along the last axis, scaled to length 1. A zero vector stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
