"""The whole home's map: every camera's grid in its place, and the researcher's corrections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from core.arrays import Array
from core.scene.occupancy import CELL_M, Cell, OccupancyMap
from core.scene.pose import Placement, require_in_home


@dataclass(frozen=True)
class Stroke:
    """One sweep of the brush or the eraser, in the home's frame."""

    points_m: tuple[tuple[float, float], ...]
    width_m: float
    occupied: bool

    def __post_init__(self) -> None:
        require_in_home(*(value for point in self.points_m for value in point))
        if not self.points_m or not 0 < self.width_m <= 2:
            raise ValueError("a stroke needs a point, and a width of up to 2 m")


def merge_maps(
    maps: Sequence[tuple[OccupancyMap, Placement]], strokes: Sequence[Stroke] = ()
) -> OccupancyMap | None:
    """Occupied outranks free, free outranks unknown, and a stroke outranks the cameras."""
    extents = [placement.to_home(_corners(grid)) for grid, placement in maps]
    extents += [np.array(s.points_m) + side * s.width_m for s in strokes for side in (-1, 1)]
    if not extents:
        return None
    low, high = np.vstack(extents).min(axis=0), np.vstack(extents).max(axis=0)
    origin_m = np.floor(low / CELL_M + 1e-6) * CELL_M
    size = tuple(math.ceil(length / CELL_M) for length in high - origin_m)
    cells, top_m = np.zeros(size[::-1], np.uint8), np.zeros(size[::-1], np.float32)
    for grid, placement in maps:
        first_m = placement.to_home(np.add(grid.origin_m, CELL_M / 2))
        warp = np.column_stack([placement.rotation, (first_m - origin_m) / CELL_M - 0.5])
        for merged, layer in ((cells, grid.cells), (top_m, grid.top_m)):
            np.maximum(
                merged, cv2.warpAffine(layer, warp, size, flags=cv2.INTER_NEAREST), out=merged
            )
    for stroke in strokes:
        path = np.floor((np.array(stroke.points_m) - origin_m) / CELL_M).astype(np.int32)
        cell = Cell.OCCUPIED if stroke.occupied else Cell.FREE
        thickness = max(1, round(stroke.width_m / CELL_M) - 1)
        cv2.polylines(cells, [np.vstack([path[:1], path])], False, int(cell), thickness)
    top_m[cells != Cell.OCCUPIED] = 0
    return OccupancyMap(cells, top_m, (float(origin_m[0]), float(origin_m[1]))).cropped()


def _corners(grid: OccupancyMap) -> Array:
    left, near, right, far = grid.bounds_m
    return np.array([(left, near), (right, near), (right, far), (left, far)])
