"""The computer's clocks, and the session's clock, on which every capture time is given."""

import math
import threading
import time

from core.sensors.clocks import live_now_s

_START_POLL_S = 0.02
"""How often a waiting sensor looks whether the session's clock has started."""


class SystemClock:
    """The workers read the time and sleep through this alone, so a test can put its own here."""

    def steady_s(self) -> float:
        """For durations. It starts at UTC, and does not follow when the computer's clock is set."""
        return live_now_s()

    def utc_s(self) -> float:
        """The computer's clock, which may jump."""
        return time.time()

    def sleep(self, seconds: float, stopping: threading.Event) -> bool:
        """Returns True, and at once, when `stopping` is set."""
        return stopping.wait(seconds)


class SessionClock:
    """Stands still until it is started, so that slow preparation costs no frames.

    A live clock is the live sensors' own, and recorded sensors are shifted onto it. Otherwise it
    starts where the recording does, and runs `speed` times as fast as the computer's.
    """

    def __init__(
        self,
        recorded_start_s: float,
        speed: float = 1.0,
        *,
        live: bool = False,
        system: SystemClock | None = None,
    ) -> None:
        self.system = system or SystemClock()
        self.is_live = live
        self.speed = 1.0 if live else speed
        self.start_s = self.system.steady_s() if live else max(recorded_start_s, 0.0)
        self.shift_s = math.ceil(self.start_s - recorded_start_s)
        """To add to a recorded sensor's times."""
        self._started_at: float | None = None
        self._running_since = 0.0

    @property
    def is_running(self) -> bool:
        return self._started_at is not None

    @property
    def running_s(self) -> float:
        """The real time since `start`."""
        return self.system.steady_s() - self._running_since if self.is_running else 0.0

    def start(self) -> None:
        self._running_since = self.system.steady_s()
        self._started_at = self.start_s if self.is_live else self._running_since

    def now_s(self) -> float:
        """The capture time that a sample taken at this moment would have."""
        if self._started_at is None:
            return self.system.steady_s() if self.is_live else self.start_s
        return self.start_s + (self.system.steady_s() - self._started_at) * self.speed

    def utc_s(self, time_s: float) -> float:
        """What the computer's clock said at that capture time."""
        return self.system.utc_s() - (self.now_s() - time_s) / self.speed

    def wait_for_start(self, stopping: threading.Event) -> bool:
        """False if `stopping` was set first."""
        while not self.is_running and not stopping.is_set():
            stopping.wait(_START_POLL_S)
        return not stopping.is_set()

    def wait_until(self, time_s: float, stopping: threading.Event) -> bool:
        """False if `stopping` was set first."""
        while self.wait_for_start(stopping):
            ahead_s = time_s - self.now_s()
            if ahead_s <= 0:
                return True
            self.system.sleep(ahead_s / self.speed, stopping)
        return False
