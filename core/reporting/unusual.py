"""Days unlike the patient's own past, by Local Outlier Factor (CONFIDENCE, 3.4).

One factor over every statistic would drown a change in any one, and could not name it. So each
statistic has its own, on the day's value and the mean of the last three.
"""

import datetime
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sklearn.neighbors import LocalOutlierFactor

from core.arrays import Array
from core.reporting.history import PAST_DAYS
from core.reporting.statistics import Figures


class Statistic(NamedTuple):
    """A daily figure in which changes are looked for."""

    title: str
    unit: str
    min_spread: float
    """The least scatter from day to day to assume, in its unit, so that trifles are not flagged."""


STATISTICS = {
    "speed_m_s": Statistic("Walking speed", " m/s", 0.02),
    "cadence_per_min": Statistic("Cadence", " a minute", 2.0),
    "turn_s": Statistic("Time to turn round", " s", 0.15),
    "stand_up_s": Statistic("Time to stand up", " s", 0.12),
    "percent_frozen": Statistic("Time frozen", "%", 0.1),
    "percent_walking": Statistic("Time walking", "%", 1.0),
    "percent_lying": Statistic("Time lying", "%", 3.0),
}
MIN_DAYS = 14
"""With every day monitored, this is the first that can be flagged."""
MIN_MONITORED_H = 3.0
"""A day with less is neither judged nor compared with."""
_RECENT_DAYS = 3
"""These are averaged, and so are no part of the past."""
_NEIGHBOURS = 20
"""A day's density is compared with that of up to this many similar days."""
_MAX_USUAL_FACTOR = 1.85
"""A day with a greater Local Outlier Factor is unusual."""
_MIN_DEVIATION_SPREADS = 2.0
"""A day nearer than this to the median is usual, whatever its factor."""
_EXCUSED_BEYOND_SPREADS = 2.5
"""A deviant day that was called normal excuses others on its side, up to this much further out."""
_SD_PER_MAD = 1.48
"""Turns a median absolute deviation into a normal distribution's standard deviation."""
_MIN_SHARE_OF_SD = 0.5
"""The spread is at least this much of the plain standard deviation."""
_WHOLE_NUMBERS_FROM = 10
"""A smaller value is shown with two significant digits."""


@dataclass(frozen=True)
class Change:
    """One statistic's value on an unusual day, and its median over the past."""

    name: str
    value: float
    usual: float

    def __str__(self) -> str:
        statistic = STATISTICS[self.name]
        direction = "higher" if self.value > self.usual else "lower"
        return (
            f"{statistic.title} was {direction}: {_rounded(self.value)}{statistic.unit}, "
            f"against a usual {_rounded(self.usual)}"
        )


def _rounded(value: float) -> str:
    return f"{value:.2g}" if value < _WHOLE_NUMBERS_FROM else f"{value:.0f}"


def comparable_days(figures: Mapping[datetime.date, Figures]) -> list[datetime.date]:
    """The days that were monitored for long enough, in order."""
    return sorted(day for day in figures if (figures[day]["monitored_h"] or 0) >= MIN_MONITORED_H)


def unusual_days(
    figures: Mapping[datetime.date, Figures],
    asked: Collection[datetime.date],
    normal: Collection[datetime.date],
) -> dict[datetime.date, list[Change]]:
    """What changed on each unusual day among those `asked` about, in order of date.

    A flagged day stays out of the past until it is called `normal`. Then days like it pass too.
    """
    changes: dict[datetime.date, list[Change]] = {}
    days = comparable_days(figures)
    for name in STATISTICS:
        measured = [day for day in days if figures[day][name] is not None]
        values = np.array([figures[day][name] for day in measured], float)
        for day, change in _changes_in(name, measured, values, normal):
            changes.setdefault(day, []).append(change)
    return {day: changes[day] for day in sorted(changes) if day in asked}


def _changes_in(
    name: str, days: list[datetime.date], values: Array, normal: Collection[datetime.date]
) -> Iterator[tuple[datetime.date, Change]]:
    """The days on which one statistic was unusual. `values` has one for each of `days`."""
    min_spread = STATISTICS[name].min_spread
    # As ratios, since times and shares scatter more upwards than downwards.
    logs = np.log(np.maximum(values, 0) + min_spread)
    recent_means = [logs[: index + 1][-_RECENT_DAYS:].mean() for index in range(len(days))]
    points = np.column_stack([logs, recent_means])
    normal_logs = logs[np.array([day in normal for day in days], bool)]
    is_usual = np.ones(len(days), bool)
    for index, day in enumerate(days):
        ages = np.array([(day - other).days for other in days])
        past = (ages >= _RECENT_DAYS) & (ages <= PAST_DAYS) & is_usual
        if day in normal or past.sum() < MIN_DAYS - _RECENT_DAYS:
            continue
        if _is_outlier(points[index], points[past], normal_logs, min_spread):
            is_usual[index] = False
            yield day, Change(name, values[index], float(np.median(values[past])))


def _is_outlier(point: Array, past: Array, normal_logs: Array, min_spread: float) -> bool:
    """A point is a day's logarithm and the mean of the recent ones. `past` has one in each row."""
    past_logs = past[:, 0]
    median = np.median(past_logs)
    min_log_spread = min_spread / np.exp(median)
    robust_sd = _SD_PER_MAD * np.median(np.abs(past_logs - median))
    spread = max(robust_sd, _MIN_SHARE_OF_SD * past_logs.std(), min_log_spread)
    deviation = (point[0] - median) / spread
    if abs(deviation) < _MIN_DEVIATION_SPREADS:
        return False
    if _is_excused(deviation, (normal_logs - median) / spread):
        return False
    # A mean of several days scatters less than one day does.
    scale = np.array([1, np.sqrt(_RECENT_DAYS)]) / spread
    # Days that are all alike would make any other an outlier.
    jitter = np.linspace(-1, 1, len(past))[:, None] * min_log_spread
    return _outlier_factor(point * scale, (past + jitter) * scale) > _MAX_USUAL_FACTOR


def _is_excused(deviation: float, normal_deviations: Array) -> bool:
    """Whether a day like this one was called normal. Both are in spreads from the median."""
    deviates_alike = normal_deviations * np.sign(deviation) > _MIN_DEVIATION_SPREADS
    is_far_enough = abs(deviation) < np.abs(normal_deviations) + _EXCUSED_BEYOND_SPREADS
    return bool((deviates_alike & is_far_enough).any())


def _outlier_factor(point: Array, others: Array) -> float:
    model = LocalOutlierFactor(min(_NEIGHBOURS, len(others) - 1), novelty=True).fit(others)
    return float(-model.score_samples([point])[0])
