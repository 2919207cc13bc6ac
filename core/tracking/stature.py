"""A person's standing height, from their height over time."""

import numpy as np

from core.tracking.plan_view import HIGHEST_M

_STANDING_ABOVE_M = 1.45
"""Hardly anyone is this high when seated."""
_WALKING_M_S = 0.5
_PROOF_OF_SHORTNESS_S = 1.5
"""Of walking. Less might be someone lurching out of a chair."""
_STOOP_M = 0.15


class Stature:
    """The median of the upright heights.

    Takač (2014), 5.2.3 takes a running mean and shuts out heights 15 cm below it. A median also
    survives a raised arm, and a track that begins seated.
    """

    def __init__(self) -> None:
        self.height_m: float | None = None
        self._seconds_by_cm = np.zeros(int(HIGHEST_M * 100) + 2)

    def observe(self, height_m: float, speed_m_s: float, elapsed_s: float) -> None:
        walking = speed_m_s > _WALKING_M_S
        upright = height_m > _STANDING_ABOVE_M or (walking and height_m > 1.3)
        if not upright or (self.height_m and not walking and height_m < self.height_m - _STOOP_M):
            return
        # Walking is the better witness: someone who stands still may be leaning on something.
        self._seconds_by_cm[round(height_m * 100)] += elapsed_s * (1.0 if walking else 0.05)
        cumulative = np.cumsum(self._seconds_by_cm)
        median_m = float(np.searchsorted(cumulative, cumulative[-1] / 2)) / 100
        if median_m > _STANDING_ABOVE_M or cumulative[-1] > _PROOF_OF_SHORTNESS_S:
            self.height_m = median_m
