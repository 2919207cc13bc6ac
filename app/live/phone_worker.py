"""The phone's thread: one kind for a live phone, and one for a recorded or simulated one."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.sensors.clocks import to_microseconds
from core.sensors.phone import MIN_RATE_HZ, Phone, PhoneCursor, Samples
from core.sensors.phones.link import PhoneLink

_BURST_S = 0.05
_LATE_S = 2.0
TOO_SLOW = "too slow to see freezing"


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
        shift_s = self._clock.shift_s
        for _ in cursor.before(self._played_s):  # after a restart, go on where it stopped
            pass
        self.prepared.set()
        while not cursor.finished:
            until_s = self._clock.now_s() + _BURST_S * self._clock.speed
            if not self._clock.wait_until(until_s, self._stopping):
                return
            for samples in cursor.before(until_s - shift_s):
                self._played_s = math.nextafter(samples.time_s[-1], math.inf)
                samples = replace(samples, time_s=to_microseconds(samples.time_s + shift_s))
                self._delivered(samples.time_s[-1], self._clock.now_s(), len(samples))
                self._deliver(samples)


class LinkWorker(Worker):
    def __init__(
        self,
        link: PhoneLink,
        clock: SessionClock,
        deliver: Callable[[Samples], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Phone", stopping)
        self.link, self._clock, self._deliver = link, clock, deliver
        link.deliver = self._pass_on

    def _work(self) -> None:
        self.prepared.set()
        if self._clock.wait_until(-math.inf, self._stopping):
            self.link.run(self._stopping)

    def _pass_on(self, samples: Samples) -> None:
        self._delivered(samples.time_s[-1], self._clock.now_s(), len(samples))
        self._deliver(samples)

    def _drops(self) -> int:
        return self.link.refused

    def _concern(self) -> str:
        if self.link.problem or self._delivered_at is None:
            return self.link.problem or "waiting for it to connect"
        deliveries = self._deliveries.copy()
        span_s = deliveries[-1][0] - deliveries.popleft()[0] if deliveries else 0.0
        rate_hz = sum(count for _, count in deliveries) / span_s if span_s > 0.9 else math.inf
        if rate_hz < 0.8 * MIN_RATE_HZ:
            return f"{TOO_SLOW}: {rate_hz:.0f} Hz, where {MIN_RATE_HZ} is needed"
        return f"its samples arrive {self._delay_s:.0f} s late" if self._delay_s > _LATE_S else ""
