"""A person's standing height, from their height over time."""

import numpy as np

from core.tracking.plan_view import HIGHEST_M

_STANDING_ABOVE_M = 1.45
"""Hardly anyone is this high when seated."""
_WALKING_UPRIGHT_ABOVE_M = 1.3
"""Someone who walks is upright from this height on."""
_WALKING_M_S = 0.5
"""Someone who moves faster is walking."""
_PROOF_OF_SHORTNESS_S = 1.5
"""Of walking, before a short stature is believed. Less might be a lurch out of a chair."""
_STOOP_M = 0.15
"""Further than this below their stature, someone who is not walking stoops, and is not counted."""
_STANDING_WEIGHT = 0.05
"""Against 1 for walking, because someone who stands still may be leaning on something."""


class Stature:
    """The median of the upright heights.

    Takač (2014), 5.2.3 takes a running mean and shuts out heights 15 cm below it. A median also
    survives a raised arm, and a track that begins seated.
    """

    def __init__(self) -> None:
        self.height_m: float | None = None
        """None until the person has been seen upright."""
        self._seconds_by_cm = np.zeros(int(HIGHEST_M * 100) + 2)

    def observe(self, height_m: float, speed_m_s: float, elapsed_s: float) -> None:
        """Counts a height that held for `elapsed_s`, if the person was upright."""
        is_walking = speed_m_s > _WALKING_M_S
        upright_above_m = _WALKING_UPRIGHT_ABOVE_M if is_walking else _STANDING_ABOVE_M
        is_stooped = not is_walking and self.height_m and height_m < self.height_m - _STOOP_M
        if height_m <= upright_above_m or is_stooped:
            return
        weight = 1.0 if is_walking else _STANDING_WEIGHT
        self._seconds_by_cm[round(height_m * 100)] += elapsed_s * weight
        cumulative_s = np.cumsum(self._seconds_by_cm)
        total_s = cumulative_s[-1]
        median_m = float(np.searchsorted(cumulative_s, total_s / 2)) / 100
        if median_m > _STANDING_ABOVE_M or total_s > _PROOF_OF_SHORTNESS_S:
            self.height_m = median_m
