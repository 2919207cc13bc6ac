"""The clock of live capture times, and mapping a device's clock onto it."""

import math
import sys
import time
from collections import deque
from typing import NamedTuple

import numpy as np

from core.arrays import Array

_BUCKET_S = 5.0
"""Of the readings in each stretch this long, only the least uncertain is kept.

The stretches are on our clock, so that a backlog that arrives at once cannot fill them all.
"""
_BUCKETS_KEPT = 60
_ANCHOR_BUCKETS = 6
"""The offset comes from the best of the last few buckets, and the drift from them all."""
_MAX_DRIFT = 500e-6
"""Seconds a second. No working clock drifts more."""
_DRIFT_NEEDS_S = 60.0
"""Over less than this, the network's jitter hides the drift."""
_SLEW = 0.02
"""Corrections stretch time by at most this share, so that frequencies stay what they were."""
_JUMP_S = 1.0
"""An offset that changes by more than this belongs to a clock that was set or slept."""
_SLEEP_CONFIRMED_WITHIN_S = 600.0
"""A jump of the computer's clock that no device confirms within this time was no sleep."""


def _steady_s() -> float:
    """Counts on through a suspend, where the system has such a clock."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.perf_counter()


_utc_at_zero_s = time.time() - _steady_s()


def live_now_s() -> float:
    """UTC as it was when the program started, running on from there and never set.

    It moves on by the length of a suspend, at the latest when `SleepDetector` has noticed one.
    """
    return _utc_at_zero_s + _steady_s()


class SleepDetector:
    """Tells a suspend that the steady clock missed from someone's setting the computer's clock.

    In both, the computer's clock jumps forward. Only after a suspend has a phone's moved on too.
    """

    def __init__(self) -> None:
        self._computer_ahead_s = time.time() - live_now_s()
        self._jump_s = 0.0
        self._jumped_at_s = -math.inf

    def catch_up(self, device_ahead_s: float) -> float:
        """Moves `live_now_s` on if the computer has slept, and returns by how much.

        `device_ahead_s` is how far a device's newest time lies in our future.
        """
        global _utc_at_zero_s
        self._note_jump()
        if not _JUMP_S < device_ahead_s < self._jump_s + _JUMP_S:
            return 0.0
        slept_s = self._jump_s
        _utc_at_zero_s += slept_s
        self._computer_ahead_s -= slept_s
        self._jump_s = 0.0
        return slept_s

    def _note_jump(self) -> None:
        now_s = live_now_s()
        ahead_s = time.time() - now_s
        if now_s - self._jumped_at_s > _SLEEP_CONFIRMED_WITHIN_S:
            self._jump_s = 0.0
        if abs(ahead_s - self._computer_ahead_s) > _JUMP_S:
            self._jump_s += ahead_s - self._computer_ahead_s
            self._jumped_at_s = now_s
        self._computer_ahead_s = ahead_s


def to_microseconds(time_s: Array) -> Array:
    """Rounds to what a recording holds, so that a replay sees the very same times."""
    return np.rint(time_s * 1e6) / 1e6


class _Offset(NamedTuple):
    """What to add to the device's clock at one moment of it."""

    device_s: float
    offset_s: float
    uncertainty_s: float = 0.0


class ClockMap:
    """Estimates a device clock's offset and drift from the least delayed of its messages."""

    def __init__(self) -> None:
        self.drift = 0.0
        self._best: deque[_Offset] = deque(maxlen=_BUCKETS_KEPT)
        """The best reading of each bucket."""
        self._bucket_start_s = 0.0
        self._anchor = _Offset(0.0, 0.0)
        self._applied: _Offset | None = None

    def observe_arrival(self, device_s: float, arrived_s: float) -> None:
        """One way: the true offset is smaller than this by the unknown delay."""
        offset_s = arrived_s - device_s
        if self._best and offset_s < self.offset_s(device_s) - _JUMP_S:
            self._best.clear()
        self._observe(device_s, offset_s, offset_s)

    def observe_round_trip(self, sent_s: float, answered_s: float, received_s: float) -> None:
        """`answered_s` is on our clock, and the other two on the device's."""
        device_s = (sent_s + received_s) / 2
        trip_s = received_s - sent_s
        offset_s = answered_s - device_s
        if self._best and abs(offset_s - self.offset_s(device_s)) > _JUMP_S + trip_s:
            self._best.clear()  # the device slept, or its clock was set
        self._observe(device_s, offset_s, trip_s)

    @property
    def is_set(self) -> bool:
        return bool(self._best)

    def offset_s(self, device_s: float) -> float:
        """What to add to that time on the device's clock, to get ours."""
        return self._anchor.offset_s + self.drift * (device_s - self._anchor.device_s)

    def to_ours(self, device_s: Array) -> Array:
        """For increasing times. A better estimate is eased in, unless it is far off."""
        end_s = float(device_s[-1])
        wanted_s = self.offset_s(end_s)
        start = self._applied
        if start is None or abs(wanted_s - start.offset_s) > _JUMP_S:
            start = _Offset(float(device_s[0]), wanted_s)
        limit_s = _SLEW * max(end_s - start.device_s, 0.0)
        correction_s = min(max(wanted_s - start.offset_s, -limit_s), limit_s)
        end = self._applied = _Offset(end_s, start.offset_s + correction_s)
        eased_s = np.interp(device_s, (start.device_s, end_s), (start.offset_s, end.offset_s))
        return to_microseconds(device_s + eased_s)

    def _observe(self, device_s: float, offset_s: float, uncertainty_s: float) -> None:
        reading = _Offset(device_s, offset_s, uncertainty_s)
        ours_s = device_s + offset_s
        if not self._best or ours_s - self._bucket_start_s > _BUCKET_S:
            self._bucket_start_s = ours_s
            self._best.append(reading)
            self._fit_drift()
        elif uncertainty_s < self._best[-1].uncertainty_s:
            self._best[-1] = reading
        recent = list(self._best)[-_ANCHOR_BUCKETS:]
        self._anchor = min(recent, key=lambda candidate: candidate.uncertainty_s)

    def _fit_drift(self) -> None:
        """The median slope between readings half the history apart, which outliers cannot move."""
        times_s, offsets_s, _ = np.array(self._best).T
        half = len(times_s) // 2
        if not half or times_s[-1] - times_s[0] < _DRIFT_NEEDS_S:
            return
        apart_s = np.maximum(times_s[half:] - times_s[:-half], _BUCKET_S)
        slopes = (offsets_s[half:] - offsets_s[:-half]) / apart_s
        self.drift = float(np.clip(np.median(slopes), -_MAX_DRIFT, _MAX_DRIFT))
