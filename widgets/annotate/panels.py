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
        header = self.horizontalHeader()
        by = header.sortIndicatorSection()
        self._labels = sorted(
            labels,
            key=lambda one: (one.start_s, one.end_s - one.start_s, one.tier, one.value, one.origin)[
                by
            ],
            reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        self._chosen, self._zero_s = chosen, zero_s
        self.show_rows([self._row(one) for one in self._labels])
        self.setCurrentCell(self._labels.index(chosen) if chosen in self._labels else -1, 0)

    def _row(self, one: Label) -> tuple[str, ...]:
        times = time_text(one.start_s - self._zero_s), f"{one.end_s - one.start_s:.2f} s"
        return *times, tier_text(one.tier), one.value, one.origin


class QueuePanel(QWidget):
    """Stretches that each wait for a yes or a no."""

    def __init__(self, yes: str, no: str) -> None:
        super().__init__()
        self.summary = label(wrap=True)
        self.table = TextTable(
            {"Start": "00:00.000", "Length": "000.00 s", "What": ""}, "Nothing is waiting."
        )
        self.accept, self.adjust, self.reject = button(yes), button("Adjust"), button(no)
        self.accept.setToolTip("Enter")
        self.adjust.setToolTip("Shift+Enter: accept it, then move its edges with [ and ]")
        self.reject.setToolTip("Backspace")
        self.parts = column(
            self.summary, (self.table, 1), row(self.accept, self.adjust, self.reject), spacing=6
        )
        self.setLayout(self.parts)


class ComparePanel(QueuePanel):
    def __init__(self) -> None:
        super().__init__("A freeze", "No freeze")
        self.first, self.second, self.tolerance = QComboBox(), QComboBox(), QComboBox()
        self.tolerance.addItems([f"{one:g} s" for one in TOLERANCES_S])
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
        for page, name in (
            (self.figures, "Scores"),
            (self.errors, "Errors"),
            (self.table, "With and without context"),
        ):
            self.pages.addTab(page, name)
        self.tune, self.retrain = button("Tune to this patient"), button("Retrain activities")
        self.setLayout(column((self.pages, 1), row(self.tune, self.retrain), spacing=6))
