"""A clock for the live workers that moves only when the test says so."""

import threading
import time

from app.live.clock import SystemClock

NOON_UTC_S = 1_800_014_400.0
"""15 January 2027, 12:00."""


class ManualClock(SystemClock):
    def __init__(self, utc_s=NOON_UTC_S):
        self._steady_s = self._utc_s = utc_s
        self._wake_at = {}
        self._changed = threading.Condition()

    def steady_s(self):
        return self._steady_s

    def utc_s(self):
        return self._utc_s

    def sleep(self, seconds, stopping):
        with self._changed:
            wake_at = self._steady_s + max(seconds, 1e-4)
            self._wake_at[threading.current_thread()] = wake_at
            self._changed.notify_all()
            while self._steady_s < wake_at and not stopping.is_set():
                self._changed.wait(0.01)
        return stopping.is_set()

    def advance(self, seconds):
        """Returns when every thread that this woke is asleep again, or has ended."""
        with self._changed:
            self._steady_s = round(self._steady_s + seconds, 6)
            self._utc_s = round(self._utc_s + seconds, 6)
            self._changed.notify_all()
            self._wait_for(self._all_asleep)

    def skip(self, seconds):
        """Moves on without waiting, for when a worker is meant to be stuck."""
        with self._changed:
            self._steady_s += seconds
            self._utc_s += seconds
            self._changed.notify_all()

    def run(self, seconds, step_s=0.125):
        """The same in small steps, so that a polling worker looks in between."""
        for _ in range(round(seconds / step_s)):
            self.advance(step_s)

    def jump(self, seconds):
        """Someone sets the computer's clock, or it is suspended: the steady clock stays."""
        self._utc_s += seconds

    def wait_for_sleepers(self, count=1):
        """Until that many workers have got as far as their first sleep."""
        with self._changed:
            self._wait_for(lambda: len(self._wake_at) >= count)

    def wait_for_sleeper(self, name):
        """Until the worker of that name has got as far as its first sleep."""
        with self._changed:
            self._wait_for(lambda: any(thread.name.endswith(name) for thread in self._wake_at))

    def has_slept(self, thread):
        return thread in self._wake_at

    def _all_asleep(self):
        awake = (thread for thread, at in self._wake_at.items() if at <= self._steady_s)
        return not any(thread.is_alive() for thread in awake)

    def _wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "a worker is stuck"
            self._changed.wait(0.005)
