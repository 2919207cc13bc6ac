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


def _on_plot(probability: Array | float) -> Array:
    return np.interp(np.asarray(probability), (0, 1), _LOG_RANGE)


class IndexPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.setRange(xRange=(-SPAN_S, 2.5), yRange=_LOG_RANGE, padding=0)
        self._plot.getAxis("left").setTicks([[(math.log10(v), f"{v:g}") for v in (0.1, 1, 10)]])
        ticks = [(-s, f"{s} s ago" if s else "now") for s in range(0, SPAN_S, 10)]
        self._plot.getAxis("bottom").setTicks([ticks])
        self._alerts, self._held_back, self._resting, self._moving = (
            pg.PlotCurveItem(antialias=True) for _ in range(4)
        )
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
        ago_s = np.array([d.time_s - decisions[-1].time_s for d in decisions])
        index = np.clip(np.log10([max(d.freeze_index, 1e-9) for d in decisions]), *_LOG_RANGE)
        unbroken = np.diff(ago_s, append=math.inf) < 0.3
        moving = np.array(
            [d.band_power_m2_s4 > settings.power_threshold_m2_s4 for d in decisions], bool
        )
        self._resting.setData(ago_s, index, connect=unbroken)
        self._moving.setData(ago_s, index, connect=unbroken & moving & np.roll(moving, -1))
        self._probability.setData(ago_s, _on_plot(np.array([d.probability for d in decisions])))
        edges_s = np.column_stack([ago_s - 0.25, ago_s - 0.25, ago_s, ago_s]).ravel()
        for band, shown in (
            (self._alerts, [d.freezing for d in decisions]),
            (self._held_back, [d.held_back is not None and not d.freezing for d in decisions]),
        ):
            levels = np.outer(shown, (0, 1, 1, 0)).ravel()
            band.setData(edges_s, np.where(levels, 3.0, -2.0), fillLevel=-2.0, antialias=False)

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
