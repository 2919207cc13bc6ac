"""Finds doorways and narrow passages on the map."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from core.arrays import Array
from core.scene.occupancy import CELL_M, Cell, OccupancyMap
from core.scene.zones import Shape, Zone, ZoneKind

WIDEST_M = 0.9
_NARROWEST_M = 0.45
"""Nobody walks through less."""
_WALL_ABOVE_M = 1.5
_LONGEST_DOORWAY_M = 0.8
_APPROACH_M = 0.6
"""The zone reaches this far to each side, since people freeze on the way in."""


def suggest_zones(grid: OccupancyMap, existing: Sequence[Zone] = ()) -> list[Zone]:
    """Gaps between two obstacles with open floor on both sides, where no such zone lies yet."""
    occupied = grid.cells == Cell.OCCUPIED
    if not occupied.any():
        return []
    middles, lefts, rights = _gaps(grid, occupied)
    ridge = np.zeros(occupied.shape, bool)
    ridge[tuple(middles.T)] = True
    groups, count = ndimage.label(ndimage.binary_dilation(ridge, iterations=3))
    kinds = (ZoneKind.DOORWAY, ZoneKind.NARROW_PASSAGE, ZoneKind.IGNORED)
    taken = [zone for zone in existing if zone.kind in kinds]
    found: list[Zone] = []
    for group in range(1, count + 1):
        members = groups[tuple(middles.T)] == group
        zone = _zone(grid, lefts[members], rights[members])
        if zone and all(other.distance_m(zone.x_m, zone.y_m) > 0 for other in taken):
            found.append(zone)
    found.sort(key=lambda zone: (zone.kind is not ZoneKind.DOORWAY, zone.width_m))
    return [
        zone
        for index, zone in enumerate(found)
        if all(better.distance_m(zone.x_m, zone.y_m) > 0 for better in found[:index])
    ]


def _gaps(grid: OccupancyMap, occupied: Array) -> tuple[Array, Array, Array]:
    """Free cells halfway between two obstacles, and those obstacles: (n, 2) rows and columns."""
    clearance, nearest = ndimage.distance_transform_edt(~occupied, return_indices=True)
    width_m = (2 * clearance - 1) * CELL_M
    middles = np.argwhere(
        (grid.cells == Cell.FREE) & (width_m > _NARROWEST_M) & (width_m < WIDEST_M + CELL_M)
    )
    lefts = nearest[:, *middles.T].T
    opposite = np.clip(2 * middles - lefts, 0, np.array(occupied.shape) - 1)
    rights = nearest[:, *opposite.T].T
    between = np.linalg.norm(lefts + rights - 2 * middles, axis=1) <= 2.5
    return middles[between], lefts[between], rights[between]


def _zone(grid: OccupancyMap, lefts: Array, rights: Array) -> Zone | None:
    left_m, right_m = grid.centres_m(*lefts.T), grid.centres_m(*rights.T)
    spans_m = right_m - left_m
    widths_m = np.linalg.norm(spans_m, axis=1)  # an edge lies anywhere within its cell
    tight = widths_m <= widths_m.min() + 2 * CELL_M
    width_m = float(np.median(widths_m[tight]))
    doubled = np.exp(2j * np.arctan2(spans_m[tight, 1], spans_m[tight, 0]))  # either way across
    angle = float(np.angle(doubled.sum())) / 2
    through = np.array([-math.sin(angle), math.cos(angle)])
    middles_m = (left_m + right_m)[tight] / 2
    centre_m, length_m = middles_m.mean(axis=0), float(np.ptp(middles_m @ through))
    if not _NARROWEST_M <= width_m < WIDEST_M or not _leads_on(grid, centre_m, through, length_m):
        return None
    highest_m = ndimage.maximum_filter(grid.top_m, 7)
    walls = all(highest_m[*side[tight].T].max() > _WALL_ABOVE_M for side in (lefts, rights))
    is_doorway = walls and length_m < _LONGEST_DOORWAY_M
    kind = ZoneKind.DOORWAY if is_doorway else ZoneKind.NARROW_PASSAGE
    x_m, y_m, width_m, depth_m = np.round(
        [*centre_m, width_m, length_m + 2 * _APPROACH_M], 2
    ).tolist()
    upright = Zone(kind.label, kind, Shape.RECTANGLE, x_m, y_m, width_m, depth_m, direction_deg=90)
    return upright.turned_to(round(math.degrees(angle)))


def _leads_on(grid: OccupancyMap, centre_m: Array, through: Array, length_m: float) -> bool:
    """A niche or a corner is closed on one side."""
    steps_m = np.arange(0, length_m / 2 + _APPROACH_M, CELL_M)
    sides = [[grid.at(*(centre_m + sign * s * through)) for s in steps_m] for sign in (-1, 1)]
    blocked = any(Cell.OCCUPIED in side for side in sides)
    return not blocked and all(side[len(side) // 2] is Cell.FREE for side in sides)
