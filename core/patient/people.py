"""Says who each track is, and remembers the patient's recent past."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass

from core.patient.posture import Posture, posture_of
from core.scene.zones import Zone, ZoneMembership
from core.tracking.track import Sighting, Track

PATIENT = "patient"
_HISTORY_S = 120.0
"""How late a phone's samples may arrive and still find their context."""


@dataclass(frozen=True)
class Person:
    """A track in the home's frame, at one moment."""

    time_s: float
    camera: str
    track: Track
    name: str | None
    posture: Posture
    zone: Zone | None


class People:
    """A lone track is the patient. With company, nobody is."""

    def __init__(self) -> None:
        self.patient_height_m: float | None = None
        self._memberships: dict[int, ZoneMembership] = {}
        self._patient: list[Person] = []

    def describe(
        self, sighting: Sighting, present: set[int], zones: Sequence[Zone]
    ) -> tuple[Person, ...]:
        self._memberships = {id: self._memberships.get(id) or ZoneMembership() for id in present}
        people = []
        for track in sighting.tracks:
            is_patient = present == {track.track_id}
            posture = posture_of(track, self.patient_height_m if is_patient else None)
            name = PATIENT if is_patient else None
            membership = self._memberships[track.track_id]
            zone = membership.update(zones, sighting.time_s, track.x_m, track.y_m)
            people.append(Person(sighting.time_s, sighting.camera, track, name, posture, zone))
            if is_patient:
                bisect.insort(self._patient, people[-1], key=lambda person: person.time_s)
        del self._patient[: self._index(sighting.time_s - _HISTORY_S)]
        return tuple(people)

    def patient_between(self, start_s: float, end_s: float) -> list[Person]:
        """Every view of the patient captured after `start_s` and up to `end_s`, in order."""
        return self._patient[self._index(start_s) : self._index(end_s)]

    def _index(self, time_s: float) -> int:
        return bisect.bisect(self._patient, time_s, key=lambda person: person.time_s)
