"""The small parts from which every tab is put together."""

import html
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import cast

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QValidator
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A pair gives the part a share of the spare room. None is a spring."""


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Always plain text, so that nothing a user typed is taken for markup."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setProperty("role", role)
    return result


def show_text(target: QLabel, text: str, role: str) -> None:
    target.setText(text)
    restyle(target, "role", role)


def plain_tip(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def plain_action(text: str) -> str:
    """For buttons, tabs and menus, where an ampersand would mark a shortcut."""
    return text.replace("&", "&&")


def restyle(widget: QWidget, name: str, value: object) -> None:
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(text: str, action: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    result = QPushButton(text)
    result.setProperty("role", role)
    if action:
        result.clicked.connect(lambda: action())
    return result


class _Number(QDoubleSpinBox):
    """Holds a typed number to its limits. Qt would drop digits, and make 0.5 of 1.5."""

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        state = cast(tuple[QValidator.State], super().validate(text, position))[0]
        if state == QValidator.State.Invalid and self._typed(text) is not None:
            state = QValidator.State.Intermediate
        return state, text, position

    def fixup(self, text: str) -> str:
        typed = self._typed(text)
        nearest = self.value() if typed is None else min(max(typed, self.minimum()), self.maximum())
        return self.textFromValue(nearest) + self.suffix()

    def _typed(self, text: str) -> float | None:
        digits = text.removesuffix(self.suffix()).strip().replace(",", ".")
        return float(digits) if re.fullmatch(r"-?\d{1,9}\.?\d*", digits) else None


def number(low: float, high: float, step: float, unit: str, decimals: int = 2) -> QDoubleSpinBox:
    box = _Number(decimals=decimals, minimum=low, maximum=high, singleStep=step, suffix=unit)
    box.setKeyboardTracking(False)
    box.setToolTip(f"From {low:g} to {high:g}{unit}")
    box.setMinimumWidth(80)
    box.setWrapping(unit == "°")
    return box


def tool_buttons(parent: QWidget, tools: Iterable[tuple[str, str, str]]) -> QButtonGroup:
    """Exclusive buttons from a name, a key and a tip each. The first is on."""
    group = QButtonGroup(parent)
    for index, (name, key, tip) in enumerate(tools):
        tool = QToolButton()
        tool.setText(name)
        tool.setCheckable(True)
        tool.setChecked(index == 0)
        QShortcut(QKeySequence(key), parent, tool.click)
        tool.setToolTip(f"{tip} ({key})")
        group.addButton(tool, index)
    return group


def set_choices(box: QComboBox, names: list[str]) -> None:
    """Keeps the current choice where it is still offered."""
    if names != [box.itemText(index) for index in range(box.count())]:
        with silenced(box):
            current = box.currentText()
            box.clear()
            box.addItems(names)
            box.setCurrentIndex(max(box.findText(current), 0))


@contextmanager
def silenced(*senders: QObject) -> Iterator[None]:
    """For showing a value without it looking like the user's edit."""
    before = [sender.blockSignals(True) for sender in senders]
    yield
    for sender, blocked in zip(senders, before, strict=True):
        sender.blockSignals(blocked)


def row(*parts: Part, spacing: int = 8) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing)


def column(*parts: Part, spacing: int = 8) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in rows:
        caption = label(name)
        caption.setMinimumHeight(field.sizeHint().height())
        layout.addRow(caption, field)
    return layout


def card(title: str, *parts: Part) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    layout = column(*([label(title, "heading")] if title else []), *parts)
    layout.setContentsMargins(12, 10, 12, 12)
    frame.setLayout(layout)
    return frame


def short_list() -> QListWidget:
    """Takes whatever height is left, and asks for little."""
    result = QListWidget()
    result.setMinimumHeight(60)
    result.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    result.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return result


def side_panel(*parts: Part) -> QScrollArea:
    inside = QWidget()
    inside.setLayout(column(*parts))
    panel = QScrollArea(widgetResizable=True)
    panel.setWidget(inside)
    panel.setFixedWidth(26 * panel.fontMetrics().averageCharWidth() + 160)
    panel.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return panel


def fill_page(page: QWidget, *parts: Part) -> None:
    layout = column(*parts)
    layout.setContentsMargins(12, 10, 12, 10)
    page.setLayout(layout)


def _filled(layout: QBoxLayout, parts: Iterable[Part], spacing: int) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout
