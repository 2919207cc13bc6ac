"""The icon in the desktop's tray: the banner's colour and sign, in small."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QMenu, QSystemTrayIcon

from widgets.monitor.alert_banner import Level
from widgets.theme import ALARM, DARK, LIGHT

_SIZE_PX = 64
_SIGN_PX = 46
_LOOKS = {
    Level.CALM: (LIGHT.good, "white", "✓"),
    Level.BLIND: (DARK.caution, "black", "?"),
    Level.ALARM: (ALARM, "white", "!"),
}
"""The disc's colour, the sign's colour and the sign. They suit a light or a dark panel."""


class TrayIcon(QSystemTrayIcon):
    """Its menu has the actions `open`, `acknowledge` and `quit`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(_icon(Level.BLIND), parent)
        self.level = Level.BLIND
        self._menu = QMenu()
        self.destroyed.connect(self._menu.deleteLater)
        self.open = self._menu.addAction("Open")
        self.acknowledge = self._menu.addAction("Acknowledge")
        self._menu.addSeparator()
        self.quit = self._menu.addAction("Quit")
        self.setContextMenu(self._menu)

    def show_status(self, level: Level, tip: str) -> None:
        """`level` is CALM, BLIND or ALARM."""
        if level is not self.level:
            self.level = level
            self.setIcon(_icon(level))
        if tip != self.toolTip():
            self.setToolTip(tip)


def _icon(level: Level) -> QIcon:
    disc_colour, sign_colour, sign = _LOOKS[level]
    picture = QPixmap(_SIZE_PX, _SIZE_PX)
    picture.fill(Qt.GlobalColor.transparent)
    font = QFont()
    font.setPixelSize(_SIGN_PX)
    font.setBold(True)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(disc_colour))
        painter.drawEllipse(picture.rect())
        painter.setFont(font)
        painter.setPen(QColor(sign_colour))
        painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, sign)
    return QIcon(picture)
