"""Turns the pipeline's outputs into rows of the event log, whether they are live or from a file."""

from collections.abc import Callable
from dataclasses import asdict

from core.freezing.episodes import Episode
from core.mobility.records import TABLES, Measurement
from core.monitoring.alerts import FREEZING
from core.outputs import ActivitySample, Event, Output
from core.patient.task import Task
from core.storage.event_log import QUARTER, TASK, EventLog, GrowingRow
from core.storage.quarter_hours import QUARTER_S, Quarter

_TASK_LASTS_S = 3.0
"""A task is logged once it has lasted this long, so that a flicker makes no row."""


class LogRows:
    """Give it the outputs in their order, and `flush` it after the last.

    `to_utc_s` maps a capture time to seconds since 1970. If a write fails, the same output may be
    given again, also with the log opened anew.
    """

    def __init__(self, to_utc_s: Callable[[float], float]) -> None:
        self._to_utc_s = to_utc_s
        self._episode_row: GrowingRow | None = None
        self._task: Task | None = None
        self._task_since_s = 0.0
        self._logged_task: Task | None = None
        self._quarter = Quarter(0)
        self._quarter_row: GrowingRow | None = None

    def add(self, log: EventLog, output: Output) -> None:
        """Scenes and decisions make no rows."""
        match output:
            case Event():
                log.add(self._to_utc_s(output.time_s), output.kind, output.detail)
            case Episode():
                self._add_episode(log, output)
            case Measurement():
                start_utc_s = self._to_utc_s(output.start_s)
                end_utc_s = self._end_utc_s(output.start_s, output.end_s)
                log.add(start_utc_s, TABLES[type(output)], "", asdict(output), end_utc_s)
            case ActivitySample():
                self._add_task(log, output)
                self._add_to_quarter(log, output)

    def flush(self, log: EventLog) -> None:
        """Brings the present quarter of an hour's row up to date."""
        quarter = self._quarter
        end_utc_s = quarter.start_utc_s + QUARTER_S
        if self._quarter_row:
            log.extend(self._quarter_row, end_utc_s, quarter.data())
        elif quarter.tasks or quarter.cells:
            self._quarter_row = log.begin(
                quarter.start_utc_s, QUARTER, "", quarter.data(), end_utc_s
            )

    def _add_episode(self, log: EventLog, episode: Episode) -> None:
        """One row, made when the alert goes on and completed when it goes off."""
        if self._episode_row is None:
            start_utc_s = self._to_utc_s(episode.start_s)
            self._episode_row = log.begin(start_utc_s, FREEZING, place_of(episode), asdict(episode))
        if episode.end_s is not None:
            end_utc_s = self._end_utc_s(episode.start_s, episode.end_s)
            log.extend(self._episode_row, end_utc_s, asdict(episode))
            self._episode_row = None

    def _add_task(self, log: EventLog, sample: ActivitySample) -> None:
        """A task's row is dated from when it began. It runs until the next one's."""
        if sample.task != self._task:
            self._task = sample.task
            self._task_since_s = sample.time_s
        is_new = sample.task not in (None, self._logged_task)
        if is_new and sample.time_s - self._task_since_s >= _TASK_LASTS_S:
            log.add(self._to_utc_s(self._task_since_s), TASK, str(sample.task))
            self._logged_task = sample.task

    def _add_to_quarter(self, log: EventLog, sample: ActivitySample) -> None:
        quarter = Quarter.around(self._to_utc_s(sample.time_s))
        if quarter.start_utc_s != self._quarter.start_utc_s:
            self.flush(log)
            self._quarter = quarter
            self._quarter_row = None
        self._quarter.add(sample)

    def _end_utc_s(self, start_s: float, end_s: float) -> float:
        """Keeps the true length even where a recording is played faster."""
        return self._to_utc_s(start_s) + end_s - start_s


def place_of(episode: Episode) -> str:
    """The detail of its row, and of its alert."""
    return f"at {episode.zone}" if episode.zone else ""
