"""The clock of live capture times, and mapping a device's clock onto it."""

import time
from collections import deque

import numpy as np

from core.arrays import Array

_UTC_AT_ZERO_S = time.time() - time.perf_counter()
_BUCKET_S = 5.0
_MAX_DRIFT = 500e-6
_DRIFT_NEEDS_S = 60.0
_SLEW = 0.02
"""Corrections stretch time by at most this share, so that frequencies stay what they were."""
_JUMP_S = 1.0


def live_now_s() -> float:
    """UTC as it was when the program started, running on from there and never jumping."""
    return _UTC_AT_ZERO_S + time.perf_counter()


def to_microseconds(time_s: Array) -> Array:
    """Rounds to what a recording holds, so that a replay sees the very same times."""
    return np.rint(time_s * 1e6) / 1e6


class ClockMap:
    """Estimates a device clock's offset and drift from the least delayed of its messages."""

    def __init__(self) -> None:
        self.drift = 0.0
        self._best: deque[tuple[float, float, float]] = deque(maxlen=60)
        """Device time, offset and doubt: the best reading of each few seconds."""
        self._bucket_start_s = 0.0
        self._anchor = (0.0, 0.0)
        self._applied: tuple[float, float] | None = None

    def observe_arrival(self, device_s: float, arrived_s: float) -> None:
        """One way: the true offset is smaller than this by the unknown delay."""
        offset_s = arrived_s - device_s
        if self._best and offset_s < self.offset_s(device_s) - _JUMP_S:
            self._best.clear()
        self._observe(device_s, offset_s, offset_s)

    def observe_round_trip(self, sent_s: float, answered_s: float, received_s: float) -> None:
        """`answered_s` is on our clock, and the other two on the device's."""
        device_s, trip_s = (sent_s + received_s) / 2, received_s - sent_s
        offset_s = answered_s - device_s
        if self._best and abs(offset_s - self.offset_s(device_s)) > _JUMP_S + trip_s:
            self._best.clear()  # the device slept, or its clock was set
        self._observe(device_s, offset_s, trip_s)

    @property
    def is_set(self) -> bool:
        return bool(self._best)

    def offset_s(self, device_s: float) -> float:
        return self._anchor[1] + self.drift * (device_s - self._anchor[0])

    def to_ours(self, device_s: Array) -> Array:
        """For increasing times. A better estimate is eased in, unless it is far off."""
        end_s = float(device_s[-1])
        wanted_s = self.offset_s(end_s)
        if self._applied is None or abs(wanted_s - self._applied[1]) > _JUMP_S:
            self._applied = (float(device_s[0]), wanted_s)
        start_s, offset_s = self._applied
        limit_s = _SLEW * max(end_s - start_s, 0.0)
        self._applied = (end_s, offset_s + min(max(wanted_s - offset_s, -limit_s), limit_s))
        eased_s = np.interp(device_s, (start_s, end_s), (offset_s, self._applied[1]))
        return to_microseconds(device_s + eased_s)

    def _observe(self, device_s: float, offset_s: float, doubt_s: float) -> None:
        if not self._best or device_s - self._bucket_start_s > _BUCKET_S:
            self._bucket_start_s = device_s
            self._best.append((device_s, offset_s, doubt_s))
            self._fit_drift()
        elif doubt_s < self._best[-1][2]:
            self._best[-1] = (device_s, offset_s, doubt_s)
        self._anchor = min(list(self._best)[-6:], key=lambda reading: reading[2])[:2]

    def _fit_drift(self) -> None:
        """The median slope between readings half the history apart, which outliers cannot move."""
        times_s, offsets_s, _ = np.array(self._best).T
        half = len(times_s) // 2
        if half and times_s[-1] - times_s[0] >= _DRIFT_NEEDS_S:
            slopes = (offsets_s[half:] - offsets_s[:-half]) / (times_s[half:] - times_s[:-half])
            self.drift = float(np.clip(np.median(slopes), -_MAX_DRIFT, _MAX_DRIFT))
