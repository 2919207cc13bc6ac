"""Turns in a heading over time, after El-Gohary et al. (2014)."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.arrays import Array
from core.mobility.records import Turn
from core.mobility.series import true_runs

_MIN_SAMPLES = 4
_MIN_SIGNAL_S = 1.0
"""A heading with fewer samples, or over a shorter time, is not searched."""
_RATE_HZ = 20
"""The heading is resampled evenly at this rate."""
_SMOOTHING_S = 0.4
"""Enough to remove the hips' swing with each stride."""
_TIMING_SMOOTHING_S = 0.1
"""Lighter smoothing for timing a turn, since smoothing makes it look longer."""
_TURNING_DEG_S = 8.0
"""A turn lasts for as long as the heading changes faster than this."""
_MIN_PEAK_DEG_S = 20.0
"""A change of heading that never reaches this rate is no turn."""
_MIN_ANGLE_DEG = 45.0
"""A smaller change of heading is no turn."""
_MAX_DURATION_S = 20.0
"""A longer turn is not reported."""
_START_SHARE = 0.03
_END_SHARE = 0.97
"""A turn's time runs between these shares of its angle."""


def find_turns(
    time_s: Array, heading_deg: Array, steps_s: Array | None, source: str
) -> Iterator[Turn]:
    """The turns in an unwrapped, counter-clockwise heading, in the order of time.

    `steps_s` holds the times of the footfalls, or is None if they are not known.
    """
    if len(time_s) < _MIN_SAMPLES or time_s[-1] - time_s[0] < _MIN_SIGNAL_S:
        return
    if np.ptp(heading_deg) < _MIN_ANGLE_DEG:
        return
    even_s = np.arange(time_s[0], time_s[-1], 1 / _RATE_HZ)
    even_deg = np.interp(even_s, time_s, heading_deg)
    smooth_deg = gaussian_filter1d(even_deg, _SMOOTHING_S * _RATE_HZ, mode="nearest")
    sharp_deg = gaussian_filter1d(even_deg, _TIMING_SMOOTHING_S * _RATE_HZ, mode="nearest")
    rate_deg_s = np.gradient(smooth_deg) * _RATE_HZ
    for rows in _turning_runs(rate_deg_s):
        start_deg = smooth_deg[rows][0]
        angle_deg = float(smooth_deg[rows][-1] - start_deg)
        if abs(angle_deg) < _MIN_ANGLE_DEG or np.abs(rate_deg_s[rows]).max() < _MIN_PEAK_DEG_S:
            continue
        progress = (sharp_deg[rows] - start_deg) / angle_deg
        start_s, end_s = _start_and_end_s(even_s[rows], progress)
        if 0 < end_s - start_s <= _MAX_DURATION_S:
            yield Turn(start_s, end_s, source, angle_deg, _count_steps(steps_s, start_s, end_s))


def _turning_runs(rate_deg_s: Array) -> list[slice]:
    to_the_left = true_runs(rate_deg_s > _TURNING_DEG_S)
    to_the_right = true_runs(rate_deg_s < -_TURNING_DEG_S)
    return sorted(to_the_left + to_the_right, key=lambda rows: rows.start)


def _start_and_end_s(time_s: Array, progress: Array) -> tuple[float, float]:
    """`progress` is the share of the turn's angle that is done at each time."""
    first = max(np.flatnonzero(progress < _START_SHARE), default=0)
    last = min(np.flatnonzero(progress > _END_SHARE), default=len(progress) - 1)
    return float(time_s[first]), float(time_s[last])


def _count_steps(steps_s: Array | None, start_s: float, end_s: float) -> int | None:
    if steps_s is None:
        return None
    return int(((steps_s >= start_s) & (steps_s <= end_s)).sum())
