"""Brings a phone's irregular samples onto one regular grid, without looking ahead."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.kernels import kernel
from core.sensors.phone import Samples

RATE_HZ = 64
MAX_GAP_S = 0.5
"""A shorter silence is bridged; a longer one ends the run."""

LAG_S = 0.06
"""How far the regular samples lag behind the motion, for a phone at 50 Hz or more."""
_LOBES = 3
"""The Lanczos kernel has this many on each side of its centre."""
_SHORTEST_LOBE_S = LAG_S / _LOBES
"""Puts the anti-aliasing cut-off at 25 Hz or below."""
_RATE_OVER_S = 1.0
"""The phone's rate is measured over this much of its latest signal."""
_HISTORY_S = 6.0
"""Input is kept this long, for the kernel and the rate of the ticks to come."""


@dataclass(frozen=True, eq=False)
class Run:
    """Unbroken regular samples: row i belongs to time (first_tick + i) / RATE_HZ."""

    first_tick: int
    channels: Array
    """As `Samples.channels`."""
    gap_s: tuple[float, float] | None
    """Start and end of the silence just before this run, if there was one."""

    @property
    def acc_m_s2(self) -> Array:
        return self.channels[:, :3]


class Resampler:
    """Lanczos interpolation over sample numbers, which tolerates jitter and lost samples.

    The value at a tick uses no sample captured after it. The price is a lag of three input
    samples, and at least 60 ms. Ticks are multiples of 1/64 s on the phone's own clock.
    """

    def __init__(self) -> None:
        self._time_s = np.empty(0)
        self._channels = np.empty((0, 9))
        self._next_tick = 0

    def push(self, samples: Samples) -> list[Run]:
        """The ticks that these samples complete: one run, and one more after each gap in them."""
        breaks = np.flatnonzero(np.diff(samples.time_s) > MAX_GAP_S) + 1
        pieces = zip(
            np.split(samples.time_s, breaks), np.split(samples.channels(), breaks), strict=True
        )
        return [self._extend(time_s, rows) for time_s, rows in pieces if len(time_s)]

    def _extend(self, time_s: Array, channels: Array) -> Run:
        gap_s = None
        if len(self._time_s) and time_s[0] - self._time_s[-1] <= MAX_GAP_S:
            time_s = np.concatenate([self._time_s, time_s])
            channels = np.concatenate([self._channels, channels])
        else:
            if len(self._time_s):
                gap_s = (float(self._time_s[-1]), float(time_s[0]))
            self._next_tick = math.ceil(time_s[0] * RATE_HZ)
        first_tick = self._next_tick
        self._next_tick = math.floor(time_s[-1] * RATE_HZ) + 1
        regular = _interpolate(
            np.ascontiguousarray(time_s, float),
            np.ascontiguousarray(channels, float),
            first_tick,
            self._next_tick - first_tick,
        )
        needed = time_s > time_s[-1] - _HISTORY_S
        self._time_s = time_s[needed]
        self._channels = channels[needed]
        return Run(first_tick, regular, gap_s)


@kernel
def _interpolate(time_s: Array, values: Array, first_tick: int, count: int) -> Array:
    """The values at `count` ticks from `first_tick` on, each from the samples up to that tick."""
    out = np.zeros((count, values.shape[1]))
    for row in range(count):
        now_s = (first_tick + row) / RATE_HZ
        newest = int(np.searchsorted(time_s, now_s, side="right")) - 1
        oldest = int(np.searchsorted(time_s, time_s[newest] - _RATE_OVER_S))
        interval_s = _SHORTEST_LOBE_S
        if newest > oldest:
            interval_s = (time_s[newest] - time_s[oldest]) / (newest - oldest)
        lobe_s = max(interval_s, _SHORTEST_LOBE_S)
        centre_s = min(max(now_s - _LOBES * lobe_s, time_s[0]), time_s[newest])
        before = int(np.searchsorted(time_s, centre_s, side="right")) - 1
        fraction = 0.0
        if before < newest:
            fraction = (centre_s - time_s[before]) / (time_s[before + 1] - time_s[before])
        samples_per_lobe = lobe_s / interval_s
        reach = math.ceil(_LOBES * samples_per_lobe)
        total = 0.0
        for offset in range(-reach, reach + 1):
            lobes = (offset - fraction) / samples_per_lobe
            if abs(lobes) < _LOBES:
                weight = np.sinc(lobes) * np.sinc(lobes / _LOBES)
                total += weight
                sample = min(max(before + offset, 0), newest)
                for axis in range(values.shape[1]):
                    out[row, axis] += weight * values[sample, axis]
        out[row] /= total
    return out
