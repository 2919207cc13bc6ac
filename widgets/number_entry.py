"""Reads numbers as people type them, and the spin boxes that rely on that."""

import re
from typing import cast

from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox

from core.storage.home import HEIGHT_RANGE_M

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_HEIGHT_SO_FAR = re.compile(r"\s*\d{0,3}([.,]\d*)?\s*m?\s*")
"""What the height box may hold on the way to a height in metres or centimetres."""
_MIN_HEIGHT_CM = 100
"""A typed height of this or more is in centimetres."""
_HEIGHT_STEP_M = 0.01


def typed_number(text: str, unit: str) -> float | None:
    """The number in `text`, or None if it is not one.

    The decimal mark may be a point or a comma. `unit` may follow, with or without a space.
    """
    digits = text.strip().removesuffix(unit.strip()).strip().replace(",", ".")
    return float(digits) if _NUMBER.fullmatch(digits) else None


class ClampingSpinBox(QDoubleSpinBox):
    """Takes the nearest limit for a number beyond it. Qt would drop digits, and make 0.5 of 1.5."""

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        state = cast(tuple[QValidator.State], super().validate(text, position))[0]
        if state == QValidator.State.Invalid and typed_number(text, self.suffix()) is not None:
            state = QValidator.State.Intermediate
        return state, text, position

    def fixup(self, text: str) -> str:
        typed = typed_number(text, self.suffix())
        nearest = self.value() if typed is None else min(max(typed, self.minimum()), self.maximum())
        return self.textFromValue(nearest) + self.suffix()


class HeightBox(QDoubleSpinBox):
    """A person's height in metres. It takes centimetres too, since many people know it so.

    Its minimum, one step below the lowest valid height, stands for "Not known".
    """

    def __init__(self) -> None:
        low_m, high_m = HEIGHT_RANGE_M
        super().__init__(
            minimum=low_m - _HEIGHT_STEP_M, maximum=high_m, singleStep=_HEIGHT_STEP_M, suffix=" m"
        )
        self.setSpecialValueText("Not known")
        self.setKeyboardTracking(False)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if not _HEIGHT_SO_FAR.fullmatch(text):
            return super().validate(text, position)
        is_in_range = self.minimum() <= self.valueFromText(text) <= self.maximum()
        state = QValidator.State.Acceptable if is_in_range else QValidator.State.Intermediate
        return state, text, position

    def valueFromText(self, text: str) -> float:
        typed = typed_number(text, self.suffix())
        if typed is None:
            return self.minimum()
        return typed / 100 if typed >= _MIN_HEIGHT_CM else typed
