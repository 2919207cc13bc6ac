"""A line for the researcher, together with how urgent it should look."""

from typing import NamedTuple

from PySide6.QtWidgets import QLabel

from widgets.controls import show_text


class StyledText(NamedTuple):
    """A text and its role in the theme: `quiet`, `good`, `caution` or `alert`."""

    text: str
    role: str

    def show_in(self, label: QLabel) -> None:
        show_text(label, self.text, self.role)
