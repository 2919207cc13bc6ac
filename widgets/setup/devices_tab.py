"""The Devices tab: the patient, the sensors, and live views for aiming a camera."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from widgets.camera_view import CameraView
from widgets.controls import (
    button,
    card,
    column,
    fill_page,
    form,
    label,
    row,
    short_list,
    side_panel,
    silenced,
)
from widgets.setup.figures import PoseFigures
from widgets.setup.patient_form import PatientForm
from widgets.setup.step_bar import StepBar


class DevicesTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.step = StepBar("Floor")
        self.patient = PatientForm()
        self.cameras = short_list()
        self.add_menu, self.phone_menu = QMenu(self), QMenu(self)
        self.add, self.remove = button("Add camera"), button("Remove")
        self.add.setMenu(self.add_menu)
        self.name = QLineEdit(maxLength=40)
        self.phone = label(wrap=True)
        self.broker = button("Alerts to a carer's phone…")
        self.choose_phone = button("Choose")
        self.choose_phone.setMenu(self.phone_menu)
        self.pair = button("Pair…", role="primary")
        self.colour, self.distances = CameraView("Colour"), CameraView("Depth")
        self.foreground = CameraView("Foreground")
        self.pose = PoseFigures()
        self.advice = label(wrap=True)
        self.capture = button("Capture the empty room", role="primary")
        self.cancel = button("Cancel")
        self.cancel.hide()
        self.capture_state = label(role="quiet", wrap=True)
        cameras = card(
            "Cameras", (self.cameras, 1), form(("Name", self.name)), row(self.add, self.remove)
        )
        side = side_panel(
            card("Home", self.patient),
            (cameras, 1),
            card("Phone", row((self.phone, 1), self.pair, self.choose_phone), self.broker),
        )
        views = card("", row((self.colour, 2), (column(self.distances, self.foreground), 1)))
        aim = card("Aim", row(self.pose, (self.advice, 1), spacing=16))
        empty = card("Empty room", row((self.capture_state, 1), self.cancel, self.capture))
        fill_page(
            self, self.step, (row(side, (column((views, 1), row((aim, 1), (empty, 1))), 1)), 1)
        )

    def show_cameras(self, lines: Sequence[str], current: int) -> None:
        with silenced(self.cameras):
            self.cameras.clear()
            self.cameras.addItems(lines)
            self.cameras.setCurrentRow(current)
