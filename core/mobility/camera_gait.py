"""Gait, turns and sway from a camera (Wang, 2011, 3.3 to 3.6).

A step is a peak in how far the feet are spread along the way. Wang counts whole steps in whole
frames; here each peak is placed between frames, and speed is taken between the same peaks.
"""

from collections.abc import Iterator

import numpy as np
from scipy import signal
from scipy.ndimage import find_objects, gaussian_filter1d, label

from core.arrays import Array
from core.mobility.phone_steps import peak_places
from core.mobility.records import CAMERA, Sway, Turn, Walk
from core.mobility.trajectory import Trajectory
from core.mobility.turns import find_turns

_WALKING_M_S = 0.25
_STRAIGHT_DEG_S = 35.0
_MIN_FRAMES_HZ = 7.0
_MIN_FOOTFALLS = 4
_EVEN_HZ = 60
_MIN_SPREADING_M = 0.012
_LONGEST_STEP_S = 0.95
"""Any longer and it is more likely a stride, with one foot hidden behind the other."""


def find_walks(path: Trajectory) -> Iterator[Walk]:
    velocity = path.velocity_m_s()
    course_deg = np.degrees(np.unwrap(np.arctan2(velocity[:, 1], velocity[:, 0])))
    is_fit = (
        (np.hypot(*velocity.T) > _WALKING_M_S)
        & (np.abs(path.smoothed(np.gradient(course_deg, path.time_s), 0.3)) < _STRAIGHT_DEG_S)
        & (path.postures == "standing")
    )
    for (rows,) in find_objects(label(is_fit)[0]):
        seen = np.arange(rows.start, rows.stop)[np.isfinite(path.feet_m2[rows, 0])]
        for part in np.split(seen, np.flatnonzero(np.diff(path.time_s[seen]) > 0.25) + 1):
            if len(part) > 10 and (walk := _measure(path[part], np.radians(course_deg[part]))):
                yield walk


def camera_turns(path: Trajectory) -> Iterator[Turn]:
    path = path[
        np.isfinite(path.heading_deg) & (path.postures != "lying") & (path.postures != "sitting")
    ]
    for rows in np.split(
        np.arange(len(path.time_s)), np.flatnonzero(np.diff(path.time_s) > 0.7) + 1
    ):
        part = path[rows]
        seen = part[np.isfinite(part.feet_m2[:, 0])]
        steps_s = None
        if len(seen.time_s) > max(0.8 * len(rows), 10) and _is_quick_enough(seen):
            steps_s = _footfalls(seen.time_s, np.sqrt(seen.feet_m2[:, 0] + seen.feet_m2[:, 2]))
        # By half turns, so that mistaking front for back is no turn.
        yield from find_turns(part.time_s, np.unwrap(part.heading_deg, period=180), steps_s, CAMERA)


def standing_sway(path: Trajectory) -> Sway | None:
    heading = np.radians(path.heading_deg[np.isfinite(path.heading_deg)])
    if not len(heading) or (path.postures != "standing").any() or not _is_quick_enough(path):
        return None
    facing = np.exp(1j * np.angle(np.exp(2j * heading).mean()) / 2)
    off_m = path.smoothed(path.position_m @ (1, 1j), 0.15) / facing
    start_s, end_s = path.time_s[[0, -1]].tolist()
    return Sway(start_s, end_s, float(off_m.real.std()), float(off_m.imag.std()))


def _is_quick_enough(path: Trajectory) -> bool:
    return bool(np.median(np.diff(path.time_s)) < 1 / _MIN_FRAMES_HZ)


def _footfalls(time_s: Array, spread_m: Array) -> Array:
    even_s = np.arange(time_s[0], time_s[-1], 1 / _EVEN_HZ)
    spread_m = gaussian_filter1d(
        np.interp(even_s, time_s, spread_m), 0.08 * _EVEN_HZ, mode="nearest"
    )
    peaks = signal.find_peaks(spread_m, distance=0.3 * _EVEN_HZ, prominence=_MIN_SPREADING_M)[0]
    return time_s[0] + peak_places(spread_m, peaks) / _EVEN_HZ


def _measure(path: Trajectory, course: Array) -> Walk | None:
    (xx, xy, yy), cos, sin = path.feet_m2.T, np.cos(course), np.sin(course)
    spread_m = np.sqrt(np.maximum(xx * cos**2 + 2 * xy * cos * sin + yy * sin**2, 0))
    steps_s = _footfalls(path.time_s, spread_m)
    if len(steps_s) < _MIN_FOOTFALLS or not _is_quick_enough(path):
        return None
    if np.abs(np.diff(steps_s) / np.median(np.diff(steps_s)) - 1).max() > 0.35:
        return None  # a step was missed, or this is no steady walk
    start_s, end_s = steps_s[[0, -1]].tolist()
    if (step_s := (end_s - start_s) / (len(steps_s) - 1)) > _LONGEST_STEP_S:
        return None
    line_m = path.smoothed(path.position_m, 0.8 * step_s)
    ahead_m = np.diff(path.position_m, axis=0) * np.column_stack([cos, sin])[1:]
    gone_m = np.interp(steps_s, path.time_s, np.append(0, ahead_m.sum(axis=1).cumsum()))
    speed_m_s = float(gone_m[-1] - gone_m[0]) / (end_s - start_s)
    aside_m = ((path.position_m - line_m) * np.column_stack([-sin, cos])).sum(axis=1)
    # The leading foot is on the left where what lies ahead also lies to the left.
    leftness = np.interp(steps_s, path.time_s, (yy - xx) * cos * sin + xy * (cos**2 - sin**2))
    sides = (-1.0) ** np.arange(len(steps_s))
    is_left = sides * np.sign(leftness @ sides) >= 0
    widest_m = np.interp(steps_s, path.time_s, spread_m)
    asymmetry = (widest_m[is_left].mean() - widest_m[~is_left].mean()) / widest_m.mean()
    sway_m = 2 * np.sqrt(2) * aside_m.std()
    pace = speed_m_s, 60 / step_s, speed_m_s * step_s
    return Walk(
        start_s, end_s, CAMERA, *pace, len(steps_s), step_s, float(asymmetry), float(sway_m)
    )
