"""Runs, gaps and peaks in a sampled series."""

import numpy as np
from scipy.ndimage import find_objects, label

from core.arrays import Array


def true_runs(mask: Array) -> list[slice]:
    """The rows of each unbroken run of True, in order."""
    labels, _ = label(mask)
    return [rows for (rows,) in find_objects(labels)]


def split_at_gaps(values: Array, times: Array, max_gap: float) -> list[Array]:
    """`values` cut wherever their `times` are more than `max_gap` apart, in the same unit."""
    return np.split(values, np.flatnonzero(np.diff(times) > max_gap) + 1)


def interpolate_peaks(values: Array, peaks: Array) -> Array:
    """Each peak's fractional index, by a parabola through it and its two neighbours."""
    before = values[peaks - 1]
    top = values[peaks]
    after = values[peaks + 1]
    return peaks + (after - before) / np.maximum(2 * (2 * top - before - after), 1e-12)
