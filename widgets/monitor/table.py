"""A read-only table of plain text."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from widgets.controls import plain_tip
from widgets.painting import draw_placeholder


class TextTable(QTableWidget):
    """Rows that are selected whole. While there are none, it shows `when_empty`."""

    def __init__(self, columns: dict[str, str], when_empty: str) -> None:
        """`columns` gives each heading a sample of its widest text. The last takes what is left."""
        super().__init__(0, len(columns))
        self.when_empty = when_empty
        self.setHorizontalHeaderLabels(list(columns))
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setHighlightSections(False)
        for index, sample in enumerate(columns.values()):
            header.resizeSection(index, self.fontMetrics().horizontalAdvance(sample) + 14)
        header.setStretchLastSection(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setMinimumHeight(70)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """Replaces only the cells whose text has changed."""
        self.setRowCount(len(rows))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                shown = self.item(row, column)
                if shown is None or shown.text() != text:
                    item = QTableWidgetItem(text)
                    item.setToolTip(plain_tip(text))
                    self.setItem(row, column, item)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rowCount():
            with QPainter(self.viewport()) as painter:
                draw_placeholder(painter, self.when_empty)
