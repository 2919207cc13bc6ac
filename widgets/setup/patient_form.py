"""The patient's code and height, and the home's time zone."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from core.storage.home import HEIGHT_RANGE_M, Home, time_zones
from widgets.controls import form, silenced
from widgets.number_entry import HeightBox


class PatientForm(QWidget):
    """Edits the parts of a `Home` that describe the patient."""

    edited = Signal(str)
    """The name of the field."""

    def __init__(self) -> None:
        super().__init__()
        self.code = QLineEdit(placeholderText="A code, not a name", maxLength=60)
        self.height_m = HeightBox()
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
        """The home with the form's values. A height shown as "Not known" becomes None."""
        height_m = round(self.height_m.value(), 2)
        return replace(
            home,
            patient_code=self.code.text().strip(),
            patient_height_m=height_m if height_m >= HEIGHT_RANGE_M[0] else None,
            time_zone=self.time_zone.currentText(),
        )
