"""Measures each labelled blob: how high it is, and where its torso's centre lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.tracking.background import NEARER, Foreground
from core.tracking.plan_view import PlanView
from core.tracking.slices import CROWN_M2, HEAD, TORSO, UPPER, Slice, sum_blobs

HEAD_HALF_THICKNESS_M = 0.07
"""From the head's visible surface to its centre."""

_MIN_BLOB_M2 = 2 * CROWN_M2
"""A smaller blob has too little surface for its top to be found."""
_MIN_COLOURED_M2 = 0.03
"""With no more surface than this at the height of a shirt, a blob is given no colour."""

_MAX_HEAD_WIDTH_M = 0.36
"""A blob whose top is any wider shows no head."""
_MAX_SHOULDER_WIDTH_M = 0.62
"""The widest top that a tall blob can have and still be a person."""
_SLAB_ABOVE_M = 1.4
"""A lower blob is never a slab: it may be someone who bends or lies."""
_HEAD_NEEDED_ABOVE_M = 1.92
"""A taller blob is a slab unless its top is as narrow as a head."""
_TALLEST_PERSON_M = 2.12
"""A taller blob is a slab whatever its shape."""

_UPRIGHT_ABOVE_M = 1.3
"""A taller blob has an upright trunk whatever its shape."""
_SEATED_UPRIGHT_ABOVE_M = 0.95
"""Down to this height a trunk is still upright if a narrow head tops it."""
_NARROW_HEAD_M = 0.3
"""The width under which a low blob's top is taken for a head alone."""
_MIN_TORSO_M2 = 0.03
"""With less of the torso in view, the position is taken from the head."""
_CLEAR_TORSO_M2 = 0.07
"""With more of the torso in view, the position is at its most precise."""
_TORSO_SECTION_M2 = 0.075
"""An adult trunk's cross-section, with the upper arms."""
_MIN_HALF_THICKNESS_M = 0.08
"""From the visible surface to the centre of a trunk that is seen from the front or back."""
_MAX_HALF_THICKNESS_M = 0.13
"""The same for a trunk that is seen edge on."""
_BENT_HALF_THICKNESS_M = 0.05
"""The same, across the floor, for a trunk that is not upright."""
_HEAD_SHARE = 0.3
"""The head's weight in the position, against the torso's."""

# The position's standard deviation, by what it was measured on.
_CLEAR_TORSO_SD_M = 0.025
_PARTIAL_TORSO_SD_M = 0.05
_BENT_TRUNK_SD_M = 0.06
_HEAD_ONLY_SD_M = 0.08


@dataclass(frozen=True, eq=False)
class Detection:
    """One blob in one frame, which may or may not be a person."""

    position_m: Array
    """The torso's centre in the floor frame."""
    position_sd_m: float
    height_m: float
    top_width_m: float
    area_m2: float
    """The visible surface."""
    nearer_m2: float
    """The surface that is clearly in front of a known background."""
    colour: Array | None
    """Mean R, G and B at the height of a shirt."""
    box: tuple[float, float, float, float]
    """Left, top, right and bottom, as shares of the image."""
    top_cut: bool
    """The image ends below the head, so the true height may be greater."""
    slices: Sequence[Slice]
    """Indexed by HEAD, TORSO and the other parts in `core.tracking.slices`."""

    @property
    def has_head(self) -> bool:
        return self.top_width_m < _MAX_HEAD_WIDTH_M

    @property
    def is_slab(self) -> bool:
        """Too tall for a person, or tall and too wide at the top: a door, cupboard or curtain."""
        if self.height_m > _TALLEST_PERSON_M:
            return True
        if self.height_m > _HEAD_NEEDED_ABOVE_M:
            return self.top_width_m > _MAX_HEAD_WIDTH_M
        return self.height_m > _SLAB_ABOVE_M and self.top_width_m > _MAX_SHOULDER_WIDTH_M


def detect(
    foreground: Foreground, maps: PlanView, labels: Array, count: int, image: Array
) -> list[Detection]:
    """A detection for each of the `count` labelled blobs that is large enough to measure.

    `image` is the frame's colour at the working resolution.
    """
    sums = sum_blobs(foreground, maps, labels, count, image)
    rows, columns, _ = image.shape
    box_scale_px = np.array([columns, rows, columns, rows])
    detections = []
    for blob in range(1, count + 1):
        area_m2 = float(sums.change_m2[blob].sum())
        if area_m2 < _MIN_BLOB_M2:
            continue
        slices = [Slice(*row) for row in sums.slices[blob].tolist()]
        top_m = float(sums.top_m[blob])
        top_cut = bool(sums.top_cut[blob])
        position_m, sd_m = _torso_centre(slices[HEAD], slices[TORSO], slices[UPPER], top_m, top_cut)
        *rgb, coloured_m2 = sums.colour[blob].tolist()
        detections.append(
            Detection(
                position_m=position_m,
                position_sd_m=sd_m,
                height_m=top_m,
                top_width_m=slices[HEAD].greatest_width_m(),
                area_m2=area_m2,
                nearer_m2=float(sums.change_m2[blob, NEARER]),
                colour=np.array(rgb) / coloured_m2 if coloured_m2 > _MIN_COLOURED_M2 else None,
                box=tuple((sums.box_px[blob] / box_scale_px).tolist()),
                top_cut=top_cut,
                slices=slices,
            )
        )
    return detections


def _torso_centre(
    head: Slice, torso: Slice, upper: Slice, top_m: float, top_cut: bool
) -> tuple[Array, float]:
    """The centre in the floor frame, and the standard deviation to expect of it, in metres."""
    is_upright = (
        top_m > _UPRIGHT_ABOVE_M
        or top_cut
        or (top_m > _SEATED_UPRIGHT_ABOVE_M and head.greatest_width_m() < _NARROW_HEAD_M)
    )
    if not is_upright:  # bent, crouched or lying: the trunk is the top of the blob
        return upper.centroid_pushed_back_m(_BENT_HALF_THICKNESS_M), _BENT_TRUNK_SD_M
    if torso.area < _MIN_TORSO_M2:  # hidden from the neck down
        return head.centroid_pushed_back_m(HEAD_HALF_THICKNESS_M), _HEAD_ONLY_SD_M
    # The camera sees the near side. On average that is half the body's thickness from its centre,
    # and a body seen edge on is narrower and thicker.
    half_thickness_m = _TORSO_SECTION_M2 / (2 * torso.width_across_view_m())
    half_thickness_m = min(max(half_thickness_m, _MIN_HALF_THICKNESS_M), _MAX_HALF_THICKNESS_M)
    centre_m = torso.centroid_pushed_back_m(half_thickness_m)
    # Arms, thighs and a lean all pull that band away from the chest; the head pulls it back.
    if not top_cut:
        centre_m += _HEAD_SHARE * (head.centroid_pushed_back_m(HEAD_HALF_THICKNESS_M) - centre_m)
    return centre_m, _CLEAR_TORSO_SD_M if torso.area > _CLEAR_TORSO_M2 else _PARTIAL_TORSO_SD_M
