"""ROC curves, and what the threshold does to sensitivity and specificity."""

from collections.abc import Mapping

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from core.arrays import Array
from widgets.controls import row
from widgets.theme import pen, theme

Curves = Mapping[str, tuple[Array, Array]]
"""The x and y values of at most two curves, by name. The second is drawn dashed."""


class ScorePlots(QWidget):
    """The ROC plot and the threshold plot, side by side."""

    def __init__(self) -> None:
        super().__init__()
        self.roc = pg.PlotWidget(enableMenu=False)
        self.threshold = pg.PlotWidget(enableMenu=False)
        for plot in (self.roc, self.threshold):
            plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            plot.setMouseEnabled(False, False)
            plot.hideButtons()
            plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.04)
            for side in ("left", "bottom"):
                plot.getAxis(side).setTicks([[(tick, f"{tick:g}") for tick in (0, 0.5, 1)]])
        self.setLayout(row(self.roc, self.threshold, spacing=0))
        self.show_curves({}, {}, None)

    def show_curves(self, roc: Curves, by_threshold: Curves, in_use: float | None) -> None:
        """`in_use` is the detector's present threshold, which is marked with a line."""
        colours = theme()
        _draw(self.roc, roc, (colours.accent, colours.caution), "1 − specificity", "Sensitivity")
        _draw(self.threshold, by_threshold, (colours.good, colours.text), "Threshold", None)
        if in_use is not None:
            self.threshold.addLine(x=in_use, pen=colours.quiet)


def _draw(
    plot: pg.PlotWidget,
    curves: Curves,
    line_colours: tuple[str, str],
    x_label: str,
    y_label: str | None,
) -> None:
    colours = theme()
    plot.clear()
    plot.setBackground(colours.card)
    legend = [
        f'<font color="{colour}">{line_sample} {name}</font>'
        for colour, line_sample, name in zip(line_colours, ("—", "- -"), curves, strict=False)
    ]
    plot.setTitle("<br>".join(legend), size="9pt")
    for side, text in (("left", y_label), ("bottom", x_label)):
        plot.getAxis(side).setPen(colours.line)
        plot.getAxis(side).setTextPen(colours.quiet)
        plot.setLabel(side, text)
    for index, points in enumerate(curves.values()):
        line = pen(line_colours[index], 2, dashed=index > 0)
        line.setCosmetic(True)
        plot.plot(*points, pen=line, antialias=True)
