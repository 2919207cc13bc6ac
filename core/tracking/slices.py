"""Sums over horizontal slices of each blob's points."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Array
from core.kernels import kernel
from core.tracking.background import Foreground
from core.tracking.plan_view import CELL_M, HIGHEST_M, LEFT_M, NEAR_M, PlanView

CROWN_M2 = 0.0012
"""The top of a blob is the level with this much surface above it, which ignores stray points."""
HEAD, SHOULDERS, TORSO, LEGS, FEET, UPPER, SHOES = range(7)
"""The torso is an adult's chest and belly, standing or seated. Upper is the top 40% of the blob.

Shoes are the feet, less whatever is too thin to be one: a cane.
"""
_FEET_BELOW_M = 0.22
_MIN_SHOE_M2, _COVERED_M2 = 0.008, 0.0006


class Slice(NamedTuple):
    """Area-weighted sums over the visible surface within one range of heights."""

    area: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float
    red: float
    green: float
    blue: float
    brightness_squared: float

    def behind(self, distance_m: float) -> Array:
        """The centroid, moved away from the camera."""
        return np.array([self.x, self.y]) * (1 / self.area + distance_m / self._range())

    def covariance_in_view(self) -> tuple[float, float, float]:
        """Along the line of sight, between the two directions, and across it."""
        x, y = self.x / self.area, self.y / self.area
        xx, xy, yy = (
            self.xx / self.area - x * x,
            self.xy / self.area - x * y,
            self.yy / self.area - y * y,
        )
        cos, sin = self.x / self._range(), self.y / self._range()
        along = xx * cos**2 + 2 * xy * sin * cos + yy * sin**2
        return along, (yy - xx) * sin * cos + xy * (cos**2 - sin**2), xx + yy - along

    def width_across_view_m(self) -> float:
        return math.sqrt(12 * max(self.covariance_in_view()[2], 1e-6))

    def greatest_width_m(self) -> float:
        along, between, across = self.covariance_in_view()
        return math.sqrt(
            12 * max((along + across) / 2 + math.hypot((along - across) / 2, between), 0)
        )

    def _range(self) -> float:
        return math.hypot(self.x, self.y) + 1e-12


class BlobSums(NamedTuple):
    """Each has a row for every label, 0 included."""

    top_m: Array
    change_m2: Array
    slices: Array
    box_px: Array
    top_cut: Array
    colour: Array


@kernel
def sum_blobs(
    foreground: Foreground, maps: PlanView, labels: Array, count: int, image: Array
) -> BlobSums:
    blobs, top_m = _blobs_and_tops(foreground, labels, count)
    change_m2, slices = np.zeros((count + 1, 4)), np.zeros((count + 1, 7, 10))
    box_px, top_cut = np.zeros((count + 1, 4)), np.zeros(count + 1, np.bool_)
    box_px[:, :2] = np.inf
    low_m2 = _area_near_floor(foreground, blobs, labels)
    for index in np.flatnonzero(blobs):
        blob, area = blobs[index], foreground.area_m2[index]
        row, column = foreground.pixel[index, 0], foreground.pixel[index, 1]
        x, y = 1.0 * foreground.position_m[index, 0], 1.0 * foreground.position_m[index, 1]
        top, z = top_m[blob], foreground.position_m[index, 2]
        red, green, blue = (
            1.0 * image[row, column, 0],
            1.0 * image[row, column, 1],
            1.0 * image[row, column, 2],
        )
        terms = (1.0, x, y, x * x, x * y, y * y, red, green, blue, ((red + green + blue) / 3) ** 2)
        change_m2[blob, foreground.change[index]] += area
        box_px[blob, 0], box_px[blob, 1] = min(box_px[blob, 0], column), min(box_px[blob, 1], row)
        box_px[blob, 2], box_px[blob, 3] = (
            max(box_px[blob, 2], column + 1),
            max(box_px[blob, 3], row + 1),
        )
        if top - z < 0.05 and (row < 2 or column < 2 or column > image.shape[1] - 3):
            top_cut[blob] = True
        within = (
            top - z < 0.18,
            0.24 < top - z < 0.42,
            0.28 < top - z < 0.68,
            0.2 * top < z < 0.45 * top,
            z < _FEET_BELOW_M,
            top - z < max(0.4 * top, 0.15),
        )
        for part in range(6):
            if within[part]:
                for term in range(10):
                    slices[blob, part, term] += area * terms[term]
        if z < _FEET_BELOW_M:
            share = _shoe_share(low_m2, x, y)
            for term in range(10):
                slices[blob, SHOES, term] += share * area * terms[term]
    return BlobSums(top_m, change_m2, slices, box_px, top_cut, _colour_sums(maps, labels, count))


@kernel
def _cell_of(x_m: float, y_m: float, grid: Array) -> tuple[int, int]:
    row, column = int((y_m - NEAR_M) / CELL_M), int((x_m - LEFT_M) / CELL_M)
    return min(row, grid.shape[0] - 1), min(column, grid.shape[1] - 1)


@kernel
def _area_near_floor(foreground: Foreground, blobs: Array, labels: Array) -> Array:
    low_m2, position_m = np.zeros(labels.shape, np.float32), foreground.position_m
    for index in range(len(blobs)):
        if blobs[index] and position_m[index, 2] < _FEET_BELOW_M:
            cell = _cell_of(position_m[index, 0], position_m[index, 1], labels)
            low_m2[cell] += foreground.area_m2[index]
    return low_m2


@kernel
def _shoe_share(low_m2: Array, x_m: float, y_m: float) -> float:
    """Each covered cell counts alike, so that a half-hidden foot weighs as much as the other."""
    row, column = _cell_of(x_m, y_m, low_m2)
    around = low_m2[max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3]
    return min(_COVERED_M2 / low_m2[row, column], 1.0) if around.sum() > _MIN_SHOE_M2 else 0.0


@kernel
def _colour_sums(maps: PlanView, labels: Array, count: int) -> Array:
    colour = np.zeros((count + 1, 4))
    for row in range(labels.shape[0]):
        for column in range(labels.shape[1]):
            if labels[row, column]:
                for channel in range(4):
                    colour[labels[row, column], channel] += maps.colour[row, column, channel]
    return colour


@kernel
def _blobs_and_tops(foreground: Foreground, labels: Array, count: int) -> tuple[Array, Array]:
    blobs = np.zeros(len(foreground.area_m2), np.int32)
    area_by_cm = np.zeros((count + 1, int(HIGHEST_M * 100) + 1))
    for index in np.flatnonzero(foreground.area_m2):
        x_m, y_m = foreground.position_m[index, 0], foreground.position_m[index, 1]
        blobs[index] = labels[_cell_of(x_m, y_m, labels)]
        level_cm = int(foreground.position_m[index, 2] * 100)
        area_by_cm[blobs[index], level_cm] += foreground.area_m2[index]
    top_m = np.zeros(count + 1)
    for blob in range(count + 1):
        above_m2 = 0.0
        for level_cm in range(area_by_cm.shape[1] - 1, -1, -1):
            above_m2 += area_by_cm[blob, level_cm]
            if above_m2 >= CROWN_M2:
                top_m[blob] = (
                    level_cm + 0.5 + (above_m2 - CROWN_M2) / area_by_cm[blob, level_cm]
                ) / 100
                break
    return blobs, np.minimum(top_m, HIGHEST_M)
