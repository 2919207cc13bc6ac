"""The side panel of each mode."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QTabWidget, QWidget

from core.annotation.labels import Label
from widgets.annotate.lanes import tier_text, time_text
from widgets.controls import button, column, label, row
from widgets.monitor.table import TextTable

TOLERANCES_S = (0.5, 1.0, 2.0, 3.0, 5.0)


class LabelTable(TextTable):
    """One rater's labels, sorted by whichever heading was clicked."""

    picked = Signal(Label)

    def __init__(self) -> None:
        columns = {
            "Start": "00:00.000",
            "Length": "000.00 s",
            "Tier": "Freeze trigger",
            "Value": "Timed Up and Go",
            "Made": "",
        }
        super().__init__(
            columns, "No labels yet. Press a label's key where it starts, and again where it ends."
        )
        self._labels: list[Label] = []
        self._chosen: Label | None = None
        self._zero_s = 0.0
        header = self.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(
            lambda: self.show_labels(self._labels, self._chosen, self._zero_s)
        )
        self.cellClicked.connect(lambda index: self.picked.emit(self._labels[index]))

    def show_labels(self, labels: Sequence[Label], chosen: Label | None, zero_s: float) -> None:
        """Start times are shown counting from `zero_s`."""
        header = self.horizontalHeader()
        sort_column = header.sortIndicatorSection()
        self._labels = sorted(
            labels,
            key=lambda item: _sort_keys(item)[sort_column],
            reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        self._chosen = chosen
        self._zero_s = zero_s
        self.show_rows([self._row(item) for item in self._labels])
        self.setCurrentCell(self._labels.index(chosen) if chosen in self._labels else -1, 0)

    def _row(self, item: Label) -> tuple[str, ...]:
        start = time_text(item.start_s - self._zero_s)
        length = f"{item.end_s - item.start_s:.2f} s"
        return start, length, tier_text(item.tier), item.value, item.origin


def _sort_keys(item: Label) -> tuple[float, float, str, str, str]:
    """What each column of the `LabelTable` sorts by."""
    return item.start_s, item.end_s - item.start_s, item.tier, item.value, item.origin


class QueuePanel(QWidget):
    """Stretches that each wait for a yes or a no."""

    def __init__(self, yes: str, no: str) -> None:
        super().__init__()
        self.summary = label(wrap=True)
        self.table = TextTable(
            {"Start": "00:00.000", "Length": "000.00 s", "What": ""}, "Nothing is waiting."
        )
        self.accept = button(yes)
        self.adjust = button("Adjust")
        self.reject = button(no)
        self.accept.setToolTip("Enter")
        self.adjust.setToolTip("Shift+Enter: accept it, then move its edges with [ and ]")
        self.reject.setToolTip("Backspace")
        self.parts = column(
            self.summary, (self.table, 1), row(self.accept, self.adjust, self.reject), spacing=6
        )
        self.setLayout(self.parts)


class ComparePanel(QueuePanel):
    """Two raters' agreement, and the stretches on which they differ."""

    def __init__(self) -> None:
        super().__init__("A freeze", "No freeze")
        self.first = QComboBox()
        self.second = QComboBox()
        self.tolerance = QComboBox()
        self.tolerance.addItems([f"{tolerance_s:g} s" for tolerance_s in TOLERANCES_S])
        self.tolerance.setCurrentIndex(TOLERANCES_S.index(2.0))
        self.include = QCheckBox("Keep edges that differ by")
        self.include.setChecked(True)
        self.include.setToolTip(
            "Unticked, they are dropped. Longer differences are always discussed"
        )
        self.merge = button("Take what is agreed", role="primary")
        self.merge.setToolTip("Into the consensus, with the first rater's gait tasks")
        self.parts.insertLayout(0, row((self.first, 1), label("and"), (self.second, 1)))
        self.parts.insertLayout(2, row(self.include, self.tolerance, None, self.merge))


class ScorePanel(QWidget):
    """The detector's scores against the labels, its errors, and the buttons that adapt it."""

    def __init__(self) -> None:
        super().__init__()
        self.figures = TextTable(
            {"Measure": "Agreement on time frozen (ICC)", "Value": ""}, "Nothing to score yet."
        )
        self.figures.horizontalHeader().hide()
        self.errors = TextTable(
            {"Start": "00:00.000", "Length": "000.00 s", "What": ""},
            "No misses and no false alerts.",
        )
        columns = {
            "Detector": "Moore–Bächlin",
            "Cameras": "weighed ",
            "Sens.": "100.0%",
            "Spec.": "100.0%",
            "Found": "100.0%",
            "False/h": "",
        }
        self.table = TextTable(columns, "Nothing to score yet.")
        self.pages = QTabWidget()
        self.pages.setProperty("role", "compact")
        self.pages.addTab(self.figures, "Scores")
        self.pages.addTab(self.errors, "Errors")
        self.pages.addTab(self.table, "With and without context")
        self.tune = button("Tune to this patient")
        self.retrain = button("Retrain activities")
        self.setLayout(column((self.pages, 1), row(self.tune, self.retrain), spacing=6))
