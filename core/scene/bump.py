"""Notices that a camera has been knocked out of its pose.

Once a second, the frame is registered to a reference by point-to-plane ICP with projective
matching (Newcombe et al., 2011). People and moved furniture fit no common motion, and drop out.
"""

import math
from typing import NamedTuple

import cv2
import numpy as np

from core.arrays import Array
from core.scene.surface import surface_of
from core.sensors.camera import Frame, Intrinsics

_CHECK_EVERY_S = 1.0
"""How often a frame is compared with the reference."""
_CHECKS_TO_AGREE = 5
"""This many checks in a row must contradict the verdict before it changes."""
_TURNED_DEG = 1.8
"""In its first seconds a real Kinect's depth can warp as if it had turned by about 1.5°."""
_SHIFTED_M = 0.15
"""A camera that has shifted further has moved."""

_REFERENCE_FOCAL_PX = 140
"""Sets the resolution at which the reference is kept."""
_SAMPLE_STEP = 3
"""A frame is sampled at every this many of the reference's rows and columns."""
_MIN_SHARED_POINTS = 200
"""With fewer points that have depth in both images, a check gives no verdict."""
_NOISE_M = 0.02
"""The depth noise allowed for at the lens."""
_NOISE_PER_M = 0.004
"""Times depth squared: how that allowance grows with distance."""

_CLEARLY_BEHIND_NOISES = 3
"""A point this many times the noise beyond the reference is behind it."""
_MAX_SHARE_BEHIND = 0.3
"""Whatever comes into a room is in front of what was there. Much seen behind it is a new view."""
_MIN_FITTING_SHARE = 0.25
"""A motion that fits a smaller share of the points is not believed."""
_MIN_GAINED_SHARE = 0.02
"""A motion must fit this much more of the points than no motion does."""
_NEW_VIEW_UNCHANGED_SHARE = 0.2
"""Where no motion fits and less than this is unchanged, the view is new or blocked."""
_BLOCKED_WITHIN_M = 1.2
"""A view whose median depth is no more than this is blocked by something near the lens."""

_ICP_CUTOFFS_IN_NOISES = (8, 5, 3, 2, 1.5, 1, 1)
"""For each iteration, how far off the reference a point may lie and still count."""
_ICP_DAMPING = 1e-2
"""A share of the summed weights. It holds still any motion that the room's planes cannot show."""
_UNMATCHED_OFFSET_M = 1e3
"""Given to a point with no reference at its pixel, so that it has no weight."""


class _Registration(NamedTuple):
    """The camera motion that fits a frame best, and the share of the points that it fits."""

    turn_rad: float
    shift_m: float
    fitting_share: float


class BumpDetector:
    """Compares a camera's frames with a depth image that it took in its known pose."""

    def __init__(self, intrinsics: Intrinsics, reference_mm: Array) -> None:
        self.moved = False
        self._intrinsics = intrinsics
        self._stride = intrinsics.stride_for(_REFERENCE_FOCAL_PX)
        self._points, self._normals = surface_of(reference_mm, intrinsics, self._stride)
        self._next_check_s = -math.inf
        self._contrary_checks = 0

    def update(self, frame: Frame) -> bool:
        """Whether the camera is out of its pose. Putting it back clears this."""
        if frame.time_s < self._next_check_s:
            return self.moved
        self._next_check_s = frame.time_s + _CHECK_EVERY_S
        looks_moved = self._looks_moved(frame.depth_mm)
        if looks_moved is None or looks_moved == self.moved:
            self._contrary_checks = 0
        else:
            self._contrary_checks += 1
        if self._contrary_checks >= _CHECKS_TO_AGREE:
            self.moved = not self.moved
            self._contrary_checks = 0
        return self.moved

    def _looks_moved(self, depth_mm: Array) -> bool | None:
        """One frame's verdict, or None where too little of the room can be seen to tell."""
        points = self._intrinsics.back_project(depth_mm, _SAMPLE_STEP * self._stride).reshape(-1, 3)
        reference_m = self._points[::_SAMPLE_STEP, ::_SAMPLE_STEP, 2].ravel()
        shared = (points[:, 2] > 0) & (reference_m > 0)
        if shared.sum() < _MIN_SHARED_POINTS:
            return None
        points = points[shared]
        reference_m = reference_m[shared]
        depth_m = points[:, 2]
        behind_noises = (depth_m - reference_m) / _noise_m(reference_m)
        unchanged_share = float(np.mean(np.abs(behind_noises) < 1))
        behind_share = np.mean(behind_noises > _CLEARLY_BEHIND_NOISES)
        if behind_share > max(_MAX_SHARE_BEHIND, unchanged_share):
            return True
        if unchanged_share >= 1 - _MIN_GAINED_SHARE:
            return False
        motion = self._register(points)
        if motion.fitting_share < _MIN_FITTING_SHARE:
            # Tipped towards the floor, unless people near the lens hide the room.
            is_blocked = np.median(depth_m) <= _BLOCKED_WITHIN_M
            return True if unchanged_share < _NEW_VIEW_UNCHANGED_SHARE and not is_blocked else None
        is_displaced = math.degrees(motion.turn_rad) > _TURNED_DEG or motion.shift_m > _SHIFTED_M
        return is_displaced and motion.fitting_share > unchanged_share + _MIN_GAINED_SHARE

    def _register(self, points: Array) -> _Registration:
        rotation = np.eye(3)
        shift_m = np.zeros(3)
        noise_m = _noise_m(points[:, 2])
        for cutoff in _ICP_CUTOFFS_IN_NOISES:
            moved = points @ rotation.T + shift_m
            offsets_m, normals = self._offsets(moved)
            weights = np.maximum(1 - (offsets_m / (cutoff * noise_m)) ** 2, 0) / noise_m
            jacobian = np.hstack([np.cross(moved, normals), normals]) * weights[:, None]
            damping = _ICP_DAMPING * np.sum(weights**2) + 1e-9
            normal_matrix = jacobian.T @ jacobian + np.eye(6) * damping
            step = np.linalg.solve(normal_matrix, -jacobian.T @ (offsets_m * weights))
            turn_step_rad, shift_step_m = np.split(step, 2)
            step_rotation, _ = cv2.Rodrigues(turn_step_rad)
            rotation = step_rotation @ rotation
            shift_m = step_rotation @ shift_m + shift_step_m
        rotation_vector, _ = cv2.Rodrigues(rotation)
        return _Registration(
            turn_rad=float(np.linalg.norm(rotation_vector)),
            shift_m=float(np.linalg.norm(shift_m)),
            fitting_share=float(np.mean(np.abs(offsets_m) < noise_m)),
        )

    def _offsets(self, points: Array) -> tuple[Array, Array]:
        """How far each point lies off the reference surface at its pixel, and that normal."""
        pixels = np.rint(self._intrinsics.project(points) / self._stride)
        height, width, _ = self._points.shape
        columns, rows = np.clip(np.nan_to_num(pixels), 0, (width - 1, height - 1)).astype(int).T
        targets = self._points[rows, columns]
        normals = self._normals[rows, columns]
        offsets_m = np.sum((points - targets) * normals, axis=1)
        return np.where(targets[:, 2] > 0, offsets_m, _UNMATCHED_OFFSET_M), normals


def _noise_m(depth_m: Array) -> Array:
    return _NOISE_M + _NOISE_PER_M * depth_m**2
