"""The People tab: who lives here, who is in view, and how the patient's heading is found."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidgetItem, QProgressBar, QWidget

from core.patient.appearance import Member, clothes_rgb
from core.patient.identity import STRANGER
from core.patient.person import PATIENT, Person
from core.patient.phone_motion import Mounting
from widgets.camera_view import CameraView
from widgets.controls import (
    button,
    card,
    column,
    fill_page,
    label,
    plain_action,
    row,
    short_list,
    side_panel,
)
from widgets.painting import person_name
from widgets.setup.step_bar import StepBar

MOUNTINGS = (None, *Mounting)


class PeopleTab(QWidget):
    named = Signal(int, str)
    """A track's number, and who the researcher says it is."""

    def __init__(self) -> None:
        super().__init__()
        self.step = StepBar("Monitor")
        self.household = short_list()
        self.household.setIconSize(QSize(18, 30))
        self.forget = button("Forget")
        self.name = QLineEdit(
            placeholderText="The patient, or a role such as Partner", maxLength=30
        )
        self.enrol = button("Enrol from a walk", role="primary")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedHeight(6)
        self.enrolment = label(role="quiet", wrap=True)
        self.mounting = QComboBox()
        self.mounting.addItems(["Any way: gyroscope and camera"])
        self.mounting.addItems(
            [f"{m.replace('_', ' ').capitalize()}, screen out: compass" for m in Mounting]
        )
        self.heading = label(role="quiet", wrap=True)
        self.camera, self.image = QComboBox(), CameraView()
        self.in_view = QWidget()
        self._rows = column(None, spacing=14)
        self.in_view.setLayout(self._rows)
        self._shown: object = None
        left = side_panel(
            (card("Known", (self.household, 1), self.forget), 1),
            card("Enrol someone", self.name, self.enrol, self.progress, self.enrolment),
            card("How the phone is worn", self.mounting, self.heading),
        )
        right = side_panel((card("In view", (self.in_view, 1)), 1))
        fill_page(
            self, self.step, (row(left, (card("", self.camera, (self.image, 1)), 1), right), 1)
        )

    def show_household(self, household: Sequence[Member]) -> None:
        self.household.clear()
        for member in household:
            name = "Patient" if member.name == PATIENT else member.name
            item = QListWidgetItem(_swatch(member), f"{name}  ·  {member.looks[-1][4]:.2f} m")
            self.household.addItem(item)
        self.household.setCurrentRow(len(household) - 1)
        self.forget.setEnabled(bool(household))

    def show_people(self, people: Sequence[Person], names: Sequence[str]) -> None:
        """Rebuilt only when it changes, so that a button never vanishes under the pointer."""
        shown = sorted((one.track.track_id, person_name(one), one.name) for one in people), names
        if shown == self._shown:
            return
        self._shown = shown
        for old in self.in_view.findChildren(QWidget, "row"):
            old.setParent(None)
            old.deleteLater()
        rows = [self._row(*one, names) for one in shown[0]] or [
            label("Nobody is in view.", "quiet")
        ]
        for index, widget in enumerate(rows):
            widget.setObjectName("row")
            self._rows.insertWidget(index, widget)

    def _row(self, number: int, title: str, name: str | None, names: Sequence[str]) -> QWidget:
        choices = {PATIENT: "The patient", **{one: one for one in names}, STRANGER: "Someone else"}
        buttons = [
            button(plain_action(text), partial(self.named.emit, number, choice))
            for choice, text in choices.items()
            if choice != name
        ]
        pairs = [row(*buttons[index : index + 2]) for index in range(0, len(buttons), 2)]
        widget = QWidget()
        widget.setLayout(
            column(
                label(f"{title} is really…" if name else f"{title} is…", "heading"),
                *pairs,
                spacing=4,
            )
        )
        return widget


def _swatch(member: Member) -> QIcon:
    image = QPixmap(18, 30)
    with QPainter(image) as painter:
        for top, rgb in zip((0, 15), clothes_rgb(member), strict=True):
            painter.fillRect(0, top, 18, 15, QColor(*rgb))
    return QIcon(image)
