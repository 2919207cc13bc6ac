"""One pass over a frame: background test, back-projection and plan-view maps.

The maps are those of Harville (2004) and Muñoz-Salinas (2008), as in Takač (2014), 5.1.2.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from core.arrays import Array
from core.kernels import kernel
from core.scene.pose import CameraPose
from core.sensors.camera import Frame, Intrinsics
from core.tracking.background import (
    DOUBTFUL,
    NEARER,
    UNCOVERED,
    Background,
    BackgroundSettings,
    Foreground,
)

CELL_M = 0.05
RANGE_M = 7.5
LEFT_M, NEAR_M = -RANGE_M, -2.0
"""The corner of the maps in the floor frame."""
SHAPE = (round((RANGE_M - NEAR_M) / CELL_M), round(2 * RANGE_M / CELL_M))
LOWEST_M, HIGHEST_M = 0.07, 2.25
"""The band in which a point can belong to a person."""

_WORKING_FOCAL_PX = 280
"""About 2 cm a pixel at the far end of the range: finer adds cost and no accuracy."""
_CLOTHES_M = (0.75, 1.45)
_COLOUR_REFRESH_S = 0.5
_NO_COLOUR = np.zeros((0, 0, 3), np.uint8)


class PlanView(NamedTuple):
    """The foreground seen from above. Rows run along y and columns along x."""

    height_m: Array
    occupancy_m2: Array
    colour: Array
    """Area-weighted sums of R, G and B at the height of a shirt, and that area."""


class _Geometry(NamedTuple):
    rays: Array
    """Each working pixel's direction in the floor frame, for 1 m of depth."""
    height_m: float
    stride: int
    pixel_area_m2: float
    """At 1 m."""
    ignored: Array
    """The map's cells in which nothing is tracked."""


class PlanViewProjector:
    """Holds a camera's background and buffers. Each result is valid until the next frame."""

    def __init__(
        self,
        intrinsics: Intrinsics,
        pose: CameraPose,
        background_mm: Array,
        settings: BackgroundSettings,
    ) -> None:
        self.stride = intrinsics.stride_for(_WORKING_FOCAL_PX)
        self.background = Background.starting_from(background_mm[:: self.stride, :: self.stride])
        self._settings = settings
        self._geometry = _Geometry(
            (intrinsics.rays(self.stride) @ pose.rotation.T).astype(np.float32),
            float(pose.height_m),
            self.stride,
            self.stride**2 / (intrinsics.fx * intrinsics.fy),
            np.zeros(SHAPE, np.uint8),
        )
        self._foreground = Foreground.room_for(self.background.depth_m.size)
        self._maps = PlanView(*(np.zeros(s, np.float32) for s in (SHAPE, SHAPE, (*SHAPE, 4))))
        self._colour_refreshed_s = -np.inf
        self._black = np.zeros((*self.background.depth_m.shape, 4), np.uint8)[..., :3]

    def ignore(self, outlines_m: Sequence[Array]) -> None:
        self._geometry.ignored.fill(0)
        for outline_m in outlines_m:
            cells = np.floor((outline_m - (LEFT_M, NEAR_M)) / CELL_M).astype(np.int32)
            cv2.fillPoly(self._geometry.ignored, [cells], 1)

    def working_colour(self, frame: Frame) -> Array:
        """At the working resolution, and black where the frame has none."""
        if frame.colour is None:
            return self._black
        return frame.colour[:: self.stride, :: self.stride]

    def project(self, frame: Frame, elapsed_s: float) -> tuple[Foreground, PlanView]:
        for image in self._maps:
            image.fill(0)
        refresh_colour = frame.time_s - self._colour_refreshed_s >= _COLOUR_REFRESH_S
        if refresh_colour:
            self._colour_refreshed_s = frame.time_s
        count = _project(
            np.ascontiguousarray(frame.depth_mm),
            _NO_COLOUR if frame.colour is None else np.ascontiguousarray(frame.colour),
            refresh_colour,
            float(elapsed_s),
            self._geometry,
            self.background,
            self._settings,
            self._foreground,
            self._maps,
        )
        return self._foreground.first(count), self._maps


@kernel
def _project(
    depth_mm: Array,
    colour: Array,
    refresh_colour: bool,
    elapsed_s: float,
    geometry: _Geometry,
    background: Background,
    settings: BackgroundSettings,
    out: Foreground,
    maps: PlanView,
) -> int:
    # One long function on purpose: a call for each pixel would cost more than the work in it.
    known_m, spread_m, hole_s, known_colour, candidate_m, _ = background
    rays, camera_height_m, stride, pixel_area_m2, ignored = geometry
    rows, columns = known_m.shape
    has_colour = len(colour) > 0
    rate = min(0.2, elapsed_s / settings.smoothing_s)
    count = 0
    for row in range(rows):
        for column in range(columns):
            v, u = row * stride, column * stride
            depth_m = depth_mm[v, u] * 0.001
            if depth_m == 0:
                hole_s[row, column] += elapsed_s
                continue
            noise_m = settings.tolerance_m + settings.tolerance_per_m * depth_m * depth_m
            tolerance_m = max(noise_m, settings.tolerance_spreads * spread_m[row, column])
            nearer_m = known_m[row, column] - depth_m
            differs = abs(nearer_m) > tolerance_m

            # Colour settles the doubtful cases, such as a body lying flat on the floor.
            if has_colour and not differs and nearer_m > 0.6 * tolerance_m:
                now, before, apart = 0.0, 0.0, 0.0
                for channel in range(3):
                    now += colour[v, u, channel]
                    before += known_colour[row, column, channel]
                    apart += abs(1.0 * colour[v, u, channel] - known_colour[row, column, channel])
                lit = min(now, before) > settings.min_brightness
                differs = lit and apart > settings.colour_change

            if not differs:
                known_m[row, column] -= rate * nearer_m
                spread_m[row, column] += rate * (abs(nearer_m) - spread_m[row, column])
                hole_s[row, column] = 0
                candidate_m[row, column] = 0
                if has_colour and refresh_colour:
                    for channel in range(3):
                        known_colour[row, column, channel] = colour[v, u, channel]
                continue

            change = NEARER if nearer_m > 2 * tolerance_m else DOUBTFUL
            no_backing = known_m[row, column] == 0 or hole_s[row, column] > settings.hole_after_s
            if nearer_m < 0 and not no_backing:
                change = UNCOVERED
            x_m, y_m = rays[row, column, 0] * depth_m, rays[row, column, 1] * depth_m
            z_m = rays[row, column, 2] * depth_m + camera_height_m
            out.pixel[count, 0], out.pixel[count, 1] = row, column
            out.change[count], out.depth_m[count], out.area_m2[count] = change, depth_m, 0
            out.position_m[count, 0], out.position_m[count, 1] = x_m, y_m
            out.position_m[count, 2] = z_m
            count += 1
            in_reach = LOWEST_M < z_m < HIGHEST_M and y_m > NEAR_M and x_m**2 + y_m**2 < RANGE_M**2
            if change == UNCOVERED or not in_reach:
                continue

            # Speckle and flying pixels lack foreground neighbours at their own depth, and an edge
            # that jitters or a hole that flickers shut matches the background next to it.
            agreeing, on_edge = 0, False
            for down, right in ((-1, 0), (1, 0), (0, -1), (0, 1)):
                r, c = min(max(row + down, 0), rows - 1), min(max(column + right, 0), columns - 1)
                beside_m = depth_mm[r * stride, c * stride] * 0.001
                changed = abs(known_m[r, c] - beside_m) > 0.6 * noise_m
                agreeing += changed and abs(beside_m - depth_m) < noise_m
                on_edge |= abs(known_m[r, c] - depth_m) < 0.4 * noise_m
            if on_edge or agreeing < 3:
                continue

            r, c = int((y_m - NEAR_M) / CELL_M), int((x_m - LEFT_M) / CELL_M)
            if ignored[r, c]:
                continue
            area_m2 = pixel_area_m2 * depth_m * depth_m
            out.area_m2[count - 1] = area_m2
            maps.height_m[r, c] = max(maps.height_m[r, c], z_m)
            maps.occupancy_m2[r, c] += area_m2
            if has_colour and _CLOTHES_M[0] < z_m < _CLOTHES_M[1]:
                for channel in range(3):
                    maps.colour[r, c, channel] += area_m2 * colour[v, u, channel]
                maps.colour[r, c, 3] += area_m2
    return count
