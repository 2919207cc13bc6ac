"""The session's clock, which is also the clock of every capture time in it."""

import math
import threading
import time

from core.sensors.clocks import live_now_s


class SessionClock:
    """Stands still until it is started, so that slow preparation costs no frames."""

    def __init__(self, recorded_start_s: float, speed: float = 1.0, *, live: bool = False) -> None:
        """A live clock is the live sensors' own, and recorded ones are shifted onto it."""
        self.speed = 1.0 if live else speed
        self.start_s = live_now_s() if live else max(recorded_start_s, 0.0)
        self.shift_s = math.ceil(self.start_s - recorded_start_s)
        """To add to a recorded sensor's times."""
        self.is_live = live
        self._started_at: float | None = None

    @property
    def is_running(self) -> bool:
        return self._started_at is not None

    def start(self) -> None:
        self._started_at = self.start_s if self.is_live else live_now_s()

    def utc_s(self, time_s: float) -> float:
        return time.time() - (self.now_s() - time_s) / self.speed

    def now_s(self) -> float:
        if self._started_at is None:
            return live_now_s() if self.is_live else self.start_s
        return self.start_s + (live_now_s() - self._started_at) * self.speed

    def wait_until(self, time_s: float, stopping: threading.Event) -> bool:
        """False if `stopping` was set first."""
        while not self.is_running or self.now_s() < time_s:
            wait_s = (time_s - self.now_s()) / self.speed if self.is_running else 0.02
            if stopping.wait(min(max(wait_s, 0), 0.2)):
                break
        return not stopping.is_set()
