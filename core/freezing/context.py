"""What the cameras say about a suspected freeze (Takač, 2014, 9.2)."""

import math
from dataclasses import dataclass

from core.patient.people import People, Person
from core.patient.posture import Posture


@dataclass(frozen=True)
class ContextSettings:
    advancing_m_s: float = 0.3
    """A first normal step is already this fast; shuffling in a freeze is not."""
    look_back_s: float = 1.0
    stale_s: float = 0.6
    """With no view newer than this, the phone decides alone."""
    in_flight_s: float = 0.1
    """Live, frames this new may still be in the tracker. Leaving them out makes replay agree."""


@dataclass(frozen=True)
class Context:
    patient: Person | None = None
    veto: str | None = None
    """Why this cannot be a freeze: `sitting`, `lying` or `walking`."""


def context_at(time_s: float, people: People, settings: ContextSettings) -> Context:
    """A patient in view can only be freezing while upright and not advancing."""
    end_s = time_s - settings.in_flight_s
    recent = people.patient_between(end_s - settings.look_back_s, end_s)
    if not recent or end_s - recent[-1].time_s > settings.stale_s:
        return Context()
    now = recent[-1]
    if now.posture is not Posture.STANDING:
        return Context(now, now.posture.value)
    return Context(now, "walking" if _speed_m_s(recent) > settings.advancing_m_s else None)


def _speed_m_s(recent: list[Person]) -> float:
    """From the distance covered, so that swaying on the spot is not advancing."""
    now = recent[-1]
    then = next(
        p for p in recent if (p.camera, p.track.track_id) == (now.camera, now.track.track_id)
    )
    if now.time_s - then.time_s < 0.3:
        return now.track.speed_m_s
    distance_m = math.hypot(now.track.x_m - then.track.x_m, now.track.y_m - then.track.y_m)
    return distance_m / (now.time_s - then.time_s)
