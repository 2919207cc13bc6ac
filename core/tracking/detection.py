"""Measures each labelled blob: how high it is, and where its torso's centre lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.tracking.background import NEARER, Foreground
from core.tracking.plan_view import PlanView
from core.tracking.slices import CROWN_M2, HEAD, TORSO, UPPER, Slice, sum_blobs

_TORSO_SECTION_M2 = 0.075
"""An adult trunk's cross-section, with the upper arms."""
_HEAD_SHARE = 0.3
_MAX_HEAD_WIDTH_M = 0.36
_MAX_SHOULDER_WIDTH_M = 0.62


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
    slices: Sequence[Slice]

    @property
    def has_head(self) -> bool:
        return self.top_width_m < _MAX_HEAD_WIDTH_M

    @property
    def is_slab(self) -> bool:
        """Too tall for a person, or tall and too wide at the top: a door, cupboard or curtain."""
        widest_m = _MAX_HEAD_WIDTH_M if self.height_m > 1.92 else _MAX_SHOULDER_WIDTH_M
        return self.height_m > 2.12 or (self.height_m > 1.4 and self.top_width_m > widest_m)


def detect(
    foreground: Foreground, maps: PlanView, labels: Array, count: int, image: Array
) -> list[Detection]:
    """`image` is the frame's colour at the working resolution."""
    sums = sum_blobs(foreground, maps, labels, count, image)
    scale = np.array([image.shape[1], image.shape[0]] * 2)
    detections = []
    for blob in range(1, count + 1):
        area_m2 = float(sums.change_m2[blob].sum())
        if area_m2 < 2 * CROWN_M2:
            continue
        slices = [Slice(*row) for row in sums.slices[blob].tolist()]
        top_m, top_cut = float(sums.top_m[blob]), bool(sums.top_cut[blob])
        position_m, sd_m = _torso_centre(slices[HEAD], slices[TORSO], slices[UPPER], top_m, top_cut)
        *rgb, weight = sums.colour[blob].tolist()
        detections.append(
            Detection(
                position_m=position_m,
                position_sd_m=sd_m,
                height_m=top_m,
                top_width_m=slices[HEAD].greatest_width_m(),
                area_m2=area_m2,
                nearer_m2=float(sums.change_m2[blob, NEARER]),
                colour=np.array(rgb) / weight if weight > 0.03 else None,
                box=tuple((sums.box_px[blob] / scale).tolist()),
                top_cut=top_cut,
                slices=slices,
            )
        )
    return detections


def _torso_centre(
    head: Slice, torso: Slice, upper: Slice, top_m: float, top_cut: bool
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
