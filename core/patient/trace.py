"""One tracked person's recent past."""

import bisect
import math
from dataclasses import dataclass

from core.arrays import Array
from core.patient.heading import body_heading_belief, gyroscope_offset_belief, heading_evidence
from core.patient.phone_motion import PhoneMotion
from core.patient.posture import Posture, PostureMachine
from core.scene.zones import Zone, ZoneMembership
from core.tracking.track import Track

PATIENT = "patient"
HISTORY_S = 120.0
"""How late a phone's samples may arrive and still find their context."""
_SURE_DEG = 75.0
"""A heading whose spread is wider than this is not reported."""


@dataclass(frozen=True)
class Person:
    """A track in the home's frame, at one moment."""

    time_s: float
    camera: str
    track: Track
    name: str | None
    posture: Posture
    zone: Zone | None
    heading_deg: float | None = None
    heading_sd_deg: float | None = None


class Trace:
    def __init__(self) -> None:
        self.views: list[Person] = []
        """Nameless, and with the heading that vision alone gives."""
        self.offset = gyroscope_offset_belief()
        """From the phone's yaw to this person's heading, supposing that they wear it."""
        self.posture, self.zones = PostureMachine(), ZoneMembership()
        self._heading = body_heading_belief()
        self._unused: list[tuple[float, Array]] = []
        self._used_s: float | None = None

    def add(
        self, time_s: float, camera: str, track: Track, posture: Posture, zone: Zone | None
    ) -> Person:
        evidence = heading_evidence(track, upright=posture is Posture.STANDING) * (
            posture is not Posture.LYING
        )
        elapsed_s = time_s - self.views[-1].time_s if self.views else 0.1
        self._heading.update(max(elapsed_s, 0.0), evidence)
        person = Person(
            time_s, camera, track, None, posture, zone, *sure(*self._heading.estimate())
        )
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


def sure(angle_deg: float, sd_deg: float) -> tuple[float | None, float | None]:
    return (math.remainder(angle_deg, 360), sd_deg) if sd_deg < _SURE_DEG else (None, None)


def velocity_m_s(views: list[Person]) -> tuple[float, float]:
    """From the distance covered, so that swaying on the spot is not moving."""
    then, now = views[0], views[-1]
    elapsed_s = now.time_s - then.time_s
    if elapsed_s < 0.25:
        return now.track.vx_m_s, now.track.vy_m_s
    return (now.track.x_m - then.track.x_m) / elapsed_s, (
        now.track.y_m - then.track.y_m
    ) / elapsed_s


def _time_of(person: Person) -> float:
    return person.time_s


def _clarity(person: Person) -> tuple[bool, bool, float]:
    box, body = person.track.box, person.track.body
    is_whole = box is not None and box[0] > 0.02 and box[2] < 0.98
    return box is not None, is_whole, body.outline[12] if body else person.time_s
