"""What the patient is doing, from the phone alone: the Bayesian decision tree of Dekker (2020).

It is moved from the ankle to the waist. There, sitting and standing look alike, so they are told
apart by how far the phone rose or sank on the way, and "upright" is learned from walking.
"""

import math
from collections import deque
from enum import StrEnum

import numpy as np

from core.arrays import Array
from core.models import Model, load_model, log_softmax
from core.sensors.resampling import RATE_HZ

_HOP = RATE_HZ // 4
_STILL_M_S2 = 0.22
_SETTLED_HOPS = 3
_LONGEST_TRANSITION_HOPS = 32
_LYING_DEG = 65.0
_SEAT_TILT_DEG = 12.0
_FIRST_REST_HOPS = 16
"""Anything before the first rest this long may be the phone being clipped on."""


class Task(StrEnum):
    WALKING = "walking"
    STAIRS = "stairs"
    ACTIVE = "active"
    STANDING = "standing"
    SITTING = "sitting"
    LYING = "lying"
    TRANSITION = "transition"

    @property
    def is_ambulatory(self) -> bool:
        return self in (Task.WALKING, Task.STAIRS, Task.ACTIVE)


class TaskTree:
    """Until the first walk, it takes the first rest for standing."""

    def __init__(self, model: Model | None = None) -> None:
        self._model = model or load_model("task")
        self._pose = Task.STANDING
        self._upright = np.zeros(3)
        self._is_worn = self._has_walked = False
        self._hops: deque[Array] = deque(maxlen=_LONGEST_TRANSITION_HOPS + 2 * _SETTLED_HOPS)
        self._still_hops, self._moving_hops, self._walked_hops = _SETTLED_HOPS, 0, 0
        self._beliefs = {"ambulatory": np.array([0.5, 0.5]), "stairs": np.array([0.6, 0.2, 0.2])}

    @property
    def upright(self) -> Array | None:
        """Gravity in the phone's axes while its wearer stands, once that is known."""
        return self._upright if self._is_worn else None

    def step(self, window: Array, features: Array) -> Task:
        self._hops.append(window[-_HOP:])
        gravity = window[-RATE_HZ:].mean(axis=0)
        if not self._is_worn:
            self._upright, self._pose = gravity, Task.STANDING
            self._is_worn = self._has_walked or self._still_hops >= _FIRST_REST_HOPS
        if self._filter("ambulatory", features, stay=0.9)[1] > 0.5:
            return self._walk(gravity, features)
        self._walked_hops = 0
        is_still = np.linalg.norm(window[-2 * _HOP :].std(axis=0)) < _STILL_M_S2
        self._still_hops = self._still_hops + 1 if is_still else 0
        if self._still_hops < _SETTLED_HOPS - 1:
            self._moving_hops += 1
            if self._moving_hops > _LONGEST_TRANSITION_HOPS:
                is_flat = angle_deg(gravity, self._upright) > _LYING_DEG
                return Task.LYING if is_flat else Task.ACTIVE
            return Task.TRANSITION if _is_change_of_pose(window) else self._pose
        if self._moving_hops:
            self._settle(gravity)
        return self._pose

    def _filter(self, node: str, features: Array, stay: float) -> Array:
        """Bayes' rule with Gaussian classes, and the last answer as the prior."""
        likelihood = np.exp(
            log_softmax(features @ self._model[f"{node}_weights"] + self._model[f"{node}_bias"])
        )
        belief = (stay * self._beliefs[node] + (1 - stay) / len(likelihood)) * (
            likelihood + 0.02
        ) ** 0.5
        self._beliefs[node] = belief / belief.sum()
        return self._beliefs[node]

    def _walk(self, gravity: Array, features: Array) -> Task:
        self._walked_hops, self._still_hops = self._walked_hops + 1, 0
        self._moving_hops += 1
        if self._walked_hops > 8:
            self._upright = self._upright + (0.05 if self._has_walked else 1) * (
                gravity - self._upright
            )
            self._pose, self._has_walked, self._moving_hops = Task.STANDING, True, 0
        on_level = self._filter("stairs", features, stay=0.96)[0]
        return Task.WALKING if on_level > 0.5 else Task.STAIRS

    def _settle(self, gravity: Array) -> None:
        moved = np.vstack(list(self._hops)[-self._moving_hops - 2 * _SETTLED_HOPS :])
        rise_m = _rise_m(moved) if self._moving_hops <= _LONGEST_TRANSITION_HOPS else 0.0
        self._moving_hops, tilt_deg = 0, angle_deg(gravity, self._upright)
        if tilt_deg > _LYING_DEG:
            self._pose = Task.LYING
            return
        # Log odds of sitting: it tilts the belt back, it lowers it, and people stay as they were.
        odds = np.clip((tilt_deg - _SEAT_TILT_DEG) / 4, -2.5, 2.5)
        if self._pose is Task.LYING:  # most people sit up first
            odds += 1.5
        else:  # turning over spoils the estimate of the rise
            odds += np.clip(-rise_m / 0.05, -6, 6) + (2 if self._pose is Task.SITTING else -2)
        self._pose = Task.SITTING if odds > 0 else Task.STANDING
        if self._pose is Task.STANDING and rise_m > 0.2 and not self._has_walked:
            self._upright = gravity


def angle_deg(one: Array, other: Array) -> float:
    cosine = one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-9)
    return math.degrees(math.acos(min(max(float(cosine), -1), 1)))


def _is_change_of_pose(window: Array) -> bool:
    """More than a fidget: gravity has swung by some five degrees within a second or so."""
    halves = window[-3 * RATE_HZ // 2 :].reshape(3, -1, 3).mean(axis=1)
    return bool(np.linalg.norm(halves - halves[-1], axis=1).max() > 0.8)


def _rise_m(acc_m_s2: Array) -> float:
    """Between two moments of rest, from the size of the acceleration."""
    size = np.linalg.norm(acc_m_s2, axis=1)
    # An accelerometer's bias depends on its angle, so the resting level follows the turn.
    start, end = acc_m_s2[:_HOP].mean(axis=0), acc_m_s2[-2 * _HOP :].mean(axis=0)
    turn = end - start
    progress = np.clip((acc_m_s2 - start) @ turn / (turn @ turn + 1.0), 0, 1)
    lift = size - np.linalg.norm(start) - progress * (np.linalg.norm(end) - np.linalg.norm(start))
    speed = np.cumsum(lift - lift.mean()) / RATE_HZ
    return float(speed.sum() / RATE_HZ)
