"""The freeze index of Moore et al. (2008), with the power gate of Bächlin et al. (2009).

As in Takač (2014), 3.2.1 and 9.1, but along gravity, so that the phone may be turned any way.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.sensors.resampling import RATE_HZ

WINDOW_SAMPLES = round(2.5 * RATE_HZ)
LOCOMOTOR_BAND_HZ = (0.5, 3.0)
FREEZE_BAND_HZ = (3.0, 8.0)
_MIN_GRAVITY_M_S2 = 1e-9
"""Keeps a signal of zeros from dividing by zero."""
_MIN_LOCOMOTOR_POWER_M2_S4 = 1e-12
"""Keeps the index of a perfectly still signal finite."""
_BINS_HZ = np.arange(WINDOW_SAMPLES // 2 + 1) * RATE_HZ / WINDOW_SAMPLES
_BANDS = np.array(
    [
        (low_hz <= _BINS_HZ) & (high_hz >= _BINS_HZ)
        for low_hz, high_hz in (LOCOMOTOR_BAND_HZ, FREEZE_BAND_HZ)
    ],
    float,
)
"""(2, bins): adds up a power spectrum's bins in each band."""


@dataclass(frozen=True)
class MooreBachlinSettings:
    """A window is a freeze if both its index and its band power are above these."""

    freeze_threshold: float = 2.5
    power_threshold_m2_s4: float = 0.03
    """Standing still has a high index too, but next to no power."""

    def __post_init__(self) -> None:
        if self.freeze_threshold <= 0 or self.power_threshold_m2_s4 < 0:
            raise ValueError("the freeze threshold must be above zero, and the power not below")


@dataclass(frozen=True)
class FreezeIndex:
    """The spectrum of one window's vertical acceleration, as two numbers."""

    index: float
    """Power in the freeze band over power in the locomotor band."""
    band_power_m2_s4: float
    """The variance of vertical acceleration in both bands together."""

    def log_odds(self, settings: MooreBachlinSettings) -> float:
        """Zero at the threshold and minus infinity below the gate. Not calibrated."""
        if self.band_power_m2_s4 <= settings.power_threshold_m2_s4 or self.index <= 0:
            return -math.inf
        return math.log(self.index / settings.freeze_threshold)


def vertical_of(acc_m_s2: Array) -> Array:
    """A window's acceleration along its own mean, which is gravity, less that mean."""
    gravity = acc_m_s2.mean(axis=0)
    return (acc_m_s2 - gravity) @ gravity / max(math.hypot(*gravity), _MIN_GRAVITY_M_S2)


def freeze_index(acc_m_s2: Array) -> FreezeIndex:
    """For the last 2.5 s of an (n, 3) window of regular samples."""
    vertical = vertical_of(acc_m_s2[-WINDOW_SAMPLES:])
    power = 2 * np.abs(np.fft.rfft(vertical) / WINDOW_SAMPLES) ** 2
    locomotor_m2_s4, freeze_m2_s4 = (_BANDS @ power).tolist()
    return FreezeIndex(
        index=freeze_m2_s4 / max(locomotor_m2_s4, _MIN_LOCOMOTOR_POWER_M2_S4),
        band_power_m2_s4=locomotor_m2_s4 + freeze_m2_s4,
    )
