"""One recording, open for labelling."""

import math
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QMenu,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from core.patient.person import Person
from widgets.annotate.panels import ComparePanel, LabelTable, QueuePanel, ScorePanel
from widgets.annotate.score_plots import ScorePlots
from widgets.annotate.timeline import Timeline
from widgets.camera_view import CameraView
from widgets.controls import button, card, column, label, row
from widgets.map import layers
from widgets.map.canvas import MapCanvas
from widgets.map.viewport import Viewport

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)


class Mode(IntEnum):
    BLIND = 0
    REVIEW = 1
    COMPARE = 2
    SCORE = 3

    @property
    def shows_detector(self) -> bool:
        return self in (Mode.REVIEW, Mode.SCORE)


class AnnotatePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.views: list[CameraView] = []
        self.people: Sequence[Person] = ()
        self.map, self.plots, self.timeline = MapCanvas(), ScorePlots(), Timeline()
        self.map.shows_zone_names, self.map.overlay = False, self._draw_people
        self._grid, self._middle = QGridLayout(), QStackedWidget()
        self._middle.addWidget(self.map)
        self._middle.addWidget(self.plots)
        self._middle_card = card("", self._middle)
        self.table, self.review = LabelTable(), QueuePanel("Accept", "Reject")
        self.compare, self.score = ComparePanel(), ScorePanel()
        self.modes = QTabWidget()
        self.modes.setProperty("role", "compact")
        panels = self.table, self.review, self.compare, self.score
        for panel, name in zip(
            panels, ("Label blind", "Review", "Two raters", "Score"), strict=True
        ):
            self.modes.addTab(panel, name)
        side = card("", self.modes)
        side.setFixedWidth(480)
        top = QWidget()
        self._top = row((card("", (self._grid, 1)), 3), (self._middle_card, 2), side)
        top.setLayout(self._top)
        self.hint = label(role="quiet")
        self.hint.setMinimumWidth(1)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        splitter.addWidget(top)
        splitter.addWidget(
            card(
                "",
                self._transport(),
                (column((self.timeline, 1), self.timeline.scroll_bar, spacing=2), 1),
                self.hint,
            )
        )
        splitter.setSizes([1000, 900])
        self.setLayout(column(splitter))
        self.setFocusProxy(self.timeline)

    @property
    def mode(self) -> Mode:
        return Mode(self.modes.currentIndex())

    def set_views(self, names: Sequence[str]) -> None:
        for view in self.views:
            self._grid.removeWidget(view)
            view.deleteLater()
        self.views = [CameraView(name) for name in (names if len(names) > 1 else [""])]
        for index, view in enumerate(self.views):
            self._grid.addWidget(view, *divmod(index, math.ceil(math.sqrt(len(self.views)))))

    def arrange(self, *, has_map: bool) -> None:
        is_scoring = self.mode is Mode.SCORE
        self._middle.setCurrentWidget(self.plots if is_scoring else self.map)
        self._middle_card.setVisible(has_map or is_scoring)
        self._top.setStretch(1, 4 if is_scoring else 2)

    def _transport(self) -> QWidget:
        self.play, self.back, self.forward = button("Play"), button("◂ Frame"), button("Frame ▸")
        self.play.setMinimumWidth(70)
        self.loop, self.keys = button("Loop"), button("Keys…")
        self.loop.setCheckable(True)
        self.speed, self.camera, self.clock = QComboBox(), QComboBox(), label()
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(1.0))
        self.camera.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.camera.setMaximumWidth(200)
        self.clock.setMinimumWidth(1)
        self.edit_menu, self.video_menu, self.files_menu = QMenu(self), QMenu(self), QMenu(self)
        menus = {"Edit": self.edit_menu, "Video": self.video_menu, "Labels": self.files_menu}
        bar = QWidget()
        left = self.play, self.back, self.forward, self.speed, self.loop
        right = self.camera, *(_opener(*pair) for pair in menus.items()), self.keys
        bar.setLayout(row(*left, (self.clock, 1), *right, spacing=6))
        return bar

    def _draw_people(self, painter: QPainter, view: Viewport) -> None:
        for person in self.people:
            here = np.array([(person.track.x_m, person.track.y_m)])
            layers.draw_person(painter, view, person, here, freezing=False)


def _opener(text: str, menu: QMenu) -> QPushButton:
    result = button(f"{text}  ")
    result.setMenu(menu)
    return result
