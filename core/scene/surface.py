"""A depth image as points with normals."""

import cv2
import numpy as np

from core.arrays import Array
from core.sensors.camera import Intrinsics


def surface_of(depth_mm: Array, intrinsics: Intrinsics, stride: int) -> tuple[Array, Array]:
    """Two (rows, columns, 3) images in the camera frame. Normals face the camera."""
    points = intrinsics.back_project(depth_mm, stride)
    # Far depth comes in steps of several centimetres, so normals need a wide baseline.
    weight = cv2.blur((points[..., 2] > 0).astype(float), (5, 5))[..., None]
    smooth = cv2.blur(points, (5, 5)) / np.maximum(weight, 1e-6)
    smooth = np.pad(smooth, ((2, 2), (2, 2), (0, 0)), mode="edge")
    normals = np.cross(smooth[4:, 2:-2] - smooth[:-4, 2:-2], smooth[2:-2, 4:] - smooth[2:-2, :-4])
    return points, unit(normals)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
