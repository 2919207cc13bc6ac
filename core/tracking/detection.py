"""Measures each labelled blob: how high it is, and where its torso's centre lies."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Array
from core.kernels import kernel
from core.tracking.background import NEARER, Foreground
from core.tracking.plan_view import CELL_M, HIGHEST_M, LEFT_M, NEAR_M, PlanView

_CROWN_M2 = 0.0012
"""The top of a blob is the level with this much surface above it, which ignores stray points."""
_HEAD_BELOW_TOP_M = 0.18
_TORSO_BELOW_TOP_M = (0.28, 0.68)
"""The chest and belly of an adult, standing or seated."""
_TORSO_SECTION_M2 = 0.075
"""An adult trunk's cross-section, with the upper arms."""
_HEAD_SHARE = 0.3
_MAX_HEAD_WIDTH_M = 0.36
_MAX_SHOULDER_WIDTH_M = 0.62
_HEAD, _TORSO, _UPPER = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Detection:
    position_m: Array
    """The torso's centre in the floor frame."""
    position_sd_m: float
    height_m: float
    top_width_m: float
    area_m2: float
    nearer_m2: float
    """The surface that is clearly in front of a known background."""
    colour: Array | None
    box: tuple[float, float, float, float]
    """Left, top, right and bottom, as shares of the image."""
    top_cut: bool
    """The image ends below the head, so the true height may be greater."""

    @property
    def has_head(self) -> bool:
        return self.top_width_m < _MAX_HEAD_WIDTH_M

    @property
    def is_slab(self) -> bool:
        """Too tall for a person, or tall and too wide at the top: a door, cupboard or curtain."""
        widest_m = _MAX_HEAD_WIDTH_M if self.height_m > 1.92 else _MAX_SHOULDER_WIDTH_M
        return self.height_m > 2.12 or (self.height_m > 1.4 and self.top_width_m > widest_m)


class _Sums(NamedTuple):
    top_m: Array
    change_m2: Array
    moments: Array
    """For each blob and band, area-weighted sums of 1, x, y, xx, xy and yy."""
    box_px: Array
    top_cut: Array
    colour: Array


def detect(
    foreground: Foreground, maps: PlanView, labels: Array, count: int, image_shape: tuple[int, ...]
) -> list[Detection]:
    sums = _sum_blobs(foreground, maps, labels, count, image_shape[1])
    scale = np.array([image_shape[1], image_shape[0]] * 2)
    detections = []
    for blob in range(1, count + 1):
        area_m2 = float(sums.change_m2[blob].sum())
        if area_m2 < 2 * _CROWN_M2:
            continue
        head, torso, upper = (_Band(*row) for row in sums.moments[blob].tolist())
        position_m, sd_m = _torso_centre(head, torso, upper, sums.top_m[blob], sums.top_cut[blob])
        *rgb, weight = sums.colour[blob].tolist()
        detections.append(
            Detection(
                position_m=position_m,
                position_sd_m=sd_m,
                height_m=float(sums.top_m[blob]),
                top_width_m=head.greatest_width_m(),
                area_m2=area_m2,
                nearer_m2=float(sums.change_m2[blob, NEARER]),
                colour=np.array(rgb) / weight if weight > 0.03 else None,
                box=tuple((sums.box_px[blob] / scale).tolist()),
                top_cut=bool(sums.top_cut[blob]),
            )
        )
    return detections


class _Band(NamedTuple):
    """The visible surface within one range of heights."""

    area: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float

    def behind(self, distance_m: float) -> Array:
        """The centroid, moved away from the camera."""
        return np.array([self.x, self.y]) * (1 / self.area + distance_m / self._range())

    def width_across_view_m(self) -> float:
        xx, xy, yy = self._covariance()
        cos, sin = self.x / self._range(), self.y / self._range()
        return math.sqrt(12 * max(xx * sin**2 - 2 * xy * sin * cos + yy * cos**2, 1e-6))

    def greatest_width_m(self) -> float:
        xx, xy, yy = self._covariance()
        return math.sqrt(12 * max((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy), 0))

    def _range(self) -> float:
        return math.hypot(self.x, self.y) + 1e-12

    def _covariance(self) -> tuple[float, float, float]:
        x, y = self.x / self.area, self.y / self.area
        return self.xx / self.area - x * x, self.xy / self.area - x * y, self.yy / self.area - y * y


def _torso_centre(
    head: _Band, torso: _Band, upper: _Band, top_m: float, top_cut: bool
) -> tuple[Array, float]:
    """The centre, and the standard deviation to expect of it."""
    upright = top_m > 1.3 or top_cut or (top_m > 0.95 and head.greatest_width_m() < 0.3)
    if not upright:  # bent, crouched or lying: the trunk is the top of the blob
        return upper.behind(0.05), 0.06
    if torso.area < 0.03:  # hidden from the neck down
        return head.behind(0.07), 0.08
    # The camera sees the near side. On average that is half the body's thickness from its centre,
    # and a body seen edge on is narrower and thicker.
    half_thickness_m = _TORSO_SECTION_M2 / (2 * torso.width_across_view_m())
    centre_m = torso.behind(min(max(half_thickness_m, 0.08), 0.13))
    # Arms, thighs and a lean all pull that band away from the chest; the head pulls it back.
    if not top_cut:
        centre_m += _HEAD_SHARE * (head.behind(0.07) - centre_m)
    return centre_m, 0.025 if torso.area > 0.07 else 0.05


@kernel
def _sum_blobs(
    foreground: Foreground, maps: PlanView, labels: Array, count: int, columns: int
) -> _Sums:
    blobs, top_m = _blobs_and_tops(foreground, labels, count)
    change_m2, moments = np.zeros((count + 1, 4)), np.zeros((count + 1, 3, 6))
    box_px, top_cut = np.zeros((count + 1, 4)), np.zeros(count + 1, np.bool_)
    box_px[:, :2] = np.inf
    for index in np.flatnonzero(blobs):
        blob, area = blobs[index], foreground.area_m2[index]
        row, column = foreground.pixel[index, 0], foreground.pixel[index, 1]
        x, y = 1.0 * foreground.position_m[index, 0], 1.0 * foreground.position_m[index, 1]
        below_m = top_m[blob] - foreground.position_m[index, 2]
        change_m2[blob, foreground.change[index]] += area
        box_px[blob, 0], box_px[blob, 1] = min(box_px[blob, 0], column), min(box_px[blob, 1], row)
        box_px[blob, 2] = max(box_px[blob, 2], column + 1)
        box_px[blob, 3] = max(box_px[blob, 3], row + 1)
        if below_m < 0.05 and (row < 2 or column < 2 or column > columns - 3):
            top_cut[blob] = True
        for band, inside in (
            (_HEAD, below_m < _HEAD_BELOW_TOP_M),
            (_TORSO, _TORSO_BELOW_TOP_M[0] < below_m < _TORSO_BELOW_TOP_M[1]),
            (_UPPER, below_m < max(0.4 * top_m[blob], 0.15)),
        ):
            if inside:
                for term, value in enumerate((1.0, x, y, x * x, x * y, y * y)):
                    moments[blob, band, term] += area * value
    colour = np.zeros((count + 1, 4))
    for row in range(labels.shape[0]):
        for column in range(labels.shape[1]):
            if labels[row, column]:
                for channel in range(4):
                    colour[labels[row, column], channel] += maps.colour[row, column, channel]
    return _Sums(top_m, change_m2, moments, box_px, top_cut, colour)


@kernel
def _blobs_and_tops(foreground: Foreground, labels: Array, count: int) -> tuple[Array, Array]:
    blobs = np.zeros(len(foreground.area_m2), np.int32)
    area_by_cm = np.zeros((count + 1, int(HIGHEST_M * 100) + 1))
    for index in np.flatnonzero(foreground.area_m2):
        row = min(int((foreground.position_m[index, 1] - NEAR_M) / CELL_M), labels.shape[0] - 1)
        column = min(int((foreground.position_m[index, 0] - LEFT_M) / CELL_M), labels.shape[1] - 1)
        blobs[index] = labels[row, column]
        level_cm = int(foreground.position_m[index, 2] * 100)
        area_by_cm[blobs[index], level_cm] += foreground.area_m2[index]
    top_m = np.zeros(count + 1)
    for blob in range(count + 1):
        top_m[blob] = (np.cumsum(area_by_cm[blob, ::-1]) >= _CROWN_M2).sum() / 100
    return blobs, top_m
