"""Finds doorways and narrow passages on the map."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from core.arrays import Array
from core.scene.occupancy import CELL_M, Cell, OccupancyMap
from core.scene.zones import Shape, Zone, ZoneKind

WIDEST_M = 0.9
"""A gap this wide or wider is not narrow."""
_NARROWEST_M = 0.45
"""Nobody walks through less."""
_WALL_ABOVE_M = 1.5
"""An obstacle that reaches higher is a wall. A doorway has one on each side."""
_WALL_SEARCH_CELLS = 7
"""The side of the square around a gap's edge in which a wall is looked for."""
_LONGEST_DOORWAY_M = 0.8
"""A longer gap between walls is a passage."""
_APPROACH_M = 0.6
"""The zone reaches this far to each side, since people freeze on the way in."""
_JOIN_CELLS = 3
"""Midpoints are grown by this much, and those that then touch belong to one gap."""
_MAX_ASYMMETRY_CELLS = 2.5
"""A cell is midway between two obstacles if its offsets to them cancel to within this."""
_WIDTH_SLACK_M = 2 * CELL_M
"""Widths this near the least count as the tightest, since an edge lies anywhere within its cell."""
_PREEMPTING_KINDS = (ZoneKind.DOORWAY, ZoneKind.NARROW_PASSAGE, ZoneKind.IGNORED)
"""Nothing is suggested within an existing zone of these kinds."""


class _Gaps(NamedTuple):
    """Free cells halfway between two obstacles, and those obstacles: (n, 2) rows and columns."""

    middles: Array
    lefts: Array
    rights: Array


def suggest_zones(grid: OccupancyMap, existing: Sequence[Zone] = ()) -> list[Zone]:
    """Gaps between two obstacles with open floor on both sides, where no such zone lies yet.

    Doorways come first, and then the narrowest.
    """
    occupied = grid.cells == Cell.OCCUPIED
    if not occupied.any():
        return []
    gaps = _find_gaps(grid, occupied)
    ridge = np.zeros(occupied.shape, bool)
    ridge[*gaps.middles.T] = True
    groups, count = ndimage.label(ndimage.binary_dilation(ridge, iterations=_JOIN_CELLS))
    preempting = [zone for zone in existing if zone.kind in _PREEMPTING_KINDS]
    found: list[Zone] = []
    for group in range(1, count + 1):
        members = groups[*gaps.middles.T] == group
        zone = _zone_between(grid, gaps.lefts[members], gaps.rights[members])
        if zone and _is_centred_outside(zone, preempting):
            found.append(zone)
    found.sort(key=lambda zone: (zone.kind is not ZoneKind.DOORWAY, zone.width_m))
    return [zone for index, zone in enumerate(found) if _is_centred_outside(zone, found[:index])]


def _is_centred_outside(zone: Zone, others: Sequence[Zone]) -> bool:
    return all(other.distance_m(zone.x_m, zone.y_m) > 0 for other in others)


def _find_gaps(grid: OccupancyMap, occupied: Array) -> _Gaps:
    clearance_cells, nearest = ndimage.distance_transform_edt(~occupied, return_indices=True)
    width_m = (2 * clearance_cells - 1) * CELL_M
    middles = np.argwhere(
        (grid.cells == Cell.FREE) & (width_m > _NARROWEST_M) & (width_m < WIDEST_M + CELL_M)
    )
    lefts = nearest[:, *middles.T].T
    opposite = np.clip(2 * middles - lefts, 0, np.array(occupied.shape) - 1)
    rights = nearest[:, *opposite.T].T
    is_midway = np.linalg.norm(lefts + rights - 2 * middles, axis=1) <= _MAX_ASYMMETRY_CELLS
    return _Gaps(middles[is_midway], lefts[is_midway], rights[is_midway])


def _zone_between(grid: OccupancyMap, lefts: Array, rights: Array) -> Zone | None:
    """The zone over the tightest part of one gap, or None where that is no way through."""
    left_m = grid.centres_m(*lefts.T)
    right_m = grid.centres_m(*rights.T)
    spans_m = right_m - left_m
    widths_m = np.linalg.norm(spans_m, axis=1)
    tight = widths_m <= widths_m.min() + _WIDTH_SLACK_M
    width_m = float(np.median(widths_m[tight]))
    across_rad = _mean_axis_rad(spans_m[tight])
    through = np.array([-math.sin(across_rad), math.cos(across_rad)])
    middles_m = (left_m + right_m)[tight] / 2
    centre_m = middles_m.mean(axis=0)
    length_m = float(np.ptp(middles_m @ through))
    if not _NARROWEST_M <= width_m < WIDEST_M:
        return None
    if not _is_open_at_both_ends(grid, centre_m, through, length_m):
        return None
    highest_m = ndimage.maximum_filter(grid.top_m, _WALL_SEARCH_CELLS)
    has_walls = all(highest_m[*side[tight].T].max() > _WALL_ABOVE_M for side in (lefts, rights))
    is_doorway = has_walls and length_m < _LONGEST_DOORWAY_M
    kind = ZoneKind.DOORWAY if is_doorway else ZoneKind.NARROW_PASSAGE
    depth_m = length_m + 2 * _APPROACH_M
    x_m, y_m, width_m, depth_m = np.round([*centre_m, width_m, depth_m], 2).tolist()
    unturned = Zone(kind.label, kind, Shape.RECTANGLE, x_m, y_m, width_m, depth_m, direction_deg=90)
    return unturned.turned_to(round(math.degrees(across_rad)))


def _mean_axis_rad(vectors: Array) -> float:
    """The mean direction of (n, 2) vectors. Doubling the angles makes opposite ones count alike."""
    x, y = vectors.T
    return float(np.angle(np.exp(2j * np.arctan2(y, x)).sum())) / 2


def _is_open_at_both_ends(
    grid: OccupancyMap, centre_m: Array, through: Array, length_m: float
) -> bool:
    """False for a niche or a corner, which is closed on one side."""
    steps_m = np.arange(0, length_m / 2 + _APPROACH_M, CELL_M)
    for direction in (-through, through):
        cells = [grid.at(*(centre_m + step_m * direction)) for step_m in steps_m]
        if Cell.OCCUPIED in cells or cells[len(cells) // 2] is not Cell.FREE:
            return False
    return True
