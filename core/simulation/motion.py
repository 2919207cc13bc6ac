"""A body's 17 joints over time, scripted or captured."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.scene.pose import Placement
from core.scene.surface import unit
from core.text.table import read_columns

_LIMB_JOINTS = ("shoulder", "elbow", "wrist", "hip", "knee", "ankle", "toe")
JOINTS = (
    "pelvis",
    "neck",
    "head",
    *(f"{side}_{joint}" for side in ("left", "right") for joint in _LIMB_JOINTS),
)
JOINT = {name: index for index, name in enumerate(JOINTS)}

_MIN_POSES = 10
"""A joints file with fewer rows is refused."""
_MIN_TRUNK_M = 0.2
_MAX_TRUNK_M = 1.0
"""A median distance from pelvis to neck outside these two means that the unit is not metres."""
_MAX_INTERVAL_S = 0.5
"""A longer median interval between rows means that the unit is not seconds."""


@dataclass(frozen=True)
class Interval:
    """A stretch of a motion, with its true activity or kind of freeze."""

    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True, eq=False)
class Motion:
    """A body's joints over time. Only scripted motion comes with activities and freezes."""

    time_s: Array
    joints_m: Array
    """(times, 17, 3) in the home's frame."""
    activities: tuple[Interval, ...] = ()
    freezes: tuple[Interval, ...] = ()

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    def at(self, time_s: float) -> Array:
        """The (17, 3) joints; before and after the motion the body holds still."""
        after = int(np.clip(np.searchsorted(self.time_s, time_s), 1, len(self.time_s) - 1))
        start_s, end_s = self.time_s[after - 1 : after + 1]
        share = np.clip((time_s - start_s) / (end_s - start_s), 0, 1)
        return (1 - share) * self.joints_m[after - 1] + share * self.joints_m[after]

    def placed(self, x_m: float, y_m: float, yaw_deg: float = 0.0) -> "Motion":
        """Turned by `yaw_deg`, with the middle of its path moved to (x_m, y_m)."""
        path = self.joints_m[:, JOINT["pelvis"], :2]
        centred = self.joints_m[..., :2] - (path.min(axis=0) + path.max(axis=0)) / 2
        moved = Placement(x_m, y_m, yaw_deg).to_home(centred)
        return replace(self, joints_m=np.concatenate([moved, self.joints_m[..., 2:]], axis=-1))


def label_at(intervals: tuple[Interval, ...], time_s: float) -> str | None:
    """The label of the first interval that holds this time, if there is one."""
    for interval in intervals:
        if interval.start_s <= time_s < interval.end_s:
            return interval.label
    return None


def torso_centre(joints_m: Array) -> Array:
    """The point halfway between the pelvis and the neck."""
    return (joints_m[..., JOINT["pelvis"], :] + joints_m[..., JOINT["neck"], :]) / 2


def body_axes(joints_m: Array) -> Array:
    """(..., 3, 3), whose columns are the trunk's forward, left and up directions."""
    up = unit(joints_m[..., JOINT["neck"], :] - joints_m[..., JOINT["pelvis"], :])
    across = joints_m[..., JOINT["left_hip"], :] - joints_m[..., JOINT["right_hip"], :]
    forward = unit(np.cross(across, up))
    return np.stack([forward, np.cross(up, forward), up], axis=-1)


def heading_deg(joints_m: Array) -> Array:
    """Where the hips face, counter-clockwise from +x."""
    left = joints_m[..., JOINT["left_hip"], :] - joints_m[..., JOINT["right_hip"], :]
    return np.degrees(np.arctan2(-left[..., 0], left[..., 1]))


def read_joints_file(path: Path) -> Motion:
    """Reads a table of time_s and `<joint>_x, _y, _z` in metres, z up. Time then starts at 0."""
    columns = ["time_s", *(f"{joint}_{axis}" for joint in JOINTS for axis in "xyz")]
    rows = read_columns(path, columns)
    if len(rows) < _MIN_POSES or not np.isfinite(rows).all() or (np.diff(rows[:, 0]) <= 0).any():
        raise InputError(
            path,
            "it is not a whole run of poses",
            "It needs ten or more rows in order of time, with a number in every joint's cell",
        )
    time_s = rows[:, 0]
    joints_m = rows[:, 1:].reshape(len(rows), len(JOINTS), 3)
    trunk_m = np.linalg.norm(joints_m[:, JOINT["neck"]] - joints_m[:, JOINT["pelvis"]], axis=1)
    is_in_metres = _MIN_TRUNK_M < np.median(trunk_m) < _MAX_TRUNK_M
    is_in_seconds = np.median(np.diff(time_s)) <= _MAX_INTERVAL_S
    if not (is_in_metres and is_in_seconds):
        raise InputError(path, "its units are not metres and seconds", "Convert it")
    return Motion(time_s - time_s[0], joints_m)
