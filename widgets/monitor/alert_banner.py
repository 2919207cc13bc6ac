"""The state of monitoring, large enough to read across a room."""

from dataclasses import dataclass
from enum import Enum, auto

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets import painting
from widgets.theme import ALARM, theme

_ALARM_SIZES_PX = ((68, 20), (56, 20), (44, 20), (44, 17), (34, 17), (34, 14), (26, 14), (22, 12))
_OTHER_SIZES_PX = ((30, 16), (30, 14), (22, 14), (22, 12))
"""Of the headline and the detail, in the order in which they are tried."""
_DETAIL_FLAGS = (
    Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
)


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


@dataclass(frozen=True)
class Lettering:
    """A text, and how and where it is drawn."""

    text: str
    font: QFont
    area: QRectF

    def fits(self) -> bool:
        needed = QFontMetricsF(self.font).boundingRect(self.area, _DETAIL_FLAGS, self.text)
        return needed.width() <= self.area.width() and needed.height() <= self.area.height()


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
            painter.setFont(self._font(34, bold=True))
            painter.setPen(QColor(background))
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, sign)
            self._draw_words(painter, foreground)

    def lettering(self) -> tuple[Lettering, Lettering]:
        """Of the headline and the detail. Both shrink as far as they must for all to show."""
        is_alarm = self.status.level is Level.ALARM
        for headline_px, detail_px in _ALARM_SIZES_PX if is_alarm else _OTHER_SIZES_PX:
            area = QRectF(self.rect()).adjusted(96, 4, -24, -4)
            headline = Lettering(self.status.headline, self._font(headline_px, bold=True), area)
            headline_width = QFontMetricsF(headline.font).horizontalAdvance(headline.text)
            rest = area.adjusted(headline_width + 32, 0, 0, 0)
            detail = Lettering(self.status.detail, self._font(detail_px), rest)
            if detail.fits():
                break
        return headline, detail

    def _draw_words(self, painter: QPainter, colour: str) -> None:
        is_urgent = self.status.level in (Level.ALARM, Level.SUSPECTED)
        headline, detail = self.lettering()
        painter.setFont(headline.font)
        painter.setPen(QColor(colour))
        painter.drawText(headline.area, Qt.AlignmentFlag.AlignVCenter, headline.text)
        painter.setFont(detail.font)
        painter.setPen(QColor(colour if is_urgent else theme().text))
        painter.drawText(detail.area, _DETAIL_FLAGS, detail.text)

    def _font(self, size_px: int, *, bold: bool = False) -> QFont:
        font = QFont(self.font())
        font.setPixelSize(size_px)
        font.setBold(bold)
        return font
