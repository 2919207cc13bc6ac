"""Steps in a stretch of waist acceleration, and their lengths."""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from core.arrays import Array
from core.sensors.resampling import RATE_HZ

_STEP_S = (0.3, 1.4)
_MIN_STEPS = 4
_MIN_BOUNCE_M_S2 = 0.25
_LEG_SHARE = 0.56
"""The height of the belt, as a share of the body's."""
_PENDULUM_GAIN = 1.25
"""A pendulum leaves out the part of a step that is made with both feet down."""
_DRIFT = signal.butter(2, 0.7, "highpass", fs=RATE_HZ, output="sos")


@dataclass(frozen=True, eq=False)
class Bout:
    steps_s: Array
    """From the signal's start."""
    rises_m: Array
    """Of the waist, in each step between those moments."""

    @property
    def step_time_s(self) -> float:
        """From strides, so that a limp does not bias it, and without those that hesitate."""
        strides_s = self.steps_s[2:] - self.steps_s[:-2]
        return float(np.median(strides_s)) / 2

    def lengths_m(self, height_m: float) -> Array:
        """The inverted pendulum of Zijlstra and Hof (2003)."""
        rises_m = np.minimum(self.rises_m, 0.12)
        return _PENDULUM_GAIN * 2 * np.sqrt(2 * _LEG_SHARE * height_m * rises_m - rises_m**2)


def find_bouts(acc_m_s2: Array) -> list[Bout]:
    if len(acc_m_s2) < 2 * RATE_HZ:
        return []
    gravity = gaussian_filter1d(acc_m_s2, 0.5 * RATE_HZ, axis=0, mode="nearest")
    size = np.linalg.norm(gravity, axis=1) + 1e-9
    up = (acc_m_s2 * gravity).sum(axis=1) / size - size
    bounce = gaussian_filter1d(up, 0.085 * RATE_HZ)
    peaks, found = signal.find_peaks(
        bounce, 0, distance=_STEP_S[0] * RATE_HZ, prominence=_MIN_BOUNCE_M_S2, wlen=RATE_HZ + 1
    )
    if len(peaks) < _MIN_STEPS:
        return []
    sizes = found["prominences"]
    beside = np.maximum(np.append(sizes[1:], 0), np.append(0, sizes[:-1]))
    peaks = peaks[sizes > 0.2 * beside]
    height_m = up
    for _ in range(2):
        height_m = signal.sosfiltfilt(_DRIFT, np.cumsum(height_m) / RATE_HZ)
    groups = np.split(peaks, np.flatnonzero(np.diff(peaks) > _STEP_S[1] * RATE_HZ) + 1)
    bouts = [_bout(group, bounce, height_m) for group in groups if len(group) >= _MIN_STEPS]
    return [bout for bout in bouts if _is_regular(bout)]


def peak_places(values: Array, peaks: Array) -> Array:
    """Between samples, by a parabola through each peak and its neighbours."""
    before, at, after = values[peaks - 1], values[peaks], values[peaks + 1]
    return peaks + (after - before) / np.maximum(2 * (2 * at - before - after), 1e-12)


def _bout(peaks: Array, bounce: Array, height_m: Array) -> Bout:
    above_m = height_m - np.interp(np.arange(len(height_m)), peaks, height_m[peaks])
    rises_m = np.maximum.reduceat(above_m, peaks)[:-1]
    return Bout(peak_places(bounce, peaks) / RATE_HZ, rises_m)


def _is_regular(bout: Bout) -> bool:
    """Getting up, turning over and fidgeting have bumps too, but no beat."""
    steps_s = np.diff(bout.steps_s)
    return bool(np.mean(np.abs(steps_s / np.median(steps_s) - 1) < 0.3) > 0.6)
