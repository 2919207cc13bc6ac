"""Cuts the regular signal into the overlapping windows on which decisions are made."""

from collections.abc import Iterator

import numpy as np

from core.arrays import Array
from core.sensors.resampling import RATE_HZ, Run

DECISIONS_PER_S = 4
FIRST_DECISION_S = 2.5
"""No decision is made until there is this much unbroken signal."""
HOP = RATE_HZ // DECISIONS_PER_S
"""Samples from one decision to the next."""


class Windows:
    """A window ends on every quarter second of the phone's clock, and never spans a gap.

    Until the signal is as long as a window, its mean stands in for what came before.
    """

    def __init__(self, length_s: float) -> None:
        self._length = round(length_s * RATE_HZ)
        self._tail = np.empty((0, 3))

    def push(self, run: Run) -> Iterator[tuple[float, Array]]:
        """The time of each window that `run` completes, and its (n, 3) accelerations."""
        earlier = np.empty((0, 3)) if run.gap_s else self._tail
        signal = np.concatenate([earlier, run.acc_m_s2])
        self._tail = signal[-self._length :]
        first_tick = run.first_tick - len(earlier)
        rows_to_next_hop = -run.first_tick % HOP
        return (
            ((first_tick + row) / RATE_HZ, self._last_window(signal[: row + 1]))
            for row in range(len(earlier) + rows_to_next_hop, len(signal), HOP)
            if row + 1 >= FIRST_DECISION_S * RATE_HZ
        )

    def _last_window(self, signal: Array) -> Array:
        missing = self._length - len(signal)
        if missing <= 0:
            return signal[-self._length :]
        return np.pad(signal, ((missing, 0), (0, 0)), "mean")
