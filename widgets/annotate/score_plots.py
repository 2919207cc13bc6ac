"""ROC curves, and what the threshold does to sensitivity and specificity."""

from collections.abc import Mapping

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from core.arrays import Array
from widgets.controls import row
from widgets.theme import pen, theme

Curves = Mapping[str, tuple[Array, Array]]


class ScorePlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.roc, self.threshold = (pg.PlotWidget(enableMenu=False) for _ in range(2))
        for plot in (self.roc, self.threshold):
            plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            plot.setMouseEnabled(False, False)
            plot.hideButtons()
            plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.04)
            for side in ("left", "bottom"):
                plot.getAxis(side).setTicks([[(v, f"{v:g}") for v in (0, 0.5, 1)]])
        self.setLayout(row(self.roc, self.threshold, spacing=0))
        self.show_curves({}, {}, None)

    def show_curves(self, roc: Curves, by_threshold: Curves, in_use: float | None) -> None:
        colours = theme()
        for plot, curves, axes in (
            (self.roc, roc, ("Sensitivity", "1 − specificity")),
            (self.threshold, by_threshold, ("", "Threshold")),
        ):
            plot.clear()
            plot.setBackground(colours.card)
            inks = (
                (colours.accent, colours.caution)
                if plot is self.roc
                else (colours.good, colours.text)
            )
            key = zip(inks, ("—", "- -"), curves, strict=False)
            plot.setTitle(
                "<br>".join(f'<font color="{c}">{m} {n}</font>' for c, m, n in key), size="9pt"
            )
            for side, text in zip(("left", "bottom"), axes, strict=True):
                plot.getAxis(side).setPen(colours.line)
                plot.getAxis(side).setTextPen(colours.quiet)
                plot.setLabel(side, text or None)
            for index, points in enumerate(curves.values()):
                line = pen(inks[index], 2, dashed=bool(index))
                line.setCosmetic(True)
                plot.plot(*points, pen=line, antialias=True)
        if in_use is not None:
            self.threshold.addLine(x=in_use, pen=colours.quiet)
