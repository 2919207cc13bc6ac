"""A thread that reports its own health, and starts again after a fault."""

import logging
import math
import threading
import time
from collections import deque

from core.errors import InputError, SensorLost
from core.sensors.health import Grade, Health

SILENT_AFTER_S = 2.0
_RATE_OVER_S = 2.0
_RESTART_AFTER_S = 1.0
_SHOW_FAULT_S = 10.0
_log = logging.getLogger(__name__)


class Worker:
    def __init__(self, name: str, stopping: threading.Event) -> None:
        self.name = name
        self.prepared = threading.Event()
        """Set once its slow first steps are behind it."""
        self.dropped = 0
        self._stopping = stopping
        self._fault = ""
        self._fault_until = self._delay_s = 0.0
        self._was_lost, self._gaps = False, 0
        self._delivered_at: float | None = None
        self._deliveries: deque[tuple[float, int]] = deque(maxlen=500)
        self._thread = threading.Thread(target=self._run, name=f"fogwatch {name}", daemon=True)
        self.ended = False

    def start(self) -> None:
        self._thread.start()

    def join(self) -> None:
        self._thread.join()

    def health(self) -> Health:
        grade, problem = self._condition()
        deliveries, rate_hz = self._deliveries.copy(), 0.0
        if grade in (Grade.GOOD, Grade.POOR) and len(deliveries) > 1:
            span_s = deliveries[-1][0] - deliveries.popleft()[0]
            rate_hz = sum(count for _, count in deliveries) / max(span_s, 1e-9)
        return Health(self.name, grade, problem, rate_hz, self._drops(), self._delay_s, self._gaps)

    def _condition(self) -> tuple[Grade, str]:
        now = time.monotonic()
        fault = self._fault if self.ended or now < self._fault_until else ""
        if self.ended:
            return Grade.DOWN if fault else Grade.ENDED, fault
        if self._delivered_at is None:
            return Grade.DOWN if fault else Grade.STARTING, fault or self._concern()
        if now - self._delivered_at > SILENT_AFTER_S:
            silence = f"silent for {now - self._delivered_at:.0f} s"
            return Grade.DOWN, ": ".join(filter(None, (silence, fault or self._concern())))
        problem = fault or self._concern()
        return Grade.POOR if problem else Grade.GOOD, problem

    def _work(self) -> None:
        """Returns when the work is done or `_stopping` is set. Called again if it raises."""
        raise NotImplementedError

    def _concern(self) -> str:
        return ""

    def _drops(self) -> int:
        return self.dropped

    def _delivered(self, time_s: float, now_s: float, count: int = 1) -> None:
        """`count` frames or samples have arrived, the last of them captured at `time_s`."""
        if self._deliveries and time_s - self._deliveries[-1][0] > SILENT_AFTER_S + count / 10:
            self._gaps += 1
            self._deliveries.clear()
        self._deliveries.append((time_s, count))
        while len(self._deliveries) > 2 and time_s - self._deliveries[0][0] > _RATE_OVER_S:
            self._deliveries.popleft()
        self._delay_s, self._delivered_at = max(now_s - time_s, 0.0), time.monotonic()
        if self._was_lost:
            self._was_lost, self._fault = False, ""

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._work()
                self._fault = ""
                break
            except InputError as error:  # trying again would not mend a file
                self._fault = str(error)
                break
            except SensorLost as error:
                self._was_lost = True
                self._pause_after(str(error), math.inf)
            except Exception as error:
                _log.exception("%s failed, and restarts", self.name)
                self._pause_after(f"restarted after {error!r}", _SHOW_FAULT_S)
        self.ended = True
        self.prepared.set()

    def _pause_after(self, fault: str, show_s: float) -> None:
        self._fault, self._fault_until = fault, time.monotonic() + show_s
        self.prepared.set()
        self._stopping.wait(_RESTART_AFTER_S)
