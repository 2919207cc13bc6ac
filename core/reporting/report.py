"""Everything that the report says, as figures and tables."""

import bisect
import csv
import datetime
import io
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.freezing.cueing import A_TEST, UNHEARD
from core.mobility.alarm_rules import ALARMS
from core.mobility.records import TABLES
from core.reporting.history import History
from core.reporting.places import frequented_places
from core.reporting.statistics import Tally, by_day, tallied
from core.reporting.unusual import MIN_DAYS, MIN_MONITORED_H, unusual_days
from core.storage.atomic import write_atomically
from core.storage.event_log import MEDICATION, NORMAL_DAY, Row
from core.storage.home import Home
from core.storage.plan import Plan
from core.storage.results import COLUMNS, cell

Table = tuple[list[str], list[dict[str, Any]]]


class Report:
    def __init__(self, home: Home, plan: Plan, history: History) -> None:
        self.home, self.plan, self.history = home, plan, history
        self._rows = rows = history.within(*history.rows)
        tallies = by_day(history)
        figures = {day: tally.figures() for day, tally in tallies.items()}
        self.days = {day: figures.get(day) or Tally().figures() for day in history.days}
        self.whole = tallied(rows, lambda _: 0)[0]
        clock = tallied(history.within("quarter", "freezing"), lambda s: history.local(s).hour)
        self.by_hour_of_day = [clock[hour].figures() for hour in range(24)]
        normal = {datetime.date.fromisoformat(row.detail) for row in history.rows[NORMAL_DAY]}
        self.unusual = unusual_days(figures, self.days, normal)
        long_enough = sum((one["monitored_h"] or 0) >= MIN_MONITORED_H for one in figures.values())
        self.can_compare = long_enough >= MIN_DAYS
        self.episodes, self.alarms = history.within("freezing"), history.within(*ALARMS)
        self.medication = history.within(MEDICATION)
        self.places = frequented_places(history.within("quarter"), home.zones)
        self._cues_s = [
            row.utc_s
            for row in history.within("cue_started")
            if not row.detail.endswith((A_TEST, UNHEARD))
        ]

    def was_cued(self, episode: Row) -> bool:
        first = bisect.bisect_left(self._cues_s, episode.utc_s)
        return first < bisect.bisect(self._cues_s, episode.utc_s + (episode.duration_s or 0) + 1)

    def episodes_by(self, name: str) -> dict[str | None, list[float]]:
        """Their lengths, by zone or by trigger. The most time frozen first."""
        groups = defaultdict(list)
        for episode in self.episodes:
            groups[episode.data.get(name)].append(episode.duration_s or 0.0)
        return dict(sorted(groups.items(), key=lambda pair: -sum(pair[1])))

    def tables(self) -> dict[str, Table]:
        history, names = self.history, list(Tally().figures())
        first_s = history.hours_s[0]
        hours = tallied(self._rows, lambda utc_s: int(first_s + (utc_s - first_s) // 3600 * 3600))
        episodes = [self._listed(row) | {"cued": self.was_cued(row)} for row in self.episodes]
        tables: dict[str, Table] = {
            "days": (["date", *names], [{"date": day} | one for day, one in self.days.items()]),
            "hours": (
                ["start", *names],
                [{"start": self._text(s)} | hours[s].figures() for s in history.hours_s],
            ),
            "episodes": (
                ["start", "duration_s", "x_m", "y_m", "zone", "trigger", "cued"],
                episodes,
            ),
            "zones": (
                ["zone", "hours"],
                [{"zone": z, "hours": s / 3600} for z, s in self.whole.zones_s.most_common()],
            ),
            "places": (["x_m", "y_m", "hours", "zone"], list(map(asdict, self.places))),
        }
        for name, kinds in (
            ("falls", ALARMS),
            ("medication", [MEDICATION]),
            ("activity", ["task"]),
        ):
            rows = history.within(*kinds)
            tables[name] = (
                ["start", "kind", "detail"],
                [{"start": self._text(r.utc_s), "kind": r.kind, "detail": r.detail} for r in rows],
            )
        for name in TABLES.values():
            tables[name] = (
                ["start", "duration_s", *COLUMNS[name].split()[2:]],
                list(map(self._listed, history.within(name))),
            )
        return tables

    def write_tables(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError.unwritable(folder, error) from error
        for name, (columns, rows) in self.tables().items():
            text = io.StringIO()
            lines = ([cell(column, row.get(column)) for column in columns] for row in rows)
            csv.writer(text, lineterminator="\n").writerows([columns, *lines])
            write_atomically(folder / f"{name}.csv", text.getvalue().encode())

    def _listed(self, row: Row) -> dict[str, Any]:
        return row.data | {"start": self._text(row.utc_s), "duration_s": row.duration_s}

    def _text(self, utc_s: float) -> str:
        return self.history.local(utc_s).isoformat(timespec="seconds")
