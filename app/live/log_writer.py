"""Writes episodes, events and changes of health to the home's event log."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from app.live.clock import SessionClock
from app.live.time_use import TimeUse
from app.live.worker import Worker
from core.freezing.episodes import Episode
from core.mobility.records import TABLES, Measurement
from core.outputs import ActivitySample, Event
from core.sensors.health import Grade, Health
from core.storage.event_log import EventLog, LogEntry

_MARK_ALIVE_S = 10.0
_SETTLE_S = 3.0
"""A fault must last this long to be logged, so that a flapping link does not flood the log."""


class LogWriter(Worker):
    def __init__(
        self,
        home: Path,
        source: str,
        clock: SessionClock,
        health: Callable[[], list[Health]],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Event log", stopping)
        self.recent: list[LogEntry] = []
        self.open_alerts = 0
        self.alarm: LogEntry | None = None
        self._time_use = TimeUse(clock)
        self._home, self._source, self._clock, self._health = home, source, clock, health
        self._waiting: deque[Episode | Event | Measurement] = deque(maxlen=100_000)
        self._newest_alert = self._acknowledge_up_to = 0
        self._episode_row: int | None = None
        self._watch_row: int | None = None
        self._watch_marked_at = 0.0
        self._doing = ActivitySample(0.0, None, None)
        self._logged_task: object = None
        self._logged_grades: dict[str, Grade] = {}
        self._changed_at: dict[str, float] = {}

    def add(self, item: Episode | Event | Measurement) -> None:
        self.dropped += len(self._waiting) == self._waiting.maxlen
        self._waiting.append(item)

    def note_task(self, doing: ActivitySample) -> None:
        """Logs a task once it has lasted, from when it began. It runs until the next."""
        self._time_use.add(doing)
        if doing.task != self._doing.task:
            self._doing = doing
        if (
            doing.task not in (None, self._logged_task)
            and doing.time_s - self._doing.time_s >= _SETTLE_S
        ):
            self._logged_task = doing.task
            self.add(Event(self._doing.time_s, "task", str(doing.task)))

    def acknowledge(self) -> None:
        """Every alert that has been shown so far."""
        self._acknowledge_up_to = self._newest_alert

    def _work(self) -> None:
        with closing(EventLog(self._home, self._source)) as log:
            changed, last_round = True, False
            while True:
                sensors = self._health()
                changed |= self._write_waiting(log) | self._note_health(log, sensors)
                changed |= self._mark_watch(log, sensors, ending=last_round)
                self._time_use.write(log, ending=last_round)
                if up_to := self._acknowledge_up_to:
                    log.acknowledge(time.time(), up_to)
                    self._acknowledge_up_to, changed = 0, True
                if changed:
                    self.open_alerts, self._newest_alert = log.open_alerts()
                    self.alarm = log.open_alarm()
                    self.recent, changed = log.newest(200), False
                if last_round:
                    return
                last_round = self._stopping.wait(0.1)

    def _write_waiting(self, log: EventLog) -> bool:
        """Whether it wrote anything that Monitor lists."""
        is_listed, utc_s = False, self._clock.utc_s

        def end_utc_s(item: Episode | Measurement) -> float:
            """Keeps its true length even where a recording is played faster."""
            return utc_s(item.start_s) + (item.end_s or 0) - item.start_s

        while self._waiting:
            item = self._waiting[0]  # it stays in the queue until it is safely written
            if isinstance(item, Event):
                log.add(utc_s(item.time_s), item.kind, item.detail)
            elif isinstance(item, Measurement):
                kind = TABLES[type(item)]
                log.add(utc_s(item.start_s), kind, "", asdict(item), end_utc_s(item))
            elif self._episode_row is None:
                where = f"at {item.zone}" if item.zone else ""
                self._episode_row = log.add(utc_s(item.start_s), "freezing", where, asdict(item))
            if isinstance(item, Episode) and item.end_s is not None and self._episode_row:
                log.extend(self._episode_row, end_utc_s(item), asdict(item))
                self._episode_row = None
            self._waiting.popleft()
            is_listed |= isinstance(item, Episode) or (
                isinstance(item, Event) and item.kind != "task"
            )
        return is_listed

    def _note_health(self, log: EventLog, sensors: list[Health]) -> bool:
        kinds = {Grade.GOOD: "sensor_back", Grade.POOR: "sensor_poor", Grade.DOWN: "sensor_down"}
        now, wrote = time.monotonic(), False
        for health in sensors:
            name, grade = health.name, health.grade
            if grade not in kinds or grade is self._logged_grades.get(name, Grade.GOOD):
                self._changed_at.pop(name, None)
            elif now - self._changed_at.setdefault(name, now) >= _SETTLE_S:
                detail = ": ".join(filter(None, (name, health.problem)))
                log.add(time.time() - _SETTLE_S, kinds[grade], detail)
                self._logged_grades[name], wrote = grade, True
        return wrote

    def _mark_watch(self, log: EventLog, sensors: list[Health], *, ending: bool) -> bool:
        """Keeps one row for each stretch in which freezing could be detected, true to 10 s."""
        watching = not ending and any(one.name == "Phone" and one.is_delivering for one in sensors)
        is_new = watching and self._watch_row is None
        if is_new:
            self._watch_row = log.add(time.time(), "monitoring", "")
        is_due = time.monotonic() - self._watch_marked_at > _MARK_ALIVE_S
        if self._watch_row and (is_new or is_due or not watching):
            log.extend(self._watch_row, time.time())
            self._watch_marked_at = time.monotonic()
            self._watch_row = self._watch_row if watching else None
        return is_new
