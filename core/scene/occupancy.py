"""One camera's occupancy grid (Elfes, 1989), as in Takač (2014), 5.2.6.

Rays are cast through a voxel grid, and a voxel's occupancy is the share of the rays reaching it
that end in it. Counting in 3D lets a table be occupied although most rays pass over it.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

import cv2
import numpy as np

from core.arrays import Array
from core.kernels import kernel
from core.scene.empty_room import EmptyRoom
from core.scene.pose import CameraPose

CELL_M = 0.03

_OCCUPIED_SHARE = 0.3
"""Under one half, because rays graze a table top for a cell or two before they end."""
_FREE_BELOW_M = 0.45
"""Above the band's bottom. A higher ray passes over furniture, and proves no floor free."""
_MIN_PATCH_CELLS = 4
_DEPTH_STEP_PER_M = 0.003
"""A Kinect's resolution in inverse depth."""


class Cell(IntEnum):
    UNKNOWN = 0
    FREE = 1
    OCCUPIED = 2


@dataclass(frozen=True)
class MapSettings:
    lowest_m: float = 0.2
    highest_m: float = 1.8
    """Below a door's lintel."""
    range_m: float = 5.5

    def __post_init__(self) -> None:
        if not (0 < self.lowest_m < self.highest_m <= 3 and 1 <= self.range_m <= 8):
            raise ValueError("the height band must lie within 0 to 3 m, and the range in 1 to 8 m")


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """Rows run along y and columns along x, from the corner at `origin_m`."""

    cells: Array
    top_m: Array
    """How high each occupied cell's obstacle reaches within the band."""
    origin_m: tuple[float, float]

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """Least x, least y, greatest x, greatest y."""
        (x_m, y_m), (rows, columns) = self.origin_m, self.cells.shape
        return x_m, y_m, x_m + columns * CELL_M, y_m + rows * CELL_M

    def at(self, x_m: float, y_m: float) -> Cell:
        row = math.floor((y_m - self.origin_m[1]) / CELL_M)
        column = math.floor((x_m - self.origin_m[0]) / CELL_M)
        inside = 0 <= row < self.cells.shape[0] and 0 <= column < self.cells.shape[1]
        return Cell(self.cells[row, column]) if inside else Cell.UNKNOWN

    def centres_m(self, rows: Array, columns: Array) -> Array:
        return (np.stack([columns, rows], axis=-1) + 0.5) * CELL_M + self.origin_m

    def cropped(self) -> "OccupancyMap":
        """Without its unknown margins."""
        left, top, width, height = cv2.boundingRect(self.cells)
        crop = np.s_[top : top + max(height, 1), left : left + max(width, 1)]
        origin_m = (self.origin_m[0] + left * CELL_M, self.origin_m[1] + top * CELL_M)
        return OccupancyMap(self.cells[crop].copy(), self.top_m[crop].copy(), origin_m)


def map_room(room: EmptyRoom, pose: CameraPose, settings: MapSettings) -> OccupancyMap:
    """The map in the camera's floor frame."""
    half = math.ceil(settings.range_m / CELL_M)
    behind = math.ceil(2.0 / CELL_M)
    origin_m = (-half * CELL_M, -behind * CELL_M)
    layers = math.ceil((settings.highest_m - settings.lowest_m) / CELL_M)
    hits, misses = (np.zeros((half + behind, 2 * half, layers), np.uint16) for _ in range(2))
    floor_seen: Array = np.zeros(hits.shape[:2], np.uint8)
    corner = np.array([*origin_m, settings.lowest_m])
    camera = (np.array([0, 0, pose.height_m]) - corner) / CELL_M
    steady_mm = room.depth_mm.astype(np.float32)
    fleeting = np.mean(room.depths_mm > 0, axis=0) < 0.4
    for depth_mm in room.depths_mm:
        passing = fleeting | (depth_mm < 0.93 * steady_mm)
        depth_mm = np.where(passing, 0, depth_mm)
        points = room.intrinsics.back_project(_smooth(depth_mm), room.intrinsics.stride_for(280))
        ends = (pose.to_floor(points[points[..., 2] > 0]) - corner) / CELL_M
        _cast(camera, ends, settings.range_m / CELL_M, hits, misses, floor_seen)
    top_layer, free = _judge(hits, misses, max(2, len(room.depths_mm) // 3))
    occupied = _solid(top_layer > 0)
    free |= floor_seen
    free = cv2.morphologyEx(free, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    cells = np.where(occupied, Cell.OCCUPIED, free * Cell.FREE).astype(np.uint8)
    top_m = (occupied * (settings.lowest_m + top_layer * CELL_M)).astype(np.float32)
    return OccupancyMap(cells, top_m, origin_m).cropped()


def _smooth(depth_mm: Array) -> Array:
    """Evens out the steps in which far depth comes, which would stripe a table. Edges stay."""
    known = depth_mm > 0
    per_m: Array = np.where(known, 1000 / np.maximum(depth_mm, 1), 0).astype(np.float32)
    per_m = cv2.bilateralFilter(per_m, 9, _DEPTH_STEP_PER_M * 1.5, 4)
    return np.where(known, 1000 / np.maximum(per_m, 1e-3), 0)


def _solid(occupied: Array) -> Array:
    """Drops specks, and fills slits too narrow for a foot."""
    _, patches, stats, _ = cv2.connectedComponentsWithStats(occupied.view(np.uint8))
    occupied = occupied & (stats[:, cv2.CC_STAT_AREA] >= _MIN_PATCH_CELLS)[np.asarray(patches, int)]
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))
    return cv2.morphologyEx(occupied.view(np.uint8), cv2.MORPH_CLOSE, disc) > 0


@kernel
def _cast(
    camera: Array, ends: Array, reach: float, hits: Array, misses: Array, floor_seen: Array
) -> None:
    """Everything is in cells, from the grid's corner."""
    rows, columns, layers = hits.shape
    for ray in range(len(ends)):
        dx, dy, dz = ends[ray, 0] - camera[0], ends[ray, 1] - camera[1], ends[ray, 2] - camera[2]
        steps = int(max(abs(dx), abs(dy), abs(dz))) + 1
        last = min(steps, int(steps * reach / (math.hypot(dx, dy) + 1e-9)))
        for step in range(1, last + 1):
            share = step / steps
            column, row = int(camera[0] + share * dx), int(camera[1] + share * dy)
            layer = math.floor(camera[2] + share * dz)
            if not (0 <= row < rows and 0 <= column < columns) or layer >= layers:
                continue
            if layer < 0:
                floor_seen[row, column] |= step == steps
            elif step == steps:
                hits[row, column, layer] = min(hits[row, column, layer] + 1, 65535)
            else:
                misses[row, column, layer] = min(misses[row, column, layer] + 1, 65535)


@kernel
def _judge(hits: Array, misses: Array, min_hits: int) -> tuple[Array, Array]:
    rows, columns, layers = hits.shape
    top_layer, free = np.zeros((rows, columns), np.int32), np.zeros((rows, columns), np.uint8)
    for row in range(rows):
        for column in range(columns):
            for layer in range(layers):
                ended, passed = hits[row, column, layer], misses[row, column, layer]
                if ended >= min_hits and ended > _OCCUPIED_SHARE * (ended + passed):
                    top_layer[row, column] = layer + 1
                elif passed >= min_hits and layer * CELL_M < _FREE_BELOW_M:
                    free[row, column] = 1
    return top_layer, free
