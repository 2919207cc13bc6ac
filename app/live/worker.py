"""A thread that reports its own health, and starts again after a fault."""

import logging
import math
import threading

from app.live.clock import SessionClock
from app.live.deliveries import SILENT_AFTER_S, Deliveries
from core.errors import InputError, SensorLost
from core.sensors.health import Grade, Health

_RESTART_AFTER_S = 1.0
"""The pause after a fault, so that one that persists does not take a whole core."""
_SHOW_FAULT_S = 10.0
"""An unexpected error stays in the health display this long after the restart."""
_log = logging.getLogger(__name__)


class Worker:
    """Subclasses supply `_work`, and may name what is wrong in `_problem`.

    Attributes whose names end in `_at` are on the system's steady clock. Those that end in `_s`
    are durations, or capture times on the session's clock.
    """

    fault_kind = ""
    """The kind of alert that reports its problems, if it is no sensor."""

    def __init__(self, name: str, clock: SessionClock, stopping: threading.Event) -> None:
        self.name = name
        self.prepared = threading.Event()
        """Set once its slow first steps are behind it."""
        self.dropped = 0
        self.ended = False
        self._clock = clock
        self._stopping = stopping
        self._deliveries = Deliveries()
        self._delivered_at: float | None = None
        self._fault = ""
        self._fault_ends_at = 0.0
        self._was_lost = False
        self._thread = threading.Thread(target=self._run, name=f"fogwatch {name}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def join(self) -> None:
        self._thread.join()

    def health(self) -> Health:
        """For any thread."""
        grade, problem = self._condition()
        is_delivering = grade in (Grade.GOOD, Grade.POOR)
        return Health(
            name=self.name,
            grade=grade,
            problem=problem,
            rate_hz=self._deliveries.rate_hz() if is_delivering else 0.0,
            dropped=self._drop_count(),
            delay_s=self._deliveries.delay_s,
            gaps=self._deliveries.gaps,
            fault_kind=self._fault_kind(),
        )

    def _work(self) -> None:
        """Returns when the work is done or `_stopping` is set. Called again if it raises."""
        raise NotImplementedError

    def _problem(self) -> str:
        """What needs the researcher's attention, in her words. Empty if nothing does."""
        return ""

    def _fault_kind(self) -> str:
        """The kind of alert that reports the present problem, or empty to go by the grade."""
        return self.fault_kind

    def _drop_count(self) -> int:
        return self.dropped

    def _is_overdue(self) -> bool:
        """Whether it should have made its first delivery by now."""
        return False

    def _now(self) -> float:
        return self._clock.system.steady_s()

    def _sleep(self, seconds: float) -> bool:
        """Returns True, and at once, when it is time to stop."""
        return self._clock.system.sleep(seconds, self._stopping)

    def _note_delivery(self, captured_s: float, count: int = 1) -> None:
        """`count` frames or samples have arrived, the last of them captured at `captured_s`."""
        self._deliveries.add(captured_s, self._clock.now_s(), count)
        self._delivered_at = self._now()
        if self._was_lost:
            self._was_lost = False
            self._fault = ""

    def _current_fault(self) -> str:
        return self._fault if self.ended or self._now() < self._fault_ends_at else ""

    def _condition(self) -> tuple[Grade, str]:
        fault = self._current_fault()
        if self.ended:
            return Grade.DOWN if fault else Grade.ENDED, fault
        problem = fault or self._problem()
        if self._delivered_at is None:
            return Grade.DOWN if fault or self._is_overdue() else Grade.STARTING, problem
        silent_s = self._now() - self._delivered_at
        if silent_s > SILENT_AFTER_S:
            silence = f"silent for {silent_s:.0f} s"
            return Grade.DOWN, f"{silence}: {problem}" if problem else silence
        return Grade.POOR if problem else Grade.GOOD, problem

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
                self._pause_after(str(error), show_s=math.inf)
            except Exception as error:
                _log.exception("%s failed, and restarts", self.name)
                self._pause_after(f"restarted after {error!r}", _SHOW_FAULT_S)
        self.ended = True
        self.prepared.set()

    def _pause_after(self, fault: str, show_s: float) -> None:
        self._fault = fault
        self._fault_ends_at = self._now() + show_s
        self.prepared.set()
        self._sleep(_RESTART_AFTER_S)
