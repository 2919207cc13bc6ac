"""Steps in a stretch of waist acceleration, and their lengths."""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from core.arrays import Array
from core.mobility.series import interpolate_peaks, split_at_gaps
from core.sensors.resampling import RATE_HZ

_MIN_SIGNAL_SAMPLES = 2 * RATE_HZ
"""A shorter signal is not searched."""
_GRAVITY_SMOOTHING_S = 0.5
"""Acceleration smoothed over this time is taken for gravity."""
_BOUNCE_SMOOTHING_S = 0.085
"""Vertical acceleration is smoothed over this time before its peaks are taken for footfalls."""
_MIN_BOUNCE_M_S2 = 0.25
"""A less prominent peak is no footfall."""
_PROMINENCE_SAMPLES = RATE_HZ + 1
"""A peak's prominence is measured within this many samples around it."""
_MIN_NEIGHBOUR_SHARE = 0.2
"""A peak with less than this share of a neighbour's prominence is no footfall."""
_MIN_STEP_S = 0.3
"""Of two peaks that are closer than this, only the higher is a footfall."""
_MAX_STEP_S = 1.4
"""A longer time between footfalls ends a bout."""
_MIN_FOOTFALLS = 4
"""Fewer make no bout."""
_REGULAR_STEP_SHARE = 0.3
"""A step is regular if its time differs from the median by less than this share."""
_MIN_REGULAR_SHARE = 0.6
"""More than this share of a bout's steps must be regular."""
_DRIFT_CUTOFF_HZ = 0.7
"""Slower changes are removed after each integration of the acceleration."""
_DRIFT_FILTER = signal.butter(2, _DRIFT_CUTOFF_HZ, "highpass", fs=RATE_HZ, output="sos")
_MAX_RISE_M = 0.12
"""A larger rise of the waist counts as this much, which caps a step's length."""
_LEG_SHARE = 0.56
"""The height of the belt, as a share of the body's."""
_PENDULUM_GAIN = 1.25
"""A pendulum leaves out the part of a step that is made with both feet down."""


@dataclass(frozen=True, eq=False)
class Bout:
    """An unbroken series of regular steps."""

    steps_s: Array
    """The time of each footfall, from the signal's start."""
    rises_m: Array
    """How far the waist rose between each footfall and the next."""

    @property
    def step_time_s(self) -> float:
        """Half the median stride, so that neither a limp nor a hesitation biases it."""
        strides_s = self.steps_s[2:] - self.steps_s[:-2]
        return float(np.median(strides_s)) / 2

    def lengths_m(self, height_m: float) -> Array:
        """Each step's length at this body height: the pendulum of Zijlstra and Hof (2003)."""
        rises_m = np.minimum(self.rises_m, _MAX_RISE_M)
        return _PENDULUM_GAIN * 2 * np.sqrt(2 * _LEG_SHARE * height_m * rises_m - rises_m**2)


def find_bouts(acc_m_s2: Array) -> list[Bout]:
    """The bouts in (n, 3) accelerations at `RATE_HZ`, with gravity, from a phone at any angle."""
    if len(acc_m_s2) < _MIN_SIGNAL_SAMPLES:
        return []
    vertical_m_s2 = _vertical_m_s2(acc_m_s2)
    bounce_m_s2 = gaussian_filter1d(vertical_m_s2, _BOUNCE_SMOOTHING_S * RATE_HZ)
    footfalls = _footfall_rows(bounce_m_s2)
    if len(footfalls) < _MIN_FOOTFALLS:
        return []
    waist_height_m = _integrate(_integrate(vertical_m_s2))
    bouts = [
        Bout(interpolate_peaks(bounce_m_s2, rows) / RATE_HZ, _rises_m(waist_height_m, rows))
        for rows in split_at_gaps(footfalls, footfalls, _MAX_STEP_S * RATE_HZ)
        if len(rows) >= _MIN_FOOTFALLS
    ]
    return [bout for bout in bouts if _is_regular(bout)]


def _vertical_m_s2(acc_m_s2: Array) -> Array:
    """The upward acceleration, without gravity."""
    gravity = gaussian_filter1d(acc_m_s2, _GRAVITY_SMOOTHING_S * RATE_HZ, axis=0, mode="nearest")
    gravity_m_s2 = np.linalg.norm(gravity, axis=1) + 1e-9
    return (acc_m_s2 * gravity).sum(axis=1) / gravity_m_s2 - gravity_m_s2


def _footfall_rows(bounce_m_s2: Array) -> Array:
    peaks, properties = signal.find_peaks(
        bounce_m_s2,
        height=0,
        distance=_MIN_STEP_S * RATE_HZ,
        prominence=_MIN_BOUNCE_M_S2,
        wlen=_PROMINENCE_SAMPLES,
    )
    prominences = properties["prominences"]
    padded = np.pad(prominences, 1)
    larger_neighbours = np.maximum(padded[:-2], padded[2:])
    return peaks[prominences > _MIN_NEIGHBOUR_SHARE * larger_neighbours]


def _integrate(values: Array) -> Array:
    """The integral over time, without its drift."""
    return signal.sosfiltfilt(_DRIFT_FILTER, np.cumsum(values) / RATE_HZ)


def _rises_m(waist_height_m: Array, footfalls: Array) -> Array:
    """In each step, the waist's greatest height above the line between its two footfalls."""
    baseline_m = np.interp(np.arange(len(waist_height_m)), footfalls, waist_height_m[footfalls])
    after_each_footfall_m = np.maximum.reduceat(waist_height_m - baseline_m, footfalls)
    return after_each_footfall_m[:-1]  # no step follows the last footfall


def _is_regular(bout: Bout) -> bool:
    """Getting up, turning over and fidgeting have peaks too, but no rhythm."""
    step_times_s = np.diff(bout.steps_s)
    is_regular = np.abs(step_times_s / np.median(step_times_s) - 1) < _REGULAR_STEP_SHARE
    return bool(np.mean(is_regular) > _MIN_REGULAR_SHARE)
