"""Keeps the event log's row for the present quarter of an hour up to date."""

import time
from collections import deque

from app.live.clock import SessionClock
from core.outputs import ActivitySample
from core.storage.event_log import EventLog
from core.storage.quarter_hours import QUARTER_S, Quarter

_WRITE_EVERY_S, _QUIET_S = 10.0, 1.5
"""It is written this often while decisions keep coming, and this soon after the last."""


class TimeUse:
    """`add` is for any thread, and `write` for the log's."""

    def __init__(self, clock: SessionClock) -> None:
        self._clock = clock
        self._waiting: deque[ActivitySample] = deque(maxlen=100_000)
        self._quarter, self._row = Quarter(0), 0
        self._added_at = self._written_at = 0.0

    def add(self, doing: ActivitySample) -> None:
        self._waiting.append(doing)

    def write(self, log: EventLog, *, ending: bool) -> None:
        now = time.monotonic()
        while self._waiting:
            quarter = Quarter.around(self._clock.utc_s(self._waiting[0].time_s))
            if quarter.start_utc_s != self._quarter.start_utc_s:
                self._store(log)
                self._quarter, self._row = quarter, 0
            self._quarter.add(self._waiting.popleft())
            self._added_at = now
        is_due = now - self._written_at > _WRITE_EVERY_S or now - self._added_at > _QUIET_S
        if self._added_at > self._written_at and (is_due or ending or not self._row):
            self._store(log)
            self._written_at = now

    def _store(self, log: EventLog) -> None:
        quarter, end_s = self._quarter, self._quarter.start_utc_s + QUARTER_S
        if self._row:
            log.extend(self._row, end_s, quarter.data())
        elif quarter.tasks or quarter.cells:
            self._row = log.add(quarter.start_utc_s, "quarter", "", quarter.data(), end_s)
