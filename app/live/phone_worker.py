"""The phone's thread."""

import math
import threading
from collections.abc import Callable

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.sensors.phone import Phone, PhoneCursor, Samples

_BURST_S = 0.05


class PhoneWorker(Worker):
    """Plays a recorded or simulated phone in step with the session's clock."""

    def __init__(
        self,
        phone: Phone,
        clock: SessionClock,
        deliver: Callable[[Samples], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Phone", stopping)
        self._phone, self._clock, self._deliver = phone, clock, deliver
        self._played_s = -math.inf

    def _work(self) -> None:
        cursor = PhoneCursor(self._phone)
        for _ in cursor.before(self._played_s):  # after a restart, go on where it stopped
            pass
        self.prepared.set()
        while not cursor.finished:
            until_s = self._clock.now_s() + _BURST_S * self._clock.speed
            if not self._clock.wait_until(until_s, self._stopping):
                return
            for samples in cursor.before(until_s):
                self._played_s = math.nextafter(samples.time_s[-1], math.inf)
                self._delivered(len(samples))
                self._deliver(samples)
