"""Divides the plan view into blobs, and a blob with several heads among them."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from core.arrays import Array
from core.tracking.plan_view import CELL_M, PlanView


@dataclass(frozen=True)
class SegmentationSettings:
    min_density_m2: float = 0.0025
    """Surface in a 15 cm square, below which a cell is noise."""
    min_blob_m2: float = 0.03
    lowest_head_m: float = 0.95
    """A short person's, seated and slumped."""
    heads_apart_m: float = 0.33
    dip_between_heads_m: float = 0.13
    """The drop towards the shoulders. The back of someone who bends has none."""
    min_below_head_m2: float = 0.07
    """Surface around a second head: more than a raised arm has."""


_Cell = tuple[int, int]
_SQUARE = np.ones((3, 3), np.uint8)
_HEAD_DISC = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))
_BODY_CELLS = 9


def segment(maps: PlanView, settings: SegmentationSettings) -> tuple[Array, int]:
    """A label for each cell, from 1, with 0 for none; and the number of labels."""
    labels = np.zeros(maps.height_m.shape, np.int32)
    left, top, width, height = cv2.boundingRect((maps.occupancy_m2 > 0).view(np.uint8))
    if not width:
        return labels, 0
    crop = np.s_[max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
    occupancy_m2 = maps.occupancy_m2[crop]
    dense = cv2.boxFilter(occupancy_m2, -1, (3, 3), normalize=False) > settings.min_density_m2
    height_m = cv2.dilate(maps.height_m[crop] * dense, _SQUARE)
    blob_count, blobs = cv2.connectedComponents((height_m > 0).view(np.uint8))
    areas_m2 = np.bincount(blobs.ravel(), occupancy_m2.ravel(), blob_count)
    peaks = _peaks(height_m, maps.height_m[crop], settings)
    around_m2 = cv2.boxFilter(occupancy_m2, -1, (_BODY_CELLS, _BODY_CELLS), normalize=False)
    count = 0
    for blob in np.flatnonzero(areas_m2[1:] >= settings.min_blob_m2) + 1:
        heads = _heads([p for p in peaks if blobs[p] == blob], height_m, around_m2, settings)
        cells = np.nonzero(blobs == blob)
        labels[crop][cells] = count + 1 + _nearest(cells, heads)
        count += max(len(heads), 1)
    return labels, count


def _peaks(height_m: Array, raw_height_m: Array, settings: SegmentationSettings) -> list[_Cell]:
    """Local maxima of the height map, highest first."""
    highest_m = cv2.dilate(height_m, _HEAD_DISC)
    rows, columns = np.nonzero((raw_height_m == highest_m) & (height_m > settings.lowest_head_m))
    order = np.argsort(-height_m[rows, columns], kind="stable")
    return list(zip(rows[order].tolist(), columns[order].tolist(), strict=True))


def _heads(
    peaks: list[_Cell], height_m: Array, around_m2: Array, settings: SegmentationSettings
) -> list[_Cell]:
    heads = peaks[:1]
    for peak in peaks[1:]:
        if around_m2[peak] >= settings.min_below_head_m2 and all(
            _are_two(peak, head, height_m, settings) for head in heads
        ):
            heads.append(peak)
    return heads


def _are_two(lower: _Cell, higher: _Cell, height_m: Array, settings: SegmentationSettings) -> bool:
    cells = math.dist(lower, higher)
    if cells * CELL_M < settings.heads_apart_m:
        return False
    rows, columns = np.rint(np.linspace(lower, higher, math.ceil(cells) + 1)).astype(int).T
    return bool(height_m[lower] - height_m[rows, columns].min() >= settings.dip_between_heads_m)


def _nearest(cells: tuple[Array, ...], heads: list[_Cell]) -> Array | int:
    if len(heads) < 2:
        return 0
    return np.argmin([(cells[0] - r) ** 2 + (cells[1] - c) ** 2 for r, c in heads], axis=0)
