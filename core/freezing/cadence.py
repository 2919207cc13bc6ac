"""The patient's usual cadence, for the cue's tempo."""

import statistics
from collections import deque

import numpy as np

from core.arrays import Array
from core.freezing.freeze_index import WINDOW_SAMPLES, FreezeIndex, vertical_of
from core.sensors.resampling import RATE_HZ

_TAPER = np.hanning(WINDOW_SAMPLES)
_HZ = np.fft.rfftfreq(2048, 1 / RATE_HZ)
_STEPS = (_HZ >= 1.1) & (_HZ <= 2.6)


class Cadence:
    """The median over the last minute of steady walking."""

    def __init__(self) -> None:
        self.per_min: float | None = None
        self._recent: deque[float] = deque(maxlen=240)

    def observe(self, acc_m_s2: Array, index: FreezeIndex) -> None:
        if index.index > 1.5 or index.band_power_m2_s4 < 0.2:
            return
        vertical = vertical_of(acc_m_s2[-WINDOW_SAMPLES:]) * _TAPER
        spectrum = np.abs(np.fft.rfft(vertical, 2048))
        if spectrum[_STEPS].max() == spectrum.max():
            self._recent.append(60 * float(_HZ[spectrum.argmax()]))
            if len(self._recent) >= 8:
                self.per_min = statistics.median(self._recent)
