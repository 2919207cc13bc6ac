"""Turns in a heading over time, after El-Gohary et al. (2014)."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import find_objects, gaussian_filter1d, label

from core.arrays import Array
from core.mobility.records import Turn

_RATE_HZ = 20
_SMOOTHING_S = 0.4
"""Enough to remove the hips' swing with each stride."""
_TURNING_DEG_S, _PEAK_DEG_S = 8.0, 20.0
_LEAST_DEG = 45.0
_LONGEST_S = 20.0
_ENDS = (0.03, 0.97)
"""A turn's time runs between these shares of its angle."""


def find_turns(
    time_s: Array, heading_deg: Array, steps_s: Array | None, source: str
) -> Iterator[Turn]:
    """`heading_deg` must be unwrapped."""
    if len(time_s) < 4 or time_s[-1] - time_s[0] < 1 or np.ptp(heading_deg) < _LEAST_DEG:
        return
    even_s = np.arange(time_s[0], time_s[-1], 1 / _RATE_HZ)
    raw = np.interp(even_s, time_s, heading_deg)
    smooth, sharp = (
        gaussian_filter1d(raw, s * _RATE_HZ, mode="nearest") for s in (_SMOOTHING_S, 0.1)
    )
    rate = np.gradient(smooth) * _RATE_HZ
    runs = [
        rows for sign in (1, -1) for (rows,) in find_objects(label(sign * rate > _TURNING_DEG_S)[0])
    ]
    for rows in sorted(runs, key=lambda one: one.start):
        angle_deg = float(smooth[rows][-1] - smooth[rows][0])
        if abs(angle_deg) < _LEAST_DEG or np.abs(rate[rows]).max() < _PEAK_DEG_S:
            continue
        done = (sharp[rows] - smooth[rows][0]) / angle_deg
        first = max(np.flatnonzero(done < _ENDS[0]), default=0)
        last = min(np.flatnonzero(done > _ENDS[1]), default=len(done) - 1)
        start_s, end_s = even_s[rows][[first, last]].tolist()
        if 0 < end_s - start_s <= _LONGEST_S:
            steps = (
                None if steps_s is None else int(((steps_s >= start_s) & (steps_s <= end_s)).sum())
            )
            yield Turn(start_s, end_s, source, angle_deg, steps)
