"""A period of the event log, sorted into the home's own days and hours."""

import datetime
import zoneinfo
from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.storage.event_log import ENTERED, FILE, EventLog, Row

MAX_DAYS, USUAL_DAYS = 366, 28
PAST_DAYS = 60
"""How far back a day is compared."""


@dataclass(frozen=True, eq=False)
class History:
    zone: zoneinfo.ZoneInfo
    days: list[datetime.date]
    rows: dict[str, list[Row]]
    """By kind, and from `PAST_DAYS` before the first day."""
    is_live: bool
    """Otherwise it is all simulated or played from files. The two are never mixed."""

    def local(self, utc_s: float) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(utc_s, self.zone)

    def within(self, *kinds: str) -> list[Row]:
        start_s = midnight_s(self.days[0], self.zone)
        return sorted(
            (row for kind in kinds for row in self.rows[kind] if row.utc_s >= start_s),
            key=lambda row: row.utc_s,
        )

    @property
    def hours_s(self) -> range:
        """The start of each, in UTC. A day on which the clocks change has 23 or 25."""
        after = self.days[-1] + datetime.timedelta(1)
        return range(midnight_s(self.days[0], self.zone), midnight_s(after, self.zone), 3600)


def midnight_s(day: datetime.date, zone: zoneinfo.ZoneInfo) -> int:
    return int(datetime.datetime.combine(day, datetime.time(), zone).timestamp())


def load_history(
    home: Path,
    time_zone: str,
    first: datetime.date | None,
    last: datetime.date | None,
    length: int = USUAL_DAYS,
) -> History:
    """By default up to the last day monitored, from a week to `length` days."""
    zone, remedy = zoneinfo.ZoneInfo(time_zone), "Monitor the patient for a while first"
    if not (home / FILE).exists():
        raise InputError(home, "nothing has been monitored in this home yet", remedy)
    with closing(EventLog(home)) as log:
        is_live, span_s = log.monitored_span_s()
        if span_s is None:
            raise InputError(home, "nothing has been monitored in this home yet", remedy)
        began, ended = (datetime.datetime.fromtimestamp(s, zone).date() for s in span_s)
        last = last or ended
        first = first or last - datetime.timedelta(min(max((last - began).days, 6), length - 1))
        if not 0 <= (last - first).days < MAX_DAYS or first.year < 2000:
            remedy = f"Give a first day, and a last within {MAX_DAYS} days after it"
            raise InputError(f"{first} to {last}", "that is no period to report on", remedy)
        sources = ["live", ENTERED] if is_live else ["simulated", "played", ENTERED]
        start_s, end_s = (midnight_s(day, zone) for day in (first, last + datetime.timedelta(1)))
        rows = _by_kind(log.between(start_s - PAST_DAYS * 86400, end_s, sources))
    days = [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
    return History(zone, days, rows, is_live)


def _by_kind(rows: Iterable[Row]) -> dict[str, list[Row]]:
    kinds = defaultdict(list)
    for row in rows:
        kinds[row.kind].append(row)
    return kinds
