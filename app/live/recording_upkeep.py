"""The thread that repairs and deletes stored recordings, so that the recorder waits for neither."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path

from app.live.clock import SessionClock
from app.live.recorder import STOP_BELOW_GB
from app.live.retention import CHECK_EVERY_S, Retention
from app.live.worker import Worker
from core.outputs import Event, Output
from core.sensors.health import Grade
from core.storage.recordings import repair
from core.storage.recordings.settings import RecordingSettings

_KEEP_FREE_BYTES = 2 * STOP_BELOW_GB * 1e9
"""A repair leaves this much free, so that its draft never makes the recorder stop."""
_log = logging.getLogger(__name__)


class RecordingUpkeep(Worker):
    """`limits` gives the home's settings while a live sensor is being recorded, and else None."""

    def __init__(
        self,
        home: Path,
        limits: Callable[[], RecordingSettings | None],
        clock: SessionClock,
        publish: Callable[[list[Output]], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Stored recordings", clock, stopping)
        self._home = home
        self._limits = limits
        self._publish = publish
        self._retention = Retention(home, clock.system, self._report)

    def _condition(self) -> tuple[Grade, str]:
        if fault := self._current_fault():
            return Grade.POOR, fault
        if self._retention.is_over_limit:
            return Grade.POOR, "what may not be deleted exceeds the limit"
        return Grade.GOOD, ""

    def _work(self) -> None:
        if not self._clock.wait_for_start(self._stopping):
            return
        waiting = self._repair(repair.cut_segments(self._home))
        while not self._sleep(CHECK_EVERY_S):
            if limits := self._limits():
                self._retention.check(limits)
            else:
                self._retention.is_over_limit = False
            waiting = self._repair(waiting)

    def _repair(self, segments: list[Path]) -> list[Path]:
        """Returns those that have to wait for room on the disk."""
        waiting = []
        for path in segments:
            name = f"{path.parent.name}/{path.name}"
            try:
                count = repair.repair_segment(path, _KEEP_FREE_BYTES, self._stopping)
                self._report("recording_repaired", f"{name} was cut off. Messages kept: {count}")
            except repair.NoRoom:
                waiting.append(path)
            except repair.Interrupted:
                break
            except (repair.BeyondRepair, OSError) as error:
                _log.warning("%s was cut off, and could not be repaired: %r", name, error)
        return waiting

    def _report(self, kind: str, detail: str) -> None:
        self._publish([Event(self._clock.now_s(), kind, detail)])
