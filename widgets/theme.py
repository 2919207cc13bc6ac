"""Light and dark colours, for the style sheet and for widgets that paint themselves."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette, QPen
from PySide6.QtWidgets import QApplication

from resources import resource

MODES = ("system", "light", "dark")
_MID_LIGHTNESS = 128
"""A window colour darker than this, on Qt's scale up to 255, means that the dark theme is on."""
_Role = QPalette.ColorRole


@dataclass(frozen=True)
class Theme:
    """Colours as #rrggbb. The style sheet refers to them by these names.

    `quiet` is for secondary text and `faint` for disabled text. A `_wash` is the background that
    goes with the colour of the same name.
    """

    window: str
    card: str
    field: str
    line: str
    text: str
    quiet: str
    faint: str
    accent: str
    button: str
    accent_wash: str
    good: str
    good_wash: str
    caution: str
    caution_wash: str
    alert: str
    map_unknown: str
    map_free: str
    map_occupied: str


LIGHT = Theme(
    window="#f1f3f6",
    card="#ffffff",
    field="#ffffff",
    line="#d3d9e0",
    text="#1c232b",
    quiet="#57626f",
    faint="#a0a9b4",
    accent="#1a63d6",
    button="#1a63d6",
    accent_wash="#e0ebfc",
    good="#177245",
    good_wash="#dff2e6",
    caution="#935c00",
    caution_wash="#fdf0d2",
    alert="#c81e28",
    map_unknown="#e3e7ec",
    map_free="#ffffff",
    map_occupied="#4a5563",
)
DARK = Theme(
    window="#14181d",
    card="#1d232a",
    field="#14181d",
    line="#353e49",
    text="#e6eaef",
    quiet="#9ba6b3",
    faint="#5d6773",
    accent="#62a3ff",
    button="#1f6feb",
    accent_wash="#1d3150",
    good="#58cc8b",
    good_wash="#173326",
    caution="#f0b84a",
    caution_wash="#3b2e12",
    alert="#ff6b6b",
    map_unknown="#171c22",
    map_free="#2c343e",
    map_occupied="#a9b4c0",
)
ALARM = "#d01722"
"""The same in both themes, under white text."""


def theme() -> Theme:
    """The colours now in use."""
    is_dark = QApplication.palette().window().color().lightness() < _MID_LIGHTNESS
    return DARK if is_dark else LIGHT


def apply_theme(application: QApplication, mode: str) -> None:
    """Sets the application's palette and style sheet. `mode` is one of `MODES`."""
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colours = DARK if mode == "dark" or (mode == "system" and system_is_dark) else LIGHT
    application.setPalette(_palette(colours))
    sheet = Template(resource("styles", "window.qss").read_text("utf-8"))
    application.setStyleSheet(sheet.substitute(asdict(colours), icons=resource("icons").as_posix()))


def _palette(colours: Theme) -> QPalette:
    palette = QPalette(QColor(colours.card), QColor(colours.window))
    for roles, colour in (
        ((_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText), colours.text),
        ((_Role.Base, _Role.AlternateBase, _Role.ToolTipBase), colours.card),
        ((_Role.Highlight, _Role.Accent), colours.button),
        ((_Role.HighlightedText,), "white"),
        ((_Role.PlaceholderText,), colours.faint),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours.faint))
    return palette


def tint(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def pen(colour: str | QColor, width: float = 1.0, *, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
