"""Knows everyone in view: who they are, where they face, their posture and what they are doing."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from core.arrays import Array
from core.models import Model
from core.patient.activity import Activity, activity_features, classify_activity
from core.patient.activity_training import Example, retrained
from core.patient.appearance import Member, look_of
from core.patient.identity import Identity
from core.patient.movement_match import movement_evidence
from core.patient.person import PATIENT, Person
from core.patient.phone_motion import Mounting, PhoneMotion
from core.patient.track_history import HISTORY_S, TrackHistory, sure
from core.scene.zones import Zone
from core.tracking.track import Sighting

IN_FLIGHT_S = 0.1
"""Live, frames this new may still be in the tracker. Leaving them out makes replay agree."""
_STALE_S = 0.6
"""With no view newer than this, the person is out of view."""
_RECENT_S = 3.0


@dataclass(frozen=True)
class PatientSettings:
    height_m: float | None = None
    household: tuple[Member, ...] = ()
    mounting: Mounting | None = None
    """Given with a bearing, heading is by the thesis' method 1: the compass alone."""
    bearing_deg: float | None = None
    """From the compass's east to the home's +x."""
    activity_examples: tuple[Example, ...] = ()


@dataclass(frozen=True, eq=False)
class Patient:
    """What the cameras know of the patient at the moment of one decision."""

    person: Person
    activity: Activity
    recent: list[Person]
    """The last three seconds."""
    others: list[Person]
    trace: TrackHistory
    turning_deg_s: float
    """Over the last second, by the gyroscope. Zero without one."""


class People:
    def __init__(self) -> None:
        self.settings = PatientSettings()
        self.identity, self.phone = Identity(), PhoneMotion()
        self.on_features: Callable[[float, Array], object] = lambda time_s, features: None
        """Told what the activity classifier saw, for retraining it."""
        self._activity_model: Model | None = None
        self._traces: dict[int, TrackHistory] = {}
        self._looked_s: dict[int, float] = {}
        self._last_patient: TrackHistory | None = None
        self._bearing, self._bearing_count = 0j, 0

    def configure(self, settings: PatientSettings) -> None:
        if settings.activity_examples != self.settings.activity_examples:
            self._activity_model = retrained(settings.activity_examples)
        if settings.mounting != self.settings.mounting:
            self._bearing, self._bearing_count = 0j, 0
        self.settings, self.phone.mounting = settings, settings.mounting or Mounting.LEFT_HIP
        self.identity.set_household(settings.household)

    @property
    def measured_bearing_deg(self) -> float | None:
        """For method 1, once five seconds of walking agree on it."""
        agree = self._bearing_count >= 20 and abs(self._bearing) > 0.95 * self._bearing_count
        return round(math.degrees(cmath.phase(self._bearing)), 1) if agree else None

    def describe(self, sighting: Sighting, zones: Sequence[Zone]) -> tuple[Person, ...]:
        time_s, people = sighting.time_s, []
        for track in sighting.tracks:
            number = track.track_id
            trace = self._traces.get(number) or self._start_trace(number)
            known_m = (
                self.settings.height_m if self.identity.name_of(number) in (None, PATIENT) else None
            )
            person = trace.add(time_s, sighting.camera, track, known_m, zones)
            if time_s - self._looked_s.get(number, -math.inf) >= 0.24 and (look := look_of(track)):
                self._looked_s[number] = time_s
                self.identity.saw(number, look)
            people.append(self._named(person, trace, time_s))
        self._forget_before(time_s - HISTORY_S)
        return tuple(people)

    def patient_at(
        self, time_s: float, *, has_phone: bool, expects_phone: bool = True
    ) -> Patient | None:
        """Call it four times a second. None while no track is surely the patient."""
        end_s = time_s - IN_FLIGHT_S
        present = {n: t for n, t in self._traces.items() if t.between(end_s - _STALE_S, end_s)}
        for number, trace in present.items() if has_phone else ():
            trace.follow_phone(end_s, self.phone)
            self.identity.moved(number, movement_evidence(trace, self.phone, end_s))
        self.identity.decide(present, has_phone=expects_phone)
        own = present.pop(self.identity.patient_id or 0, None)
        if own is None:
            return None
        self._last_patient, recent = own, own.between(end_s - _RECENT_S, end_s)
        person = self._named(recent[-1], own, end_s)
        phone = self.phone if has_phone else None
        features = activity_features(
            recent, person.heading_deg, phone, time_s, self.settings.height_m
        )
        self.on_features(time_s, features)
        activity = classify_activity(features, person.posture, self._activity_model)
        if activity is Activity.FORWARD_WALK:
            self._compare_with_compass(own, end_s)
        others = [trace.between(end_s - _STALE_S, end_s)[-1] for trace in present.values()]
        before, now = (self.phone.yaw_deg(end_s - ago_s) for ago_s in (1.0, 0.0))
        turning_deg_s = 0.0 if before is None or now is None else abs(now - before)
        return Patient(person, activity, recent, others, own, turning_deg_s)

    def _start_trace(self, number: int) -> TrackHistory:
        """If this is the patient again, the phone's offset is much as it was."""
        trace = self._traces[number] = TrackHistory()
        if self._last_patient:
            trace.offset.mass = 0.9 * self._last_patient.offset.mass + 0.1 * trace.offset.mass
        return trace

    def _named(self, person: Person, trace: TrackHistory, time_s: float) -> Person:
        person = replace(person, name=self.identity.name_of(person.track.track_id))
        if person.track.track_id != self.identity.patient_id:
            return person
        bearing_deg = self.settings.bearing_deg if self.settings.mounting else None
        if bearing_deg is not None and (compass_deg := self.phone.compass_deg(time_s)) is not None:
            return replace(
                person,
                heading_deg=math.remainder(compass_deg + bearing_deg, 360),
                heading_sd_deg=None,
            )
        heading_deg, sd_deg = self._gyroscope_heading(trace, time_s)
        return (
            person
            if heading_deg is None
            else replace(person, heading_deg=heading_deg, heading_sd_deg=sd_deg)
        )

    def _gyroscope_heading(
        self, trace: TrackHistory, time_s: float
    ) -> tuple[float | None, float | None]:
        yaw_deg = self.phone.yaw_deg(time_s)
        offset_deg, sd_deg = trace.offset.estimate()
        return (None, None) if yaw_deg is None else sure(yaw_deg + offset_deg, sd_deg)

    def _compare_with_compass(self, trace: TrackHistory, time_s: float) -> None:
        compass_deg = self.phone.compass_deg(time_s) if self.settings.mounting else None
        heading_deg, sd_deg = self._gyroscope_heading(trace, time_s)
        if compass_deg is not None and heading_deg is not None and (sd_deg or 0) < 20:
            self._bearing += cmath.rect(1, math.radians(heading_deg - compass_deg))
            self._bearing_count += 1

    def _forget_before(self, time_s: float) -> None:
        if any(trace.views[-1].time_s < time_s for trace in self._traces.values()):
            self._traces = {n: t for n, t in self._traces.items() if t.views[-1].time_s >= time_s}
            self._looked_s = {n: at_s for n, at_s in self._looked_s.items() if n in self._traces}
            self.identity.keep_only(self._traces)
