"""The report as one HTML page, in the part of HTML that both browsers and Qt can lay out."""

import statistics
from collections.abc import Sequence

import jinja2

from core.reporting.charts import WIDTH_PX, Charts
from core.reporting.report import Report
from core.reporting.unusual import MIN_DAYS, MIN_MONITORED_H
from resources import resource


def report_html(report: Report, scale: float = 2.0) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"number": _number, "duration": _duration, "median": _median}
    lengths_s: dict[bool, list[float]] = {True: [], False: []}
    for episode in report.episodes:
        if episode.duration_s is not None:
            lengths_s[report.was_cued(episode)].append(episode.duration_s)
    return environment.from_string(resource("report", "page.html").read_text("utf-8")).render(
        report=report,
        history=report.history,
        whole=report.whole.figures(),
        charts=Charts(report, scale),
        lengths_by_cue=lengths_s,
        width=WIDTH_PX,
        needed=(MIN_DAYS, MIN_MONITORED_H),
    )


def _number(value: float | None, layout: str, unit: str = "") -> str:
    return "–" if value is None else f"{value:{layout}}{unit}"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def _median(values: Sequence[float]) -> float | None:
    return statistics.median(values) if values else None
