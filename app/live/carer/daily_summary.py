"""When the daily summary is due, and its figures."""

import datetime
import math
import zoneinfo
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError
from core.monitoring.alerts import ALARM_TITLES, FAULT_TITLES, FREEZING
from core.storage.event_log import FILE, QUARTER, EventLog, as_counted

TRUST_CLOCK_AFTER_S = 600.0
"""After the computer's clock has jumped no summary is sent for this long, as it may jump back."""
_JUMP_S = 60.0
"""A smaller correction of the clock is no jump."""
_DAYS_REMEMBERED = 60


class Period(NamedTuple):
    """From the chosen hour to the same hour of the next day: 23 or 25 hours if clocks change."""

    start_utc_s: float
    end_utc_s: float


class Figures(NamedTuple):
    """What the event log holds of a period."""

    monitored_s: float
    freezes: int
    alarms: int
    faults: int


class SummarySchedule:
    """Gives each local day's summary once. One that was missed follows late, until the next.

    It keeps every recent day, not only the last, so that a wrong date silences no later ones.
    """

    def __init__(self, days_done: Iterable[str]) -> None:
        self.days_done = tuple(days_done)
        self._clock_offset_s: float | None = None
        self._trusted_at = -math.inf

    def take_due(self, utc_s: float, steady_s: float, hour: int, time_zone: str) -> Period | None:
        """The period to report now, if any. The first is the one that ends after the first call."""
        if not self._is_clock_trusted(utc_s, steady_s):
            return None
        zone = zoneinfo.ZoneInfo(time_zone)
        one_day = datetime.timedelta(days=1)
        today = datetime.datetime.fromtimestamp(utc_s, zone).date()
        end = datetime.datetime.combine(today, datetime.time(hour), zone)
        if end.timestamp() > utc_s:
            end -= one_day
        day = end.date().isoformat()
        if day in self.days_done:
            return None
        is_first_call = not self.days_done
        if is_first_call:  # so that choosing a later hour does not bring up the day before
            self.days_done = ((end - one_day).date().isoformat(),)
        self.days_done = (*self.days_done, day)[-_DAYS_REMEMBERED:]
        return None if is_first_call else Period((end - one_day).timestamp(), end.timestamp())

    def _is_clock_trusted(self, utc_s: float, steady_s: float) -> bool:
        offset_s = utc_s - steady_s
        if self._clock_offset_s is not None and abs(offset_s - self._clock_offset_s) > _JUMP_S:
            self._trusted_at = steady_s + TRUST_CLOCK_AFTER_S
        self._clock_offset_s = offset_s
        return steady_s >= self._trusted_at


def read_figures(home: Path, period: Period, source: str) -> Figures | None:
    """Of that source's events alone. None if the log cannot be read."""
    if not (home / FILE).is_file():
        return None
    try:
        with closing(EventLog(home)) as log:
            rows = list(as_counted(log.between(period.start_utc_s, period.end_utc_s, [source])))
    except InputError:
        return None
    quarters = [row.data for row in rows if row.kind == QUARTER]
    return Figures(
        monitored_s=sum(sum(quarter.get("tasks", {}).values()) for quarter in quarters),
        freezes=sum(row.kind == FREEZING for row in rows),
        alarms=sum(row.kind in ALARM_TITLES for row in rows),
        faults=sum(row.kind in FAULT_TITLES for row in rows),
    )
