"""Drives the People tab."""

import math
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject

from app.presenters.camera_feed import CameraFeed
from app.workspace.workspace import Workspace
from core.outputs import Output, Scene
from core.patient.appearance import Look, Member, look_of
from core.patient.person import PATIENT, Person
from widgets.controls import set_choices, show_text, silenced
from widgets.setup.people_tab import MOUNTINGS, PeopleTab

_LOOKS_TO_ENROL = 20
_STEP_M = 0.12
"""Between two looks, so that they show a walk and not one pose."""


@dataclass
class _Enrolment:
    name: str
    looks: list[Look] = field(default_factory=list)
    last: Person | None = None


class PeoplePresenter(QObject):
    def __init__(self, workspace: Workspace, tab: PeopleTab) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._tab = workspace, workspace.document, tab
        self._enrolment: _Enrolment | None = None
        self._feed = CameraFeed(workspace, tab.image)
        tab.enrol.clicked.connect(self._toggle_enrolment)
        tab.name.returnPressed.connect(tab.enrol.click)
        tab.forget.clicked.connect(self._forget)
        tab.named.connect(self._name)
        tab.mounting.currentIndexChanged.connect(self._choose_mounting)
        self._document.changed.connect(self._show_home)
        workspace.ticked.connect(self._tick)
        self._show_home()

    def _name(self, track_id: int, name: str) -> None:
        if self._workspace.session:
            self._workspace.session.decider.name_track(track_id, name)

    def _toggle_enrolment(self) -> None:
        typed = self._tab.name.text().strip()
        name = PATIENT if typed.lower() in ("", PATIENT) else typed
        self._enrolment = None if self._enrolment else _Enrolment(name)

    def _forget(self) -> None:
        home, row = self._document.home, self._tab.household.currentRow()
        household = tuple(one for index, one in enumerate(home.household) if index != row)
        self._document.edit("Forget someone", replace(home, household=household))

    def _choose_mounting(self, index: int) -> None:
        home = replace(self._document.home, mounting=MOUNTINGS[index], bearing_deg=None)
        self._document.edit("Change how the phone is worn", home)

    def _show_home(self) -> None:
        home, tab = self._document.home, self._tab
        tab.show_household(home.household)
        set_choices(tab.camera, [camera.name for camera in home.cameras])
        with silenced(tab.mounting):
            tab.mounting.setCurrentIndex(MOUNTINGS.index(home.mounting))
        words = "The phone may sit anywhere on the belt. It needs a gyroscope.", "quiet"
        if home.mounting and home.bearing_deg is None:
            words = "Have the patient walk in view for five seconds, to find north.", "caution"
        elif home.mounting:
            words = (
                f"✓ North is {(90 + (home.bearing_deg or 0)) % 360:.0f}° from the map's x axis.",
                "good",
            )
        show_text(tab.heading, *words)

    def _tick(self, outputs: list[Output]) -> None:
        people = {
            p.track.track_id: p for scene in self._workspace.scenes.values() for p in scene.people
        }
        if self._enrolment and len(people) == 1:
            for person in (p for one in outputs if isinstance(one, Scene) for p in one.people):
                self._collect(person)
        if self._tab.isVisible():
            self._calibrate()
            self._feed.refresh(self._tab.camera.currentText() or None)
            names = [one.name for one in self._document.home.household if one.name != PATIENT]
            self._tab.show_people(list(people.values()), names)
            self._show_enrolment(list(people.values()))

    def _collect(self, person: Person) -> None:
        enrolment, look, track = self._enrolment, look_of(person.track), person.track
        if enrolment is None or look is None:
            return
        if self._is_mistaken(person):
            enrolment.looks.clear()
            return
        last = enrolment.last.track if enrolment.last else None
        if last and last.track_id != track.track_id:  # perhaps someone else, so start again
            enrolment.looks.clear()
        elif last and math.hypot(track.x_m - last.x_m, track.y_m - last.y_m) < _STEP_M:
            return
        enrolment.looks.append(look)
        enrolment.last = person
        if len(enrolment.looks) >= _LOOKS_TO_ENROL:
            self._enrolment, home = None, self._document.home
            others = (one for one in home.household if one.name != enrolment.name)
            member = Member(enrolment.name, tuple(enrolment.looks))
            self._document.edit("Enrol someone", replace(home, household=(*others, member)))
            self._name(track.track_id, member.name)
            self._tab.name.clear()

    def _is_mistaken(self, person: Person) -> bool:
        """The patient, who wears the phone, is walking while another is being enrolled."""
        is_for_another = self._enrolment is not None and self._enrolment.name != PATIENT
        return is_for_another and person.name == PATIENT and self._document.home.phone is not None

    def _show_enrolment(self, in_view: list[Person]) -> None:
        enrolment, tab = self._enrolment, self._tab
        tab.enrol.setText("Cancel" if enrolment else "Enrol from a walk")
        tab.enrol.setEnabled(bool(self._document.home.cameras))
        tab.progress.setValue(100 * len(enrolment.looks) // _LOOKS_TO_ENROL if enrolment else 0)
        words = "Only the colours of their clothes and their height are kept.", "quiet"
        if enrolment and len(in_view) > 1:
            words = "Waiting until they are alone in view.", "caution"
        elif any(map(self._is_mistaken, in_view)):
            words = "This is the patient, who wears the phone. Waiting for someone else.", "caution"
        elif enrolment:
            words = (
                "Have them walk about 3 m in view of a colour camera, with the lights on.",
                "caution",
            )
        show_text(tab.enrolment, *words)

    def _calibrate(self) -> None:
        home, session = self._document.home, self._workspace.session
        bearing_deg = session.decider.measured_bearing_deg(home.mounting) if session else None
        is_undone = self._document.history.canRedo()
        if home.mounting and home.bearing_deg is None and bearing_deg is not None and not is_undone:
            self._document.edit("Find north", replace(home, bearing_deg=bearing_deg))
