"""Pause, seek and speed, for a replay."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import QComboBox, QFrame, QSlider, QStyle

from widgets.controls import button, label, row

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
_HANDLE_WIDTH_PX = 14


class _SeekBar(QSlider):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Goes to the point clicked, where a slider would take one step towards it."""
        along_px = round(event.position().x()) - _HANDLE_WIDTH_PX // 2
        travel_px = self.width() - _HANDLE_WIDTH_PX
        self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), along_px, travel_px))
        super().mousePressEvent(event)


class Transport(QFrame):
    """The bar above a replay."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "step")
        self.play = button("Pause")
        self.play.setMinimumWidth(80)
        self.play.setToolTip("Space")
        QShortcut(QKeySequence("Space"), self, self.play.click)
        self.position_ms = _SeekBar(Qt.Orientation.Horizontal)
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
