"""The patient's code and height, and the home's time zone."""

import re
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLineEdit, QWidget

from core.storage.home import HEIGHT_RANGE_M, Home, time_zones
from widgets.controls import form, silenced


class _HeightBox(QDoubleSpinBox):
    """Takes centimetres too, since that is how many people know a height."""

    def __init__(self) -> None:
        low_m, high_m = HEIGHT_RANGE_M
        super().__init__(minimum=low_m - 0.01, maximum=high_m, singleStep=0.01, suffix=" m")
        self.setSpecialValueText("Not known")
        self.setKeyboardTracking(False)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        typed = self._typed(text)
        if not re.fullmatch(r"\d{0,3}([.,]\d*)?", typed):
            return super().validate(text, position)
        is_whole = self.minimum() <= self.valueFromText(text) <= self.maximum()
        state = QValidator.State.Acceptable if is_whole else QValidator.State.Intermediate
        return state, text, position

    def valueFromText(self, text: str) -> float:
        try:
            value = float(self._typed(text).replace(",", "."))
        except ValueError:
            return self.minimum()
        return value / 100 if value >= 100 else value

    @staticmethod
    def _typed(text: str) -> str:
        return text.strip().removesuffix("m").strip()


class PatientForm(QWidget):
    edited = Signal(str)
    """The name of the field."""

    def __init__(self) -> None:
        super().__init__()
        self.code = QLineEdit(placeholderText="A code, not a name", maxLength=60)
        self.height_m = _HeightBox()
        self.time_zone = QComboBox(minimumContentsLength=12)
        self.time_zone.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.time_zone.addItems(time_zones())
        layout = form(
            ("Patient", self.code), ("Height", self.height_m), ("Time zone", self.time_zone)
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.code.editingFinished.connect(lambda: self.edited.emit("patient code"))
        self.height_m.valueChanged.connect(lambda: self.edited.emit("height"))
        self.time_zone.currentIndexChanged.connect(lambda: self.edited.emit("time zone"))

    def show_home(self, home: Home) -> None:
        with silenced(self.code, self.height_m, self.time_zone):
            self.code.setText(home.patient_code)
            self.height_m.setValue(home.patient_height_m or 0)
            if self.time_zone.findText(home.time_zone) < 0:
                self.time_zone.addItem(home.time_zone)
            self.time_zone.setCurrentText(home.time_zone)

    def applied_to(self, home: Home) -> Home:
        height_m = round(self.height_m.value(), 2)
        return replace(
            home,
            patient_code=self.code.text().strip(),
            patient_height_m=height_m if height_m >= HEIGHT_RANGE_M[0] else None,
            time_zone=self.time_zone.currentText(),
        )
