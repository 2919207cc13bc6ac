"""One tracked person's recent past."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import replace

from core.arrays import Array
from core.patient.heading import body_heading_belief, gyroscope_offset_belief, heading_evidence
from core.patient.person import Person
from core.patient.phone_motion import PhoneMotion
from core.patient.posture import Posture, PostureMachine
from core.scene.zones import Zone, ZoneKind, ZoneMembership
from core.tracking.track import Track

HISTORY_S = 120.0
"""How late a phone's samples may arrive and still find their context."""
_SURE_DEG = 75.0
"""A heading whose spread is wider than this is not reported."""
_LEAD_LOST_S, _CLEARER = 0.5, 1.4
"""Another camera takes over after this silence, or where it sees this much more of the torso."""


class TrackHistory:
    def __init__(self) -> None:
        self.views: list[Person] = []
        """Nameless, and with the heading that vision alone gives."""
        self.offset = gyroscope_offset_belief()
        """From the phone's yaw to this person's heading, supposing that they wear it."""
        self._posture, self._zones = PostureMachine(), ZoneMembership()
        self._lead: Person | None = None
        """The newest view of the camera that posture is read from."""
        self._heading = body_heading_belief()
        self._unused: list[tuple[float, Array]] = []
        self._used_s: float | None = None

    def add(
        self,
        time_s: float,
        camera: str,
        track: Track,
        height_m: float | None,
        zones: Sequence[Zone],
    ) -> Person:
        """`height_m` is the standing height to assume until the camera has measured it."""
        zone = self._zones.update(zones, time_s, track.x_m, track.y_m)
        person = Person(time_s, camera, track, None, Posture.STANDING, zone)
        posture = self._posture_of(person, height_m, zones)
        evidence = heading_evidence(track, upright=posture is Posture.STANDING)
        evidence *= posture is not Posture.LYING
        elapsed_s = time_s - self.views[-1].time_s if self.views else 0.1
        self._heading.update(max(elapsed_s, 0.0), evidence)
        heading_deg, sd_deg = sure(*self._heading.estimate())
        person = replace(person, posture=posture, heading_deg=heading_deg, heading_sd_deg=sd_deg)
        bisect.insort(self.views, person, key=_time_of)
        bisect.insort(self._unused, (time_s, evidence), key=lambda pair: pair[0])
        del self.views[: bisect.bisect(self.views, time_s - HISTORY_S, key=_time_of)]
        del self._unused[: -len(self.views)]
        return person

    def during(self, start_s: float, end_s: float) -> list[Person]:
        """After `start_s` and up to `end_s`."""
        first, last = (bisect.bisect(self.views, t, key=_time_of) for t in (start_s, end_s))
        return self.views[first:last]

    def between(self, start_s: float, end_s: float) -> list[Person]:
        """The same, from the camera that had the best last view."""
        views = self.during(start_s, end_s)
        camera = max(views[-6:], key=_clarity).camera if views else None
        return [view for view in views if view.camera == camera]

    def follow_phone(self, until_s: float, phone: PhoneMotion) -> None:
        count = bisect.bisect(self._unused, until_s, key=lambda pair: pair[0])
        for time_s, evidence in self._unused[:count]:
            if (yaw_deg := phone.yaw_deg(time_s)) is not None:
                elapsed_s = 0.1 if self._used_s is None else max(time_s - self._used_s, 0.0)
                self.offset.update(elapsed_s, evidence, yaw_deg)
                self._used_s = time_s
        del self._unused[:count]

    def _posture_of(self, view: Person, height_m: float | None, zones: Sequence[Zone]) -> Posture:
        """From one camera at a time: two differ in height by enough to look like movement."""
        lead = self._lead
        if lead and lead.camera != view.camera and view.time_s - lead.time_s < _LEAD_LOST_S:
            *clear, area_m2 = _clarity(lead)
            if _clarity(view) <= (*clear, _CLEARER * area_m2):
                self._posture.note_shape(view.time_s, view.track)
                return lead.posture
        seats_m = [(zone.x_m, zone.y_m) for zone in zones if zone.kind is ZoneKind.SEAT]
        posture = self._posture.step(view.time_s, view.track, height_m, seats_m)
        self._lead = replace(view, posture=posture)
        return posture


def sure(angle_deg: float, sd_deg: float) -> tuple[float | None, float | None]:
    return (math.remainder(angle_deg, 360), sd_deg) if sd_deg < _SURE_DEG else (None, None)


def velocity_m_s(views: list[Person]) -> tuple[float, float]:
    """From the distance covered, so that swaying on the spot is not moving."""
    then, now = views[0], views[-1]
    elapsed_s = now.time_s - then.time_s
    if elapsed_s < 0.25:
        return now.track.vx_m_s, now.track.vy_m_s
    dx_m, dy_m = now.track.x_m - then.track.x_m, now.track.y_m - then.track.y_m
    return dx_m / elapsed_s, dy_m / elapsed_s


def _time_of(person: Person) -> float:
    return person.time_s


def _clarity(person: Person) -> tuple[bool, bool, float]:
    box, body = person.track.box, person.track.body
    is_whole = box is not None and box[0] > 0.02 and box[2] < 0.98
    return person.track.is_seen, is_whole, body.torso_m2 if body else person.time_s
