"""Days unlike the patient's own past, by Local Outlier Factor (CONFIDENCE, 3.4).

One factor over every statistic would drown a change in any one, and could not name it. So each
statistic has its own, on the day's value and the mean of the last three.
"""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from sklearn.neighbors import LocalOutlierFactor

from core.arrays import Array
from core.reporting.history import PAST_DAYS
from core.reporting.statistics import Figures

WATCHED = {
    "speed_m_s": ("Walking speed", " m/s", 0.02),
    "cadence_per_min": ("Cadence", " a minute", 2.0),
    "turn_s": ("Time to turn round", " s", 0.15),
    "stand_up_s": ("Time to stand up", " s", 0.12),
    "percent_frozen": ("Time frozen", "%", 0.1),
    "percent_walking": ("Time walking", "%", 1.0),
    "percent_lying": ("Time lying", "%", 3.0),
}
"""The words, the unit, and the least spread to assume, so that trifles are not flagged."""
MIN_DAYS, MIN_MONITORED_H = 14, 3.0
_RECENT_DAYS = 3
"""These are averaged, and so are no part of the past."""
_NEIGHBOURS = 20
_OUTLYING = 1.85
_LEAST_SPREADS = 2.0


@dataclass(frozen=True)
class Change:
    name: str
    value: float
    usual: float

    def __str__(self) -> str:
        words, unit, _ = WATCHED[self.name]
        way = "higher" if self.value > self.usual else "lower"
        now, usual = (f"{one:{'.2g' if one < 10 else '.0f'}}" for one in (self.value, self.usual))
        return f"{words} was {way}: {now}{unit}, against a usual {usual}"


def unusual_days(
    figures: Mapping[datetime.date, Figures],
    asked: Collection[datetime.date],
    normal: Collection[datetime.date],
) -> dict[datetime.date, list[Change]]:
    """A flagged day stays out of the past until it is called `normal`; then its like pass too."""
    changes: dict[datetime.date, list[Change]] = {}
    days = sorted(
        day for day, one in figures.items() if (one["monitored_h"] or 0) >= MIN_MONITORED_H
    )
    for name in WATCHED:
        known = [day for day in days if figures[day][name] is not None]
        values = np.array([figures[day][name] for day in known], float)
        # As ratios, since times and shares scatter more upwards than downwards.
        least = WATCHED[name][2]
        logs = np.log(np.maximum(values, 0) + least)
        recent = [logs[max(i + 1 - _RECENT_DAYS, 0) : i + 1].mean() for i in range(len(known))]
        points = np.column_stack([logs, recent])
        is_usual, is_normal = (
            np.ones(len(known), bool),
            np.array([day in normal for day in known], bool),
        )
        for index, day in enumerate(known):
            past = (
                np.array([_RECENT_DAYS <= (day - other).days <= PAST_DAYS for other in known])
                & is_usual
            )
            if day in normal or past.sum() < MIN_DAYS - _RECENT_DAYS:
                continue
            if _is_outlier(points[index], points[past], logs[is_normal], least):
                is_usual[index] = False
                changes.setdefault(day, []).append(
                    Change(name, values[index], float(np.median(values[past])))
                )
    return {day: changes[day] for day in sorted(changes) if day in asked}


def _is_outlier(point: Array, past: Array, excused: Array, least: float) -> bool:
    usual = np.median(past[:, 0])
    least_spread = least / np.exp(usual)
    spread = max(1.48 * np.median(np.abs(past[:, 0] - usual)), past[:, 0].std() / 2, least_spread)
    off, excused = (point[0] - usual) / spread, (excused - usual) / spread
    if (
        abs(off) < _LEAST_SPREADS
        or ((excused * np.sign(off) > _LEAST_SPREADS) & (abs(off) < np.abs(excused) + 2.5)).any()
    ):
        return False
    scale = np.array([1, np.sqrt(_RECENT_DAYS)]) / spread
    # Days that are all alike would make any other an outlier.
    blur = np.linspace(-1, 1, len(past))[:, None] * least_spread
    factor = LocalOutlierFactor(min(_NEIGHBOURS, len(past) - 1), novelty=True).fit(
        (past + blur) * scale
    )
    return bool(-factor.score_samples([point * scale])[0] > _OUTLYING)
