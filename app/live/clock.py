"""The session's clock, which is also the clock of every capture time in it."""

import threading
import time


class SessionClock:
    """Stands still until it is started, so that slow preparation costs no frames."""

    def __init__(self, start_s: float, speed: float = 1.0) -> None:
        self.speed = speed
        self.start_s = start_s
        self._started_at: float | None = None

    @property
    def is_running(self) -> bool:
        return self._started_at is not None

    def start(self) -> None:
        self._started_at = time.monotonic()

    def now_s(self) -> float:
        if self._started_at is None:
            return self.start_s
        return self.start_s + (time.monotonic() - self._started_at) * self.speed

    def wait_until(self, time_s: float, stopping: threading.Event) -> bool:
        """False if `stopping` was set first."""
        while not self.is_running or self.now_s() < time_s:
            wait_s = (time_s - self.now_s()) / self.speed if self.is_running else 0.02
            if stopping.wait(min(max(wait_s, 0), 0.2)):
                break
        return not stopping.is_set()
