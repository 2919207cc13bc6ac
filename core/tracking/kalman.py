"""A constant-velocity Kalman filter on the floor, for any frame interval."""

import numpy as np

from core.arrays import Array

_MANOEUVRE_M2_S3 = 0.6
"""Spectral density of a walker's acceleration: about 0.8 m/s of change within a second."""
_UNKNOWN_SPEED_SD_M_S = 1.0
"""The velocity's uncertainty at the start, and after a halt."""
_MAX_HALTED_SD_M = 0.5
"""Caps the position's uncertainty after a halt, and with it the area in which a match is sought."""


class PositionFilter:
    """Estimates x, y and their velocities from noisy positions.

    The two axes are alike and independent, so they share one covariance.
    """

    def __init__(self, position_m: Array, sd_m: float) -> None:
        self.position_m = position_m
        self.velocity_m_s: Array = np.zeros(2)
        self.position_variance_m2 = sd_m**2
        self._covariance_m2_s = 0.0
        self._velocity_variance_m2_s2 = _UNKNOWN_SPEED_SD_M_S**2

    def predict(self, elapsed_s: float) -> None:
        """Moves the estimate on at its velocity, and widens its uncertainty."""
        self.position_m = self.position_m + elapsed_s * self.velocity_m_s
        self.position_variance_m2 += (
            2 * elapsed_s * self._covariance_m2_s
            + elapsed_s**2 * self._velocity_variance_m2_s2
            + _MANOEUVRE_M2_S3 * elapsed_s**3 / 3
        )
        self._covariance_m2_s += (
            elapsed_s * self._velocity_variance_m2_s2 + _MANOEUVRE_M2_S3 * elapsed_s**2 / 2
        )
        self._velocity_variance_m2_s2 += _MANOEUVRE_M2_S3 * elapsed_s

    def correct(self, measured_m: Array, sd_m: float) -> None:
        """Takes in a measured position, whose standard deviation on each axis is `sd_m`."""
        innovation_m = measured_m - self.position_m
        innovation_variance_m2 = self.position_variance_m2 + sd_m**2
        position_gain = self.position_variance_m2 / innovation_variance_m2
        velocity_gain_per_s = self._covariance_m2_s / innovation_variance_m2
        self.position_m = self.position_m + position_gain * innovation_m
        self.velocity_m_s = self.velocity_m_s + velocity_gain_per_s * innovation_m
        self._velocity_variance_m2_s2 -= velocity_gain_per_s * self._covariance_m2_s
        self._covariance_m2_s *= 1 - position_gain
        self.position_variance_m2 *= 1 - position_gain

    def halt(self) -> None:
        """Stops extrapolating: for someone so long out of sight that their velocity is stale."""
        self.velocity_m_s = np.zeros(2)
        self._covariance_m2_s = 0.0
        self._velocity_variance_m2_s2 = _UNKNOWN_SPEED_SD_M_S**2
        self.position_variance_m2 = min(self.position_variance_m2, _MAX_HALTED_SD_M**2)
