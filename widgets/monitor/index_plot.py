"""The last minute of the freeze index, against its threshold, and of the probability."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QWidget

from core.arrays import Array
from core.freezing.freeze_index import MooreBachlinSettings
from core.outputs import Decision
from widgets.controls import column
from widgets.theme import ALARM, pen, theme, tint

SPAN_S = 60
_LOG_RANGE = (-1.2, 1.8)
"""The bottom and the top of the plot, as log10 of the freeze index."""
_MIN_INDEX = 1e-9
"""Keeps the logarithm of a zero index finite."""
_GAP_S = 0.3
"""The line is broken between decisions that are this far apart."""
_BAND_WIDTH_S = 0.25
"""A decision shades this much time before it."""
_BELOW_PLOT = -2.0
_ABOVE_PLOT = 3.0


def _on_plot(probability: Array | float) -> Array:
    """The height at which a probability is drawn: 0 at the bottom and 1 at the top."""
    return np.interp(np.asarray(probability), (0, 1), _LOG_RANGE)


def _shade(band: pg.PlotCurveItem, time_s: Array, is_shaded: Array) -> None:
    """Draws a rectangle of the plot's full height for each decision that is shaded."""
    start_s = time_s - _BAND_WIDTH_S
    bottom = np.full(len(time_s), _BELOW_PLOT)
    top = np.where(is_shaded, _ABOVE_PLOT, _BELOW_PLOT)
    corners_x = np.column_stack([start_s, start_s, time_s, time_s]).ravel()
    corners_y = np.column_stack([bottom, top, top, bottom]).ravel()
    band.setData(corners_x, corners_y, fillLevel=_BELOW_PLOT, antialias=False)


class IndexPlot(QWidget):
    """The index is bold where the band power is above its threshold, and pale elsewhere.

    The probability is a grey area. Alerts, and alerts that were held back, are shaded bands.
    """

    def __init__(self) -> None:
        super().__init__()
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.setRange(xRange=(-SPAN_S, 2.5), yRange=_LOG_RANGE, padding=0)
        self._plot.getAxis("left").setTicks(
            [[(math.log10(index), f"{index:g}") for index in (0.1, 1, 10)]]
        )
        ticks = [(-ago_s, f"{ago_s} s ago" if ago_s else "now") for ago_s in range(0, SPAN_S, 10)]
        self._plot.getAxis("bottom").setTicks([ticks])
        self._alerts = pg.PlotCurveItem(antialias=True)
        self._held_back = pg.PlotCurveItem(antialias=True)
        self._resting = pg.PlotCurveItem(antialias=True)
        self._moving = pg.PlotCurveItem(antialias=True)
        self._probability = pg.PlotCurveItem(antialias=True, fillLevel=_LOG_RANGE[0])
        self._plot.addItem(self._probability)
        self._plot.showAxis("right")
        percents = [(float(_on_plot(share)), f"{share:.0%}") for share in (0.1, 0.5, 0.9)]
        self._plot.getAxis("right").setTicks([percents])
        self.threshold = pg.InfiniteLine(
            angle=0, label="", labelOpts={"position": 0.01, "anchors": [(0, 1), (0, 1)]}
        )
        for item in (self._alerts, self._held_back, self._resting, self._moving, self.threshold):
            self._plot.addItem(item)
        self.setLayout(column(self._plot))
        self.setMinimumHeight(90)
        self._recolour()

    def show_decisions(self, decisions: Sequence[Decision], settings: MooreBachlinSettings) -> None:
        self.threshold.setValue(math.log10(settings.freeze_threshold))
        self.threshold.label.setFormat(f"Moore–Bächlin threshold {settings.freeze_threshold:g}")
        time_s = np.array([decision.time_s - decisions[-1].time_s for decision in decisions])
        index = np.array([decision.freeze_index for decision in decisions])
        power_m2_s4 = np.array([decision.band_power_m2_s4 for decision in decisions])
        probability = np.array([decision.probability for decision in decisions])
        alerted = np.array([decision.freezing for decision in decisions], bool)
        held_back = np.array([decision.held_back is not None for decision in decisions], bool)

        log_index = np.clip(np.log10(np.maximum(index, _MIN_INDEX)), *_LOG_RANGE)
        joins_next = np.diff(time_s, append=math.inf) < _GAP_S
        moving = power_m2_s4 > settings.power_threshold_m2_s4
        self._resting.setData(time_s, log_index, connect=joins_next)
        self._moving.setData(time_s, log_index, connect=joins_next & moving & np.roll(moving, -1))
        self._probability.setData(time_s, _on_plot(probability))
        _shade(self._alerts, time_s, alerted)
        _shade(self._held_back, time_s, held_back & ~alerted)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self._recolour()

    def _recolour(self) -> None:
        colours = theme()
        self._plot.setBackground(colours.card)
        for side in ("left", "right", "bottom"):
            self._plot.getAxis(side).setPen(colours.line)
            self._plot.getAxis(side).setTextPen(colours.quiet)
        for item, line in (
            (self._resting, pen(tint(colours.accent, 0.35), 1)),
            (self._moving, pen(colours.accent, 2)),
            (self.threshold, pen(colours.quiet, 1, dashed=True)),
        ):
            line.setCosmetic(True)
            item.setPen(line)
        self._probability.setPen(None)
        self._probability.setBrush(tint(colours.quiet, 0.3))
        self.threshold.label.setColor(colours.quiet)
        self.threshold.label.fill = pg.mkBrush(tint(colours.card, 0.85))
        for band, colour in ((self._alerts, ALARM), (self._held_back, colours.caution)):
            band.setPen(None)
            band.setBrush(tint(colour, 0.25))
