"""The size of the phone's acceleration through a recording, and the taps in it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from core.arrays import Array
from core.sensors.phone import Phone

_MIN_TAP_M_S2 = 4.0


@dataclass(frozen=True, eq=False)
class AccelerationMagnitude:
    time_s: Array
    size_m_s2: Array

    @classmethod
    def of(cls, phone: Phone, progress: Callable[[float], object]) -> "AccelerationMagnitude":
        times_s, sizes = [], []
        for batch in phone.batches():
            times_s.append(batch.time_s.copy())
            sizes.append(np.linalg.norm(batch.acc_m_s2, axis=1).astype(np.float32))
            progress(batch.time_s[-1] - phone.start_s)
        return cls(np.concatenate(times_s), np.concatenate(sizes))

    def taps_s(self, count: int = 6) -> list[float]:
        """The sharpest first. A tap stands out from the seconds around it, as a step does not."""
        per_s = max(round(1 / np.median(np.diff(self.time_s))), 1)
        spike = np.abs(self.size_m_s2 - ndimage.median_filter(self.size_m_s2, 7))
        around = ndimage.uniform_filter1d(spike, 4 * per_s) + 0.05
        peaks = signal.find_peaks(spike, _MIN_TAP_M_S2, distance=max(per_s // 5, 1))[0]
        return self.time_s[peaks[np.argsort(-spike[peaks] / around[peaks])[:count]]].tolist()
