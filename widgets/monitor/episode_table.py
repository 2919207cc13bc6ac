"""The freezing episodes so far, newest first."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from core.freezing.episodes import Episode
from widgets.painting import draw_placeholder

_MAX_ROWS = 500


class EpisodeTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, 3)
        self.setHorizontalHeaderLabels(["Start", "Length", "Where"])
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setDefaultSectionSize(self.fontMetrics().horizontalAdvance("00:00:00") + 16)
        header.setStretchLastSection(True)
        self.verticalHeader().hide()
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)

    def show_episode(self, episode: Episode, clock_text: Callable[[float], str]) -> None:
        """Adds it, or brings its row up to date."""
        newest = self.item(0, 0)
        if newest is None or newest.data(Qt.ItemDataRole.UserRole) != episode.start_s:
            self.insertRow(0)
            self.setRowCount(min(self.rowCount(), _MAX_ROWS))
        length = "now" if episode.end_s is None else f"{episode.end_s - episode.start_s:.1f} s"
        where = "Not known" if episode.x_m is None else f"{episode.x_m:.1f}, {episode.y_m:.1f} m"
        for index, text in enumerate((clock_text(episode.start_s), length, episode.zone or where)):
            item = QTableWidgetItem(text)
            item.setData(Qt.ItemDataRole.UserRole, episode.start_s)
            self.setItem(0, index, item)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rowCount():
            with QPainter(self.viewport()) as painter:
                draw_placeholder(painter, "No episodes so far.")
