"""Exact depth and shaded colour of boxes and capsules, and what a Kinect makes of the depth."""

import math

import numpy as np

from core.arrays import Array
from core.kernels import kernel

_DISPARITY_M = 348.0
"""Kinect v1 reports depth as this over a whole number (Khoshelham and Elberink, 2012)."""
_BASELINE_M = 0.075
_MIN_RANGE_M, _MAX_RANGE_M = 0.5, 9.0


@kernel
def draw_boxes(origin: Array, rays: Array, boxes: Array) -> tuple[Array, Array, Array]:
    """Depth, colour and where depth can be sensed. A box is low xyz, high xyz, RGB, gives_depth."""
    rows, columns = rays.shape[:2]
    depth = np.full((rows, columns), np.inf, np.float32)
    colour = np.zeros((rows, columns, 3), np.uint8)
    sensed = np.zeros((rows, columns), np.bool_)
    for row in range(rows):
        for column in range(columns):
            for box in range(len(boxes)):
                enter, leave, face = 0.0, np.inf, -1
                for axis in range(3):
                    step = rays[row, column, axis] + 1e-12
                    low = (boxes[box, axis] - origin[axis]) / step
                    high = (boxes[box, axis + 3] - origin[axis]) / step
                    if min(low, high) > enter:
                        enter, face = min(low, high), axis
                    leave = min(leave, max(low, high))
                if face >= 0 and enter < min(leave, depth[row, column]):
                    depth[row, column] = enter
                    sensed[row, column] = boxes[box, 9] > 0
                    shade = (0.74, 0.88, 1.0)[face] / (1 + 0.025 * enter)
                    for channel in range(3):
                        colour[row, column, channel] = boxes[box, 6 + channel] * shade
    return depth, colour, sensed


@kernel
def draw_capsules(capsules: Array, lens: Array, depth: Array, colour: Array, sensed: Array) -> None:
    """Adds capsules, given in the camera frame, to the three images. `lens` is fx, fy, cx, cy."""
    fx, fy, cx, cy = lens
    for capsule in capsules:
        ax, ay, az, bx, by, bz, radius = capsule[:7]
        nearest = min(az, bz) - radius
        if nearest < 0.15:
            continue
        margin = 1.4 * fx * radius / nearest
        left = max(int(cx + fx * min(ax / az, bx / bz) - margin), 0)
        right = min(int(cx + fx * max(ax / az, bx / bz) + margin) + 1, depth.shape[1])
        top = max(int(cy + fy * min(ay / az, by / bz) - margin), 0)
        bottom = min(int(cy + fy * max(ay / az, by / bz) + margin) + 1, depth.shape[0])
        for row in range(top, bottom):
            for column in range(left, right):
                z, facing = _hit(
                    (column - cx) / fx, (row - cy) / fy, (ax, ay, az), (bx, by, bz), radius
                )
                if z < depth[row, column]:
                    depth[row, column] = z
                    sensed[row, column] = facing > 0.2
                    for channel in range(3):
                        colour[row, column, channel] = capsule[7 + channel] * (0.5 + 0.5 * facing)


_Point = tuple[float, float, float]


@kernel
def _hit(x: float, y: float, a: _Point, b: _Point, radius: float) -> tuple[float, float]:
    """Depth at which the ray through (x, y, 1) meets a capsule, and how squarely."""
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    ray2, axis2 = x * x + y * y + 1, ux * ux + uy * uy + uz * uz + 1e-12
    ray_axis, ray_a = x * ux + y * uy + uz, x * a[0] + y * a[1] + a[2]
    a_axis, a2 = a[0] * ux + a[1] * uy + a[2] * uz, a[0] ** 2 + a[1] ** 2 + a[2] ** 2
    # First the endless cylinder; where that is hit beyond an end, the sphere on that end.
    square = ray2 - ray_axis**2 / axis2 + 1e-12
    half = ray_a - ray_axis * a_axis / axis2
    reach = half**2 - square * (a2 - a_axis**2 / axis2 - radius**2)
    if reach < 0:
        return np.inf, 0.0
    along = ((half - math.sqrt(reach)) / square * ray_axis - a_axis) / axis2
    if not 0 <= along <= 1:
        end = a if along < 0 else b
        square, half = ray2, x * end[0] + y * end[1] + end[2]
        reach = half**2 - square * (end[0] ** 2 + end[1] ** 2 + end[2] ** 2 - radius**2)
        if reach < 0:
            return np.inf, 0.0
    return (half - math.sqrt(reach)) / square, min(1.0, math.sqrt(reach / ray2) / radius)


@kernel
def sense_depth(depth: Array, sensed: Array, noise: Array, dropout: Array, fx: float) -> Array:
    """Millimetres with quantisation, noise, ragged edges, the projector's shadow and holes.

    `noise` and `dropout` are patchy standard normal images of the same size.
    """
    rows, columns = depth.shape
    out = np.zeros((rows, columns), np.uint16)
    for row in range(rows):
        lit_up_to = np.inf
        for column in range(columns - 1, -1, -1):
            projector_column = column - fx * _BASELINE_M / depth[row, column]
            if projector_column > lit_up_to + 0.5:
                continue
            lit_up_to = min(lit_up_to, projector_column)
            source = min(max(column + int(0.8 * dropout[row, column]), 0), columns - 1)
            z = depth[row, source]
            if (
                sensed[row, source]
                and _MIN_RANGE_M < z < _MAX_RANGE_M
                and dropout[row, column] < 3.2 - 0.035 * z * z
            ):
                disparity = int(_DISPARITY_M / z + 0.45 * noise[row, column] + 0.5)
                out[row, column] = 1000 * _DISPARITY_M / disparity + 0.5
    return out
