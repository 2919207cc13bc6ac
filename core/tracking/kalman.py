"""A constant-velocity Kalman filter on the floor, for any frame interval."""

import numpy as np

from core.arrays import Array

_MANOEUVRE_M2_S3 = 0.6
"""Spectral density of a walker's acceleration: about 0.8 m/s of change within a second."""
_FIRST_SPEED_SD_M_S = 1.0


class PositionFilter:
    """The two axes are alike and independent, so they share one covariance."""

    def __init__(self, position_m: Array, sd_m: float) -> None:
        self.position_m = position_m
        self.velocity_m_s: Array = np.zeros(2)
        self.position_variance = sd_m**2
        self._covariance = 0.0
        self._velocity_variance = _FIRST_SPEED_SD_M_S**2

    def predict(self, elapsed_s: float) -> None:
        dt, q = elapsed_s, _MANOEUVRE_M2_S3
        self.position_m = self.position_m + dt * self.velocity_m_s
        self.position_variance += (
            2 * dt * self._covariance + dt**2 * self._velocity_variance + q * dt**3 / 3
        )
        self._covariance += dt * self._velocity_variance + q * dt**2 / 2
        self._velocity_variance += q * dt

    def correct(self, measured_m: Array, sd_m: float) -> None:
        variance = self.position_variance + sd_m**2
        position_gain, velocity_gain = (
            self.position_variance / variance,
            self._covariance / variance,
        )
        surprise_m = measured_m - self.position_m
        self.position_m = self.position_m + position_gain * surprise_m
        self.velocity_m_s = self.velocity_m_s + velocity_gain * surprise_m
        self._velocity_variance -= velocity_gain * self._covariance
        self._covariance *= 1 - position_gain
        self.position_variance *= 1 - position_gain

    def halt(self) -> None:
        """Stops extrapolating: for someone so long out of sight that their velocity is stale."""
        self.velocity_m_s = np.zeros(2)
        self._covariance, self._velocity_variance = 0.0, _FIRST_SPEED_SD_M_S**2
        self.position_variance = min(self.position_variance, 0.5**2)
