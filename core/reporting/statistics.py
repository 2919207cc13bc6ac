"""The figures of an hour or a day. What was not monitored is None, never zero."""

import datetime
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from core.patient.task import Task
from core.reporting.history import History
from core.storage.event_log import Row

_Key = TypeVar("_Key", bound=Hashable)
Figures = dict[str, float | None]
_MEASURES = {
    "walks": ("speed_m_s", "cadence_per_min", "step_length_m", "asymmetry", "sway_m"),
    "turns": ("turn_s", "turn_steps"),
    "transitions": ("stand_up_s", "sit_down_s"),
    "sway": ("standing_sway_m",),
    "tug": ("tug_s",),
}
_HALF_TURN_DEG = (135, 225)


@dataclass
class Tally:
    tasks_s: Counter[str] = field(default_factory=Counter)
    zones_s: Counter[str] = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    frozen_s: float = 0.0
    in_view_s: float = 0.0
    values: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def add(self, row: Row) -> None:
        self.counts[row.kind] += 1
        if row.kind == "quarter":
            self.tasks_s.update(row.data["tasks"])
            self.zones_s.update(row.data["zones"])
            self.in_view_s += sum(row.data["cells"].values())
        elif row.kind == "freezing":
            self.frozen_s += row.duration_s or 0
        elif row.kind == "walks" and row.data["source"] == "phone":
            self.counts["steps"] += row.data["steps"]
        for name, value in _values(row):
            self.values[name].append(value)

    def figures(self) -> Figures:
        """Measures are medians. Gait is the phone's where it has any, so that the two never mix."""
        monitored_s, counts = self.tasks_s.total(), self.counts
        by_phone: Figures = {
            "episodes": counts["freezing"],
            "frozen_s": self.frozen_s,
            "percent_frozen": min(100 * self.frozen_s / max(monitored_s, 1e-9), 100),
            "steps": counts["steps"],
            **{
                f"percent_{task}": 100 * self.tasks_s[task] / max(monitored_s, 1e-9)
                for task in Task
            },
        }
        return {
            "monitored_h": monitored_s / 3600,
            "in_view_h": self.in_view_s / 3600,
            "falls": counts["fall"] if monitored_s or self.in_view_s or counts["fall"] else None,
            **(by_phone if monitored_s else dict.fromkeys(by_phone)),
            **{name: self._median(name) for names in _MEASURES.values() for name in names},
        }

    def _median(self, name: str) -> float | None:
        values = self.values[f"phone {name}"] or self.values[f"camera {name}"]
        return statistics.median(values) if values else None


def _values(row: Row) -> Iterator[tuple[str, float]]:
    if row.kind not in _MEASURES:
        return
    data, found = row.data, {}
    if row.kind == "walks":
        found = {name: data.get(name) for name in _MEASURES["walks"]}
    elif row.kind == "turns" and _HALF_TURN_DEG[0] < abs(data["angle_deg"]) < _HALF_TURN_DEG[1]:
        found = {"turn_s": row.duration_s, "turn_steps": data["steps"]}
    elif row.kind == "sway":
        found = {"standing_sway_m": abs(complex(data["forward_m"], data["sideways_m"]))}
    elif row.kind in ("transitions", "tug"):
        found = {f"{data.get('kind', 'tug')}_s": row.duration_s}
    source = data.get("source", "camera")
    yield from ((f"{source} {name}", value) for name, value in found.items() if value is not None)


def tallied(rows: list[Row], key_of: Callable[[float], _Key]) -> dict[_Key, Tally]:
    tallies: dict[_Key, Tally] = defaultdict(Tally)
    for row in rows:
        tallies[key_of(row.utc_s)].add(row)
    return tallies


def by_day(history: History) -> dict[datetime.date, Tally]:
    """With the days before the period."""
    rows = [row for own in history.rows.values() for row in own]
    return tallied(rows, lambda utc_s: history.local(utc_s).date())
