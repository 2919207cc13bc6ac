"""The thread that writes outputs and changes of health to the home's event log."""

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from app.live.clock import SessionClock
from app.live.phone_worker import PHONE
from app.live.worker import Worker
from core.freezing.episodes import Episode
from core.mobility.records import Measurement
from core.outputs import ActivitySample, Event, Output
from core.sensors.health import Grade, Health
from core.storage.event_log import EventLog, LogEntry
from core.storage.log_rows import LogRows

_POLL_S = 0.1
_UPDATE_EVERY_S = 10.0
"""How often the rows that are still growing are brought up to date, and so what a kill can lose."""
_QUIET_S = 1.5
"""When decisions stop coming, the quarter's row is brought up to date this soon."""
_HEALTH_SETTLES_S = 3.0
"""A change of health must last this long to be logged, so that a flapping link floods nothing."""
_HEALTH_KINDS = {Grade.GOOD: "sensor_back", Grade.POOR: "sensor_poor", Grade.DOWN: "sensor_down"}
_MAX_WAITING = 100_000
_RECENT_COUNT = 200


class LogWriter(Worker):
    """Also keeps what the window shows of the log, so that the window never waits for the disk."""

    def __init__(
        self,
        home: Path,
        source: str,
        clock: SessionClock,
        sensor_health: Callable[[], list[Health]],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Event log", clock, stopping)
        self.recent: list[LogEntry] = []
        """The newest first. A new list whenever it changes."""
        self.open_alerts = 0
        self.alarm: LogEntry | None = None
        """The newest that nobody has acknowledged."""
        self._home = home
        self._source = source
        self._sensor_health = sensor_health
        self._rows = LogRows(clock.utc_s)
        # Kept apart, so that hours of activity can never push an alert out.
        self._events: deque[Output] = deque(maxlen=_MAX_WAITING)
        self._activity: deque[Output] = deque(maxlen=_MAX_WAITING)
        self._newest_alert_row = 0
        self._acknowledge_up_to_row = 0
        self._activity_added_at = self._activity_flushed_at = -math.inf
        self._monitoring_row: int | None = None
        self._monitoring_updated_at = -math.inf
        self._logged_grades: dict[str, Grade] = {}
        self._grade_changed_at: dict[str, float] = {}

    def offer(self, output: Output) -> None:
        """For any thread. Never blocks."""
        if isinstance(output, ActivitySample):
            self._activity.append(output)
        elif isinstance(output, Episode | Event | Measurement):
            if len(self._events) == self._events.maxlen:
                self.dropped += 1
            self._events.append(output)

    def acknowledge(self) -> None:
        """Every alert that has been shown so far."""
        self._acknowledge_up_to_row = self._newest_alert_row

    def _work(self) -> None:
        with closing(EventLog(self._home, self._source)) as log:
            self._read_back(log)
            self._step(log, ending=False)
            while not self._sleep(_POLL_S):
                self._step(log, ending=False)
            self._step(log, ending=True)

    def _step(self, log: EventLog, *, ending: bool) -> None:
        sensors = self._sensor_health()
        has_changed = self._write_waiting(log, self._events)
        has_changed |= self._write_health(log, sensors)
        has_changed |= self._write_monitoring(log, sensors, ending=ending)
        has_changed |= self._write_acknowledgement(log)
        self._write_activity(log, ending=ending)
        if has_changed:
            self._read_back(log)

    def _read_back(self, log: EventLog) -> None:
        self.open_alerts, self._newest_alert_row = log.open_alerts()
        self.alarm = log.open_alarm()
        self.recent = log.newest(_RECENT_COUNT)

    def _write_waiting(self, log: EventLog, waiting: deque[Output]) -> bool:
        """Whether there was anything. An output stays in its queue until it is safely written."""
        was_any = bool(waiting)
        while waiting:
            self._rows.add(log, waiting[0])
            waiting.popleft()
        return was_any

    def _write_activity(self, log: EventLog, *, ending: bool) -> None:
        now = self._now()
        if self._write_waiting(log, self._activity):
            self._activity_added_at = now
        is_due = now - self._activity_flushed_at > _UPDATE_EVERY_S
        is_quiet = now - self._activity_added_at > _QUIET_S
        is_unsaved = self._activity_added_at > self._activity_flushed_at
        if ending or (is_unsaved and (is_due or is_quiet)):
            self._rows.flush(log)
            self._activity_flushed_at = now

    def _write_acknowledgement(self, log: EventLog) -> bool:
        if not self._acknowledge_up_to_row:
            return False
        log.acknowledge(self._clock.system.utc_s(), self._acknowledge_up_to_row)
        self._acknowledge_up_to_row = 0
        return True

    def _write_health(self, log: EventLog, sensors: list[Health]) -> bool:
        """Whether it logged a change."""
        wrote = False
        for health in sensors:
            logged_grade = self._logged_grades.get(health.name, Grade.GOOD)
            if health.grade not in _HEALTH_KINDS or health.grade is logged_grade:
                self._grade_changed_at.pop(health.name, None)
                continue
            changed_at = self._grade_changed_at.setdefault(health.name, self._now())
            if self._now() - changed_at >= _HEALTH_SETTLES_S:
                changed_utc_s = self._clock.system.utc_s() - _HEALTH_SETTLES_S
                detail = f"{health.name}: {health.problem}" if health.problem else health.name
                log.add(changed_utc_s, _HEALTH_KINDS[health.grade], detail)
                self._logged_grades[health.name] = health.grade
                wrote = True
        return wrote

    def _write_monitoring(self, log: EventLog, sensors: list[Health], *, ending: bool) -> bool:
        """Keeps a row for each stretch in which freezing could be detected. True if one began."""
        has_phone = any(health.name == PHONE and health.is_delivering for health in sensors)
        is_monitoring = has_phone and not ending
        utc_s = self._clock.system.utc_s()
        if self._monitoring_row is None:
            if is_monitoring:
                self._monitoring_row = log.add(utc_s, "monitoring", "", end_utc_s=utc_s)
                self._monitoring_updated_at = self._now()
            return is_monitoring
        if not is_monitoring or self._now() - self._monitoring_updated_at > _UPDATE_EVERY_S:
            log.extend(self._monitoring_row, utc_s)
            self._monitoring_updated_at = self._now()
        if not is_monitoring:
            self._monitoring_row = None
        return False
