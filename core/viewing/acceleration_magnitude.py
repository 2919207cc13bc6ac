"""The size of the phone's acceleration through a recording, and the taps in it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from core.arrays import Array
from core.sensors.phone import Phone

_MIN_TAP_M_S2 = 4.0
"""A tap departs at least this far from the running median."""
_MEDIAN_SAMPLES = 7
"""The running median is this wide, so it follows a step and misses a tap."""
_BACKGROUND_S = 4
"""A tap is ranked against the mean spike over this long."""
_MIN_BACKGROUND_M_S2 = 0.05
"""Added to that mean, so that the ratio stays finite at rest."""
_MAX_TAPS_PER_S = 5
"""Of spikes closer together, only the highest counts."""


@dataclass(frozen=True, eq=False)
class AccelerationMagnitude:
    """The size of each sample's acceleration, gravity included, by capture time."""

    time_s: Array
    size_m_s2: Array

    @classmethod
    def of(cls, phone: Phone, progress: Callable[[float], object]) -> "AccelerationMagnitude":
        """Reads the whole phone. `progress` is told how many seconds have been read."""
        times_s = []
        sizes = []
        for batch in phone.batches():
            times_s.append(batch.time_s.copy())
            sizes.append(np.linalg.norm(batch.acc_m_s2, axis=1).astype(np.float32))
            progress(batch.time_s[-1] - phone.start_s)
        return cls(np.concatenate(times_s), np.concatenate(sizes))

    def taps_s(self, count: int = 6) -> list[float]:
        """The times of the sharpest taps, the sharpest first.

        A tap stands out from the seconds around it, as a step does not.
        """
        rate_hz = max(round(1 / np.median(np.diff(self.time_s))), 1)
        spike = np.abs(self.size_m_s2 - ndimage.median_filter(self.size_m_s2, _MEDIAN_SAMPLES))
        background = ndimage.uniform_filter1d(spike, _BACKGROUND_S * rate_hz) + _MIN_BACKGROUND_M_S2
        samples_apart = max(rate_hz // _MAX_TAPS_PER_S, 1)
        peaks, _ = signal.find_peaks(spike, _MIN_TAP_M_S2, distance=samples_apart)
        sharpness = spike[peaks] / background[peaks]
        sharpest_first = peaks[np.argsort(-sharpness)]
        return self.time_s[sharpest_first[:count]].tolist()
