"""Places one camera relative to another from a walk that both of them saw."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.scene.pose import Placement

MIN_WALK_M = 1.5
"""Seen by both. A shorter walk leaves the angle uncertain by more than 2°."""
MAX_RESIDUAL_M = 0.15

_MIN_PAIRS = 8
_MAX_FRAME_GAP_S = 0.4


@dataclass(frozen=True)
class Alignment:
    placement: Placement
    residual_m: float
    """Root mean square distance between the two cameras' positions, once aligned."""
    walk_m: float
    """The extent of the part of the walk that both saw."""

    @property
    def is_trustworthy(self) -> bool:
        return self.walk_m >= MIN_WALK_M and self.residual_m <= MAX_RESIDUAL_M


def align(in_home: Array, in_camera: Array) -> Alignment | None:
    """Each path has rows of time, x and y. None until they share enough moments."""
    home_m, camera_m = _simultaneous(in_home, in_camera)
    if len(home_m) < _MIN_PAIRS:
        return None
    # Standing still would otherwise outvote the walk.
    _, places, counts = np.unique(home_m // 0.25, axis=0, return_inverse=True, return_counts=True)
    weights = even = 1 / counts[places.ravel()]
    for _ in range(6):
        placement = _rigid_fit(home_m, camera_m, weights)
        errors_m = np.linalg.norm(placement.to_home(camera_m) - home_m, axis=1)
        weights = even / (1 + (errors_m / max(np.median(errors_m), 0.02)) ** 2)
    kept = errors_m <= np.quantile(errors_m, 0.9, weights=even, method="inverted_cdf")
    residual_m = float(np.sqrt(np.average(errors_m[kept] ** 2, weights=even[kept])))
    return Alignment(placement, residual_m, float(np.hypot(*np.ptp(home_m[kept], axis=0))))


def _simultaneous(in_home: Array, in_camera: Array) -> tuple[Array, Array]:
    if len(in_home) < 2 or not len(in_camera):
        return np.empty((0, 2)), np.empty((0, 2))
    times_s = in_home[:, 0]
    after = np.clip(np.searchsorted(times_s, in_camera[:, 0]), 1, len(times_s) - 1)
    before_s, after_s = times_s[after - 1], times_s[after]
    shared = (before_s <= in_camera[:, 0]) & (in_camera[:, 0] <= after_s)
    shared &= after_s - before_s <= _MAX_FRAME_GAP_S
    home_m = [np.interp(in_camera[shared, 0], times_s, in_home[:, axis]) for axis in (1, 2)]
    return np.column_stack(home_m), in_camera[shared, 1:]


def _rigid_fit(home_m: Array, camera_m: Array, weights: Array) -> Placement:
    """Least squares, with points as complex numbers so that a turn is a product."""
    home, camera = home_m @ (1, 1j), camera_m @ (1, 1j)
    home_mean, camera_mean = np.average(home, weights=weights), np.average(camera, weights=weights)
    yaw = float(np.angle(np.sum(weights * (home - home_mean) * np.conj(camera - camera_mean))))
    shift = complex(home_mean - np.exp(1j * yaw) * camera_mean)
    return Placement(round(shift.real, 3), round(shift.imag, 3), round(math.degrees(yaw), 2))
