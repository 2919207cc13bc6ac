"""Checks a sensor's unit against its readings."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.sensors.hints import Unclear
from core.sensors.phone import GRAVITY_M_S2

IN_OURS = {
    "m/s2": 1.0,
    "g": GRAVITY_M_S2,
    "mg": GRAVITY_M_S2 / 1000,
    "rad/s": 1.0,
    "deg/s": math.pi / 180,
    "ut": 1.0,
    "gauss": 100.0,
}
MAX_TURNING_RAD_S = 20.0
"""No waist keeps this up for one sample in a hundred, and in degrees any turn passes it."""
_ACCELERATION_UNITS = ("m/s2", "g", "mg")


@dataclass(frozen=True)
class Acceleration:
    unit: str
    has_gravity: bool
    is_guessed: bool = False


def judge_acceleration(
    subject: Path | str, rows: Array, stated: str | None, usual: str | None, *, is_linear: bool
) -> Acceleration:
    """`usual` is for when nothing is stated, and there is no gravity to measure the unit by.

    Size alone cannot tell gravity in g from walking without gravity in m/s². Steadiness can.
    """
    seconds = np.array_split(rows[:, 1:], min(max(int(np.ptp(rows[:, 0])), 1), len(rows) // 10 + 1))
    steady = float(np.median([np.linalg.norm(part.mean(axis=0)) for part in seconds]))
    is_steady = steady > 0.6 * np.median(np.linalg.norm(rows[:, 1:], axis=1))
    fitting = [
        u
        for u in _ACCELERATION_UNITS
        if is_steady and 0.6 < steady * IN_OURS[u] / GRAVITY_M_S2 < 1.5
    ]
    if stated not in (None, *_ACCELERATION_UNITS):
        stated = usual = None
    if fitting and stated in (None, fitting[0]):
        return Acceleration(fitting[0], True, is_guessed=stated is None and fitting != ["m/s2"])
    unit = stated or usual
    if not fitting and unit and (is_linear or steady * IN_OURS[unit] < 0.3 * GRAVITY_M_S2):
        return Acceleration(unit, False)
    if fitting:
        cause = f"its acceleration is said to be in {stated}, but looks like {fitting[0]}"
    elif stated or (is_steady and steady > 0.3):
        cause = (
            f"its acceleration is steadily {steady:.3g}, which is gravity in no unit that we know"
        )
    else:
        cause = "its acceleration has no unit, and no gravity to tell the unit by"
    raise Unclear(subject, cause, "acc_unit")


def is_too_fast(gyr_rad_s: Array) -> bool:
    return (
        bool(np.mean(np.abs(gyr_rad_s).max(axis=1) > MAX_TURNING_RAD_S) > 0.01)
        and len(gyr_rad_s) > 100
    )
