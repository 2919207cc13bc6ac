"""A thread that reports its own health, and starts again after a fault."""

import logging
import threading
import time
from collections import deque

from core.errors import InputError
from core.sensors.health import Grade, Health

SILENT_AFTER_S = 2.0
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
        self._fault_at = 0.0
        self._deliveries: deque[tuple[float, int]] = deque(maxlen=40)
        self._thread = threading.Thread(target=self._run, name=f"fogwatch {name}", daemon=True)
        self.ended = False

    def start(self) -> None:
        self._thread.start()

    def join(self) -> None:
        self._thread.join()

    def health(self) -> Health:
        now, deliveries = time.monotonic(), self._deliveries.copy()
        silent_s = now - deliveries[-1][0] if deliveries else 0.0
        fault = self._fault if self.ended or now - self._fault_at < _SHOW_FAULT_S else ""
        if self.ended:
            return Health(self.name, Grade.DOWN if fault else Grade.ENDED, fault, 0, self.dropped)
        if not deliveries:
            return Health(self.name, Grade.DOWN if fault else Grade.STARTING, fault)
        if silent_s > SILENT_AFTER_S:
            problem = fault or f"silent for {silent_s:.0f} s"
            return Health(self.name, Grade.DOWN, problem, 0, self.dropped)
        span_s = deliveries[-1][0] - deliveries.popleft()[0]
        rate_hz = sum(count for _, count in deliveries) / span_s if span_s else 0.0
        problem = fault or self._concern()
        return Health(
            self.name, Grade.POOR if problem else Grade.GOOD, problem, rate_hz, self.dropped
        )

    def _work(self) -> None:
        """Returns when the work is done or `_stopping` is set. Called again if it raises."""
        raise NotImplementedError

    def _concern(self) -> str:
        return ""

    def _delivered(self, count: int = 1) -> None:
        self._deliveries.append((time.monotonic(), count))

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._work()
                self._fault = ""
                break
            except InputError as error:  # trying again would not mend a file
                self._fault = str(error)
                break
            except Exception as error:
                _log.exception("%s failed, and restarts", self.name)
                self._fault, self._fault_at = f"restarted after {error!r}", time.monotonic()
                self.prepared.set()
                self._stopping.wait(_RESTART_AFTER_S)
        self.ended = True
        self.prepared.set()
