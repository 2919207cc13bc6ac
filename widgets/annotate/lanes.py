"""What the timeline shows, and how each kind of lane is painted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from core.annotation.labels import ACTIVITY, TASK, TRIGGER, TYPE, Label, Span
from core.arrays import Array
from widgets.painting import polygon
from widgets.theme import pen, theme, tint

TIER_COLOURS = {TASK: "#0e8f9e", TYPE: "#d1434b", TRIGGER: "#d9730d", ACTIVITY: "#2d9a58"}
OTHER_COLOUR = "#8250df"

_OVERHANG_SHARE = 0.1
"""Times outside the view are drawn at most this share of the lane's width beyond its edge."""
_MIN_TEXT_WIDTH_PX = 14
"""A bar with less room than this shows no text."""
_MIN_GAP_S = 0.6
"""A curve is broken where its samples are further apart than both this and `_MIN_GAP_PX`."""
_MIN_GAP_PX = 3
_MAX_SAMPLES_PER_PX = 2
"""A denser curve is reduced to each pixel's lowest and highest value."""


@dataclass(frozen=True)
class Bar:
    """An interval in a lane: a label, an alert or a proposal."""

    start_s: float
    end_s: float
    text: str = ""
    is_settled: bool = True
    """Otherwise it is drawn dashed: unfinished, or waiting for a decision."""
    label: Label | None = None
    """The label that it stands for, if that may be edited."""


@dataclass(frozen=True, eq=False)
class BarLane:
    """A row of the timeline that shows intervals."""

    name: str
    bars: Sequence[Bar]
    colour: str = OTHER_COLOUR
    share: float = 1.0
    """The lane's height, relative to the other lanes'."""


@dataclass(frozen=True, eq=False)
class CurveLane:
    """A row of the timeline that shows a signal, between the two values in `limits`."""

    name: str
    time_s: Array
    values: Array
    limits: tuple[float, float]
    threshold: float | None = None
    when_empty: str = ""
    share: float = 1.7


Lane = BarLane | CurveLane


def time_text(time_s: float, decimals: int = 3) -> str:
    """Minutes and seconds, such as 1:05.250."""
    minutes, seconds = divmod(round(abs(time_s), decimals), 60)
    sign = "−" if round(time_s, decimals) < 0 else ""
    width = len("00.") + decimals if decimals else len("00")
    return f"{sign}{minutes:.0f}:{seconds:0{width}.{decimals}f}"


def tier_text(tier: str) -> str:
    """A standard tier's name in plain words. Any other tier keeps the name it was given."""
    if tier not in TIER_COLOURS:
        return tier
    return tier.replace("_", " ").replace("FOG", "Freeze").capitalize()


def x_of(time_s: float, rect: QRectF, view_s: Span) -> float:
    """The pixel column of a time, where `rect` spans the times in `view_s`."""
    share = (time_s - view_s[0]) / (view_s[1] - view_s[0])
    return rect.left() + rect.width() * min(max(share, -_OVERHANG_SHARE), 1 + _OVERHANG_SHARE)


def draw_bar(
    painter: QPainter, rect: QRectF, view_s: Span, bar: Bar, colour: str, *, chosen: bool
) -> None:
    left = x_of(bar.start_s, rect, view_s)
    right = x_of(bar.end_s, rect, view_s)
    box = QRectF(left, rect.top() + 2, max(right - left, 2), rect.height() - 4)
    painter.setPen(pen(theme().text, 2) if chosen else pen(colour, 1, dashed=not bar.is_settled))
    painter.setBrush(tint(colour, 0.35 if bar.is_settled else 0.12))
    painter.drawRoundedRect(box, 3, 3)
    inside = box.intersected(rect).adjusted(4, -2, -2, 2)
    if inside.width() > _MIN_TEXT_WIDTH_PX:
        text = painter.fontMetrics().elidedText(
            bar.text, Qt.TextElideMode.ElideRight, int(inside.width())
        )
        painter.setPen(QColor(theme().text))
        painter.drawText(inside, Qt.AlignmentFlag.AlignVCenter, text)


def draw_curve(painter: QPainter, rect: QRectF, view_s: Span, lane: CurveLane) -> None:
    if not len(lane.time_s):
        painter.setPen(QColor(theme().quiet))
        painter.drawText(rect.adjusted(6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, lane.when_empty)
        return
    time_s, values = _thinned(lane, view_s, int(rect.width()))
    limits_px = (rect.bottom() - 1, rect.top() + 1)
    x = rect.left() + rect.width() * (time_s - view_s[0]) / (view_s[1] - view_s[0])
    points = np.column_stack([x, np.interp(values, lane.limits, limits_px)])
    gap_s = max(_MIN_GAP_S, _MIN_GAP_PX * (view_s[1] - view_s[0]) / rect.width())
    painter.setPen(pen(theme().accent, 0))
    for run in np.split(points, np.flatnonzero(np.diff(time_s) > gap_s) + 1):
        painter.drawPolyline(polygon(run))
    if lane.threshold is not None:
        y = round(float(np.interp(lane.threshold, lane.limits, limits_px)))
        painter.setPen(pen(theme().faint, 1, dashed=True))
        painter.drawLine(int(rect.left()), y, int(rect.right()), y)


def _thinned(lane: CurveLane, view_s: Span, columns: int) -> tuple[Array, Array]:
    """Where a pixel holds many samples, their lowest and highest, so that no tap is lost."""
    first, last = np.searchsorted(lane.time_s, view_s)
    rows = slice(max(first - 1, 0), last + 1)
    time_s = lane.time_s[rows]
    values = lane.values[rows]
    if len(time_s) <= _MAX_SAMPLES_PER_PX * columns:
        return time_s, values
    starts = np.unique(np.searchsorted(time_s[:-1], np.linspace(*view_s, columns)))
    lowest = np.minimum.reduceat(values, starts)
    highest = np.maximum.reduceat(values, starts)
    return np.repeat(time_s[starts], 2), np.column_stack([lowest, highest]).ravel()
