"""The report's pictures. What was not monitored is hatched, or left out of a line."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from core.arrays import Array
from core.reporting.heat_map import draw_heat_map
from core.reporting.report import Report
from core.reporting.statistics import Figures

WIDTH_PX = 760
_INK, _QUIET, _LINE, _BLUE, _RED = "#1c232b", "#57626f", "#d3d9e0", "#1a63d6", "#c81e28"
_TASKS = {
    "Walking": (("walking", "stairs"), "#0b3d91"),
    "Standing or moving": (("standing", "active", "transition"), "#4f8fe6"),
    "Sitting": (("sitting",), "#b9d3f5"),
    "Lying": (("lying",), "#8d97a3"),
}
_GAIT = {
    "speed_m_s": "Walking speed, m/s",
    "cadence_per_min": "Steps a minute",
    "turn_s": "Time to turn round, s",
    "stand_up_s": "Time to stand up, s",
}


class Charts:
    """Each method gives a PNG as a data address, with `scale` pixels to one of the page's."""

    def __init__(self, report: Report, scale: float) -> None:
        self._report, self._scale = report, scale
        self._days = list(report.days.values())

    def freezing(self) -> str:
        figure = _figure(330)
        grid = figure.subplots(3, 2, sharex="col", width_ratios=(3, 2))
        titles = {
            "episodes": "Episodes",
            "percent_frozen": "Time frozen, % of monitored",
            "monitored_h": "Hours monitored",
        }
        for column, (figures, by) in enumerate(
            ((self._days, "day"), (self._report.by_hour_of_day, "hour of the day"))
        ):
            for axes, (name, title) in zip(grid[:, column], titles.items(), strict=True):
                values = _column(figures, name)
                axes.bar(
                    range(len(values)), values, color=_QUIET if name == "monitored_h" else _RED
                )
                _style(axes, f"{title}, by {by}" if name == "episodes" else title)
                _hatch(axes, figures)
                axes.set_ylim(
                    0, max(1.05 * np.nanmax([*values, 0]), 0.1 if "percent" in name else 1)
                )
                axes.yaxis.set_major_locator(MaxNLocator(3, integer=name == "episodes"))
        self._date_ticks(grid[-1, 0], 5)
        grid[-1, 1].set_xticks(range(0, 24, 6), [f"{hour:02}:00" for hour in range(0, 24, 6)])
        if doses := [self._report.history.local(row.utc_s) for row in self._report.medication]:
            hours = [dose.hour + dose.minute / 60 - 0.5 for dose in doses]
            top = grid[1, 1].get_ylim()[1] * 1.3
            grid[1, 1].plot(hours, [0.9 * top] * len(hours), "v", color=_BLUE, markersize=4)
            grid[1, 1].set_ylim(0, top)
            grid[1, 1].set_title("▼ medication", loc="right", color=_BLUE, fontsize=8)
        return self._address(figure)

    def floor_plan(self) -> str | None:
        if (grid := self._report.plan.grid) is None:
            return None
        figure = _figure(330, 400)
        draw_heat_map(figure, grid, self._report)
        return self._address(figure)

    def activity(self) -> str:
        figure = _figure(160)
        axes, below_h = figure.subplots(), np.zeros(len(self._days))
        for name, (tasks, colour) in _TASKS.items():
            share = (
                np.nansum([_column(self._days, f"percent_{task}") for task in tasks], axis=0) / 100
            )
            hours = share * _column(self._days, "monitored_h")
            axes.bar(range(len(hours)), hours, bottom=below_h, color=colour, label=name)
            below_h = below_h + hours
        _style(axes, "Hours a day")
        _hatch(axes, self._days)
        self._date_ticks(axes, 8)
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 0.98),
            ncols=4,
            frameon=False,
            fontsize=8,
            borderpad=0,
        )
        return self._address(figure)

    def gait(self) -> str:
        figure = _figure(240)
        grid = figure.subplots(2, 2, sharex=True)
        for axes, (name, title) in zip(grid.flat, _GAIT.items(), strict=True):
            values = _column(self._days, name)
            axes.plot(values, ".-", color=_BLUE, linewidth=1)
            changed = [
                any(c.name == name for c in self._report.unusual.get(day, ()))
                for day in self._report.days
            ]
            axes.plot(np.where(changed, values, np.nan), "D", color=_RED, markersize=4)
            _style(axes, title)
            _hatch(axes, self._days)
            if np.isnan(values).all():
                axes.set_yticks([])
                axes.text(
                    0.5,
                    0.5,
                    "not measured",
                    ha="center",
                    fontsize=8,
                    color=_QUIET,
                    transform=axes.transAxes,
                )
            else:
                axes.set_ylim(0.85 * np.nanmin(values), 1.12 * np.nanmax(values))
            self._date_ticks(axes, 4)
        return self._address(figure)

    def _date_ticks(self, axes: Axes, most: int) -> None:
        days = list(self._report.days)
        every = range(0, len(days), -(-len(days) // most))
        axes.set_xticks(every, [f"{days[n].day} {days[n]:%b}" for n in every])
        axes.set_xlim(-0.6, len(days) - 0.4)

    def _address(self, figure: Figure) -> str:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=96 * self._scale, metadata={"Software": None})
        return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def _figure(height_px: int, width_px: int = WIDTH_PX) -> Figure:
    return FigureCanvasAgg(Figure((width_px / 96, height_px / 96), layout="constrained")).figure


def _column(figures: Sequence[Figures], name: str) -> Array:
    return np.array([one[name] for one in figures], float)


def _style(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=8.5, color=_INK, pad=3)
    axes.tick_params(labelsize=8, colors=_QUIET, length=2)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(_LINE)
    axes.yaxis.set_major_locator(MaxNLocator(3))
    axes.grid(axis="y", color=_LINE, linewidth=0.5)
    axes.set_axisbelow(True)


def _hatch(axes: Axes, figures: Sequence[Figures]) -> None:
    edges = np.diff(_column(figures, "monitored_h") == 0, prepend=False, append=False)
    for first, after in np.flatnonzero(edges).reshape(-1, 2):
        axes.axvspan(
            first - 0.5,
            after - 0.5,
            facecolor="none",
            edgecolor=_LINE,
            hatch="////",
            linewidth=0,
            zorder=0,
        )
