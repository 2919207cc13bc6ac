"""Exact depth and shaded colour of boxes and capsules, and what a Kinect makes of the depth."""

import math

import numpy as np

from core.arrays import Array
from core.kernels import kernel

_DISPARITY_M = 348.0
"""Kinect v1 reports depth as this over a whole number (Khoshelham and Elberink, 2012)."""
_BASELINE_M = 0.075
"""From the projector to the camera, which sets the width of the shadows."""
_MIN_RANGE_M = 0.5
_MAX_RANGE_M = 9.0
_SHADOW_MARGIN_PX = 0.5
"""A point is in shadow once a nearer one overlaps it by more than this, seen from the projector."""
_EDGE_JITTER_PX = 0.8
"""The standard deviation of the sideways shift that makes edges ragged."""
_DISPARITY_NOISE = 0.45
"""The standard deviation of the disparity before it is rounded."""
_HOLE_SIGMAS = 3.2
_HOLE_SIGMAS_PER_M2 = 0.035
"""A pixel is a hole where the noise exceeds the first, less the second times the depth squared."""
_MIN_INCIDENCE_COSINE = 0.2
"""A capsule's surface that is seen at a more grazing angle gives no depth."""
_NEAR_PLANE_M = 0.15
"""A capsule that reaches closer to the camera's plane is not drawn."""
_BOUNDS_MARGIN_RADII = 1.4
"""The pixels that are tested for a capsule reach this far beyond its end points."""
_FACE_SHADES = (0.74, 0.88, 1.0)
"""The brightness of a box's faces across x, y and z."""
_DIMMING_PER_M = 0.025
_EPSILON = 1e-12
"""Added to a divisor that could be zero."""

# The columns at which the parts of a box's row and of a capsule's row begin.
_BOX_HIGH = 3
_BOX_RGB = 6
_BOX_GIVES_DEPTH = 9
_CAPSULE_RGB = 7


@kernel
def draw_boxes(origin: Array, rays: Array, boxes: Array) -> tuple[Array, Array, Array]:
    """Images of the depth in metres, the colour, and where depth can be sensed.

    A box is a row of low xyz, high xyz, RGB and whether it gives depth. The boxes, the camera's
    `origin` and each pixel's ray are in the home's frame.
    """
    rows, columns = rays.shape[:2]
    depth = np.full((rows, columns), np.inf, np.float32)
    colour = np.zeros((rows, columns, 3), np.uint8)
    sensed = np.zeros((rows, columns), np.bool_)
    for row in range(rows):
        for column in range(columns):
            for box in range(len(boxes)):
                # The ray is inside the box where it is between the faces on all three axes.
                enter = 0.0
                leave = np.inf
                face = -1
                for axis in range(3):
                    step = rays[row, column, axis] + _EPSILON
                    low = (boxes[box, axis] - origin[axis]) / step
                    high = (boxes[box, _BOX_HIGH + axis] - origin[axis]) / step
                    if min(low, high) > enter:
                        enter = min(low, high)
                        face = axis
                    leave = min(leave, max(low, high))
                if face >= 0 and enter < min(leave, depth[row, column]):
                    depth[row, column] = enter
                    sensed[row, column] = boxes[box, _BOX_GIVES_DEPTH] > 0
                    shade = _FACE_SHADES[face] / (1 + _DIMMING_PER_M * enter)
                    for channel in range(3):
                        colour[row, column, channel] = boxes[box, _BOX_RGB + channel] * shade
    return depth, colour, sensed


@kernel
def draw_capsules(capsules: Array, lens: Array, depth: Array, colour: Array, sensed: Array) -> None:
    """Adds capsules, given in the camera frame, to the three images. `lens` is fx, fy, cx, cy."""
    fx, fy, cx, cy = lens
    for capsule in capsules:
        ax, ay, az, bx, by, bz, radius = capsule[:_CAPSULE_RGB]
        nearest = min(az, bz) - radius
        if nearest < _NEAR_PLANE_M:
            continue
        margin = _BOUNDS_MARGIN_RADII * fx * radius / nearest
        left = max(int(cx + fx * min(ax / az, bx / bz) - margin), 0)
        right = min(int(cx + fx * max(ax / az, bx / bz) + margin) + 1, depth.shape[1])
        top = max(int(cy + fy * min(ay / az, by / bz) - margin), 0)
        bottom = min(int(cy + fy * max(ay / az, by / bz) + margin) + 1, depth.shape[0])
        for row in range(top, bottom):
            for column in range(left, right):
                z, cosine = _hit(
                    (column - cx) / fx, (row - cy) / fy, (ax, ay, az), (bx, by, bz), radius
                )
                if z < depth[row, column]:
                    depth[row, column] = z
                    sensed[row, column] = cosine > _MIN_INCIDENCE_COSINE
                    shade = 0.5 + 0.5 * cosine
                    for channel in range(3):
                        colour[row, column, channel] = capsule[_CAPSULE_RGB + channel] * shade


_Point = tuple[float, float, float]


@kernel
def _hit(x: float, y: float, a: _Point, b: _Point, radius: float) -> tuple[float, float]:
    """The depth at which the ray through (x, y, 1) meets a capsule, and the cosine of incidence.

    The capsule's axis runs from `a` to `b`. A miss has an infinite depth.
    """
    ux = b[0] - a[0]
    uy = b[1] - a[1]
    uz = b[2] - a[2]
    # Dot products: `ray_a` is that of the ray with `a`, and `ray2` that of the ray with itself.
    ray2 = x * x + y * y + 1
    axis2 = ux * ux + uy * uy + uz * uz + _EPSILON
    ray_axis = x * ux + y * uy + uz
    ray_a = x * a[0] + y * a[1] + a[2]
    a_axis = a[0] * ux + a[1] * uy + a[2] * uz
    a2 = a[0] ** 2 + a[1] ** 2 + a[2] ** 2
    # First the endless cylinder; where that is hit beyond an end, the sphere on that end.
    # Each is a quadratic in the depth z: quadratic * z**2 - 2 * half_linear * z + constant = 0.
    quadratic = ray2 - ray_axis**2 / axis2 + _EPSILON
    half_linear = ray_a - ray_axis * a_axis / axis2
    discriminant = half_linear**2 - quadratic * (a2 - a_axis**2 / axis2 - radius**2)
    if discriminant < 0:
        return np.inf, 0.0
    along = ((half_linear - math.sqrt(discriminant)) / quadratic * ray_axis - a_axis) / axis2
    if not 0 <= along <= 1:
        end = a if along < 0 else b
        end2 = end[0] ** 2 + end[1] ** 2 + end[2] ** 2
        quadratic = ray2
        half_linear = x * end[0] + y * end[1] + end[2]
        discriminant = half_linear**2 - quadratic * (end2 - radius**2)
        if discriminant < 0:
            return np.inf, 0.0
    depth = (half_linear - math.sqrt(discriminant)) / quadratic
    return depth, min(1.0, math.sqrt(discriminant / ray2) / radius)


@kernel
def sense_depth(depth: Array, sensed: Array, noise: Array, dropout: Array, fx: float) -> Array:
    """Millimetres with quantisation, noise, ragged edges, the projector's shadow and holes.

    `noise` and `dropout` are patchy standard normal images of the same size.
    """
    rows, columns = depth.shape
    depth_mm = np.zeros((rows, columns), np.uint16)
    for row in range(rows):
        lit_up_to = np.inf
        for column in range(columns - 1, -1, -1):
            projector_column = column - fx * _BASELINE_M / depth[row, column]
            if projector_column > lit_up_to + _SHADOW_MARGIN_PX:
                continue
            lit_up_to = min(lit_up_to, projector_column)
            jitter_px = int(_EDGE_JITTER_PX * dropout[row, column])
            source = min(max(column + jitter_px, 0), columns - 1)
            z = depth[row, source]
            if (
                sensed[row, source]
                and _MIN_RANGE_M < z < _MAX_RANGE_M
                and dropout[row, column] < _HOLE_SIGMAS - _HOLE_SIGMAS_PER_M2 * z * z
            ):
                disparity = int(_DISPARITY_M / z + _DISPARITY_NOISE * noise[row, column] + 0.5)
                depth_mm[row, column] = 1000 * _DISPARITY_M / disparity + 0.5
    return depth_mm
