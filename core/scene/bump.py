"""Notices that a camera has been knocked out of its pose.

Once a second, the frame is registered to a reference by point-to-plane ICP with projective
matching (Newcombe et al., 2011). People and moved furniture fit no common motion, and drop out.
"""

import math

import cv2
import numpy as np

from core.arrays import Array
from core.scene.surface import surface_of
from core.sensors.camera import Frame, Intrinsics

_CHECK_EVERY_S = 1.0
_CHECKS_TO_AGREE = 5
_TURNED_DEG = 1.8
"""In its first seconds a real Kinect's depth can warp as if it had turned by about 1.5°."""
_SHIFTED_M = 0.15
_MIN_FITTING_SHARE, _BETTER_FIT = 0.25, 0.02
_MAX_SHARE_BEHIND = 0.3
"""Whatever comes into a room is in front of what was there. Much seen behind it is a new view."""


class BumpDetector:
    def __init__(self, intrinsics: Intrinsics, reference_mm: Array) -> None:
        self.moved = False
        self._intrinsics = intrinsics
        self._stride = intrinsics.stride_for(140)
        self._points, self._normals = surface_of(reference_mm, intrinsics, self._stride)
        self._next_check_s = -math.inf
        self._dissent = 0

    def update(self, frame: Frame) -> bool:
        """Whether the camera is out of its pose. Putting it back clears this."""
        if frame.time_s >= self._next_check_s:
            self._next_check_s = frame.time_s + _CHECK_EVERY_S
            verdict = self._looks_moved(frame.depth_mm)
            self._dissent = 0 if verdict in (None, self.moved) else self._dissent + 1
            if self._dissent >= _CHECKS_TO_AGREE:
                self.moved, self._dissent = not self.moved, 0
        return self.moved

    def _looks_moved(self, depth_mm: Array) -> bool | None:
        """None where too little of the room can be seen to tell."""
        stride = 3 * self._stride
        points = self._intrinsics.back_project(depth_mm, stride).reshape(-1, 3)
        was_m = self._points[::3, ::3, 2].ravel()
        shared = (points[:, 2] > 0) & (was_m > 0)
        if shared.sum() < 200:
            return None
        points, was_m = points[shared], was_m[shared]
        differs = (points[:, 2] - was_m) / (0.02 + 0.004 * was_m**2)
        unchanged = float(np.mean(np.abs(differs) < 1))
        if np.mean(differs > 3) > max(_MAX_SHARE_BEHIND, unchanged):
            return True
        if unchanged >= 1 - _BETTER_FIT:
            return False
        turn, shift_m, fitting = self._register(points)
        if fitting < _MIN_FITTING_SHARE:
            # Tipped towards the floor, unless people near the lens hide the room.
            return True if unchanged < 0.2 and np.median(points[:, 2]) > 1.2 else None
        displaced = math.degrees(turn) > _TURNED_DEG or shift_m > _SHIFTED_M
        return displaced and fitting > unchanged + _BETTER_FIT

    def _register(self, points: Array) -> tuple[float, float, float]:
        """The turn in radians and the shift that fit best, and the share of points they fit."""
        rotation, shift = np.eye(3), np.zeros(3)
        noise_m = 0.02 + 0.004 * points[:, 2] ** 2
        for leniency in (8, 5, 3, 2, 1.5, 1, 1):
            moved = points @ rotation.T + shift
            offsets_m, normals = self._offsets(moved)
            weights = np.maximum(1 - (offsets_m / (leniency * noise_m)) ** 2, 0) / noise_m
            rows = np.hstack([np.cross(moved, normals), normals]) * weights[:, None]
            # The damping holds still any motion that the room's planes cannot show.
            normal_matrix = rows.T @ rows + np.eye(6) * (1e-2 * np.sum(weights**2) + 1e-9)
            step = np.linalg.solve(normal_matrix, -rows.T @ (offsets_m * weights))
            small_turn = cv2.Rodrigues(step[:3])[0]
            rotation, shift = small_turn @ rotation, small_turn @ shift + step[3:]
        turn = float(np.linalg.norm(cv2.Rodrigues(rotation)[0]))
        return turn, float(np.linalg.norm(shift)), float(np.mean(np.abs(offsets_m) < noise_m))

    def _offsets(self, points: Array) -> tuple[Array, Array]:
        """How far each point lies off the reference surface at its pixel, and that normal."""
        pixels = np.rint(self._intrinsics.project(points) / self._stride)
        limit = np.array(self._points.shape[1::-1]) - 1
        columns, rows = np.clip(np.nan_to_num(pixels), 0, limit).astype(int).T
        targets, normals = self._points[rows, columns], self._normals[rows, columns]
        offsets_m = np.sum((points - targets) * normals, axis=1)
        return np.where(targets[:, 2] > 0, offsets_m, 1e3), normals
