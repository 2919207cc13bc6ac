"""Pause, seek and speed, for a replay."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QFrame, QSlider

from widgets.controls import button, label, row

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)


class Transport(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "step")
        self.play = button("Pause")
        self.play.setMinimumWidth(80)
        self.play.setToolTip("Space")
        QShortcut(QKeySequence("Space"), self, self.play.click)
        self.position_ms = QSlider(Qt.Orientation.Horizontal)
        self.position_ms.setSingleStep(1000)
        self.position_ms.setPageStep(10_000)
        self.clock = label()
        self.speed = QComboBox()
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(1.0))
        self.leave = button("Back to live", role="primary")
        title = label("Replay", "heading")
        layout = row(
            title, self.play, (self.position_ms, 1), self.clock, self.speed, self.leave, spacing=12
        )
        layout.setContentsMargins(14, 6, 8, 6)
        self.setLayout(layout)
