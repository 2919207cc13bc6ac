"""Unusual days in simulated logs of 60 days: with no change, and with a 15% drop in speed."""

import tempfile
from pathlib import Path

import numpy as np

from core.reporting.history import load_history
from core.reporting.statistics import by_day
from core.reporting.unusual import MIN_DAYS, unusual_days
from tests.days import FIRST, log_days

SEEDS = range(200, 230)
DAYS = 60
DROP_DAY = 45
"""The first day of the slower walking."""


def flagged(seed, slower_from):
    """The changes on each unusual day, by the day's number."""
    with tempfile.TemporaryDirectory() as home:
        log_days(Path(home), DAYS, seed, slower_from)
        history = load_history(Path(home), "UTC", FIRST, None)
    figures = {day: tally.figures() for day, tally in by_day(history).items()}
    return {
        (day - FIRST).days: changes for day, changes in unusual_days(figures, figures, ()).items()
    }


def main():
    false = [len(flagged(seed, None)) * 30 / (DAYS - MIN_DAYS) for seed in SEEDS]
    print(f"false flags a month: {np.mean(false):.2f} on average, {max(false):.1f} at most")
    found = [
        any(
            change.name == "speed_m_s"
            for day in range(DROP_DAY, DROP_DAY + 3)
            for change in days.get(day, ())
        )
        for days in (flagged(seed, DROP_DAY) for seed in SEEDS)
    ]
    print(f"the drop was flagged within three days in {sum(found)} of {len(found)} runs")


if __name__ == "__main__":
    main()
