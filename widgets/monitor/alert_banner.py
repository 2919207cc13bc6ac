"""The state of monitoring, large enough to read across a room."""

from dataclasses import dataclass
from enum import Enum, auto

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets import painting
from widgets.theme import ALARM, theme


class Level(Enum):
    """How urgent a status is, which decides the banner's colours and sign."""

    WAITING = auto()
    CALM = auto()
    BLIND = auto()
    """Freezing would go unnoticed."""
    SUSPECTED = auto()
    ALARM = auto()


@dataclass(frozen=True)
class Status:
    """What the banner says: a large headline, and smaller detail on its right."""

    level: Level
    headline: str
    detail: str = ""


class AlertBanner(QWidget):
    """Paints a `Status`, and gives it to screen readers as its accessible name."""

    def __init__(self) -> None:
        super().__init__()
        self.status = Status(Level.WAITING, "")
        self.setFixedHeight(92)

    def show_status(self, status: Status) -> None:
        if status != self.status:
            self.status = status
            self.setAccessibleName(f"{status.headline}. {status.detail}")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme()
        background, foreground, sign = {
            Level.WAITING: (colours.map_unknown, colours.quiet, "…"),
            Level.CALM: (colours.good_wash, colours.good, "✓"),
            Level.BLIND: (colours.caution_wash, colours.caution, "?"),
            Level.SUSPECTED: (colours.caution, colours.card, "!"),
            Level.ALARM: (ALARM, "white", "!"),
        }[self.status.level]
        with painting.smooth_painter(self) as painter:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(background))
            painter.drawRoundedRect(QRectF(self.rect()), 10, 10)
            badge = QRectF(20, 18, 56, 56)
            painter.setBrush(QColor(foreground))
            painter.drawEllipse(badge)
            self._set_text(painter, background, 34, bold=True)
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, sign)
            self._draw_words(painter, foreground)

    def _draw_words(self, painter: QPainter, colour: str) -> None:
        is_alarm = self.status.level is Level.ALARM
        is_urgent = is_alarm or self.status.level is Level.SUSPECTED
        area = QRectF(self.rect()).adjusted(96, 0, -24, 0)
        self._set_text(painter, colour, 68 if is_alarm else 30, bold=True)
        painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.status.headline)
        area.setLeft(
            area.left() + painter.fontMetrics().horizontalAdvance(self.status.headline) + 32
        )
        self._set_text(painter, colour if is_urgent else theme().text, 20 if is_alarm else 16)
        flags = (
            Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
        )
        painter.drawText(area, flags, self.status.detail)

    def _set_text(
        self, painter: QPainter, colour: str, size_px: int, *, bold: bool = False
    ) -> None:
        font = QFont(self.font())
        font.setPixelSize(size_px)
        font.setBold(bold)
        painter.setFont(font)
        painter.setPen(QColor(colour))
