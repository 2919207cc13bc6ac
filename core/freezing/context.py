"""What the cameras say about a suspected freeze (Takač, 2014, 4.1, 4.4, 9.2 and 10.2).

The thesis masks the detector with the activity. Here each fact shifts the log odds instead, so
that strong evidence from the phone can outweigh a doubtful one from the camera.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from core.patient.activity import Activity
from core.patient.people import Patient
from core.patient.posture import Posture
from core.patient.track_history import velocity_m_s
from core.scene.zones import Point, Zone, ZoneKind


class ContextRule(StrEnum):
    FUSED = "fused"
    MASK = "mask"
    """The thesis': only standing or turning on the spot, twice running, can be a freeze."""
    NONE = "none"


class Trigger(StrEnum):
    START = "start"
    TURN = "turn"
    NARROW_PLACE = "narrow_place"
    DESTINATION = "destination"
    OPEN_SPACE = "open_space"


@dataclass(frozen=True)
class ContextSettings:
    """The weights are log odds. They are set by reasoning: no real recording has both sensors."""

    seated: float = -6.0
    bending: float = -3.0
    walking: float = -4.0
    shuffling_m_s: float = 0.3
    """Up to this speed, advancing counts for nothing: people shuffle forward in a freeze."""
    walking_m_s: float = 0.6
    turning_well: float = -2.7
    turning_deg_s: tuple[float, float] = (30.0, 65.0)
    """A freeze stalls a turn. These three are from the Stanford patients' gyroscopes."""
    narrow_place: float = 0.8
    turning: float = 0.4
    starting: float = 0.5
    known_place: float = 0.6
    most: float = 1.2
    """Of all that raises the odds together: place alone must never make an alert."""
    approach_m: float = 1.0
    facing_within_deg: float = 50.0


@dataclass(frozen=True)
class Context:
    log_odds: float = 0.0
    reason: str | None = None
    """The weightiest fact, in words that follow "the patient is"."""
    trigger: Trigger | None = None
    narrow_place: str | None = None
    """The one that the patient is near and facing, where the cameras are weighed."""


_NARROW = (ZoneKind.DOORWAY, ZoneKind.NARROW_PASSAGE, ZoneKind.CLUTTER, ZoneKind.ENTRY)
_RESTING = (ZoneKind.SEAT, ZoneKind.BED)
_TURNS = (Activity.SPOT_TURN, Activity.WIDE_TURN)
MASKED = -30.0
"""Log odds that nothing outweighs."""
_DOING = {Activity.SIT: "sitting", Activity.LIE: "lying", Activity.BEND: "bending"}


def passes_mask(last_two: Sequence[Activity]) -> bool:
    return all(one in (Activity.STAND, Activity.SPOT_TURN) for one in last_two)


class ContextWeigher:
    def __init__(self, settings: ContextSettings) -> None:
        self._settings = settings
        self._activities: deque[Activity] = deque(maxlen=40)

    def weigh(
        self,
        patient: Patient | None,
        rule: ContextRule,
        zones: Sequence[Zone],
        places_m: Sequence[Point],
    ) -> Context:
        """`places_m` are where the researcher has confirmed a freeze before."""
        if patient is None:
            self._activities.clear()
            return Context()
        self._activities.append(patient.activity)
        narrow = _narrow_place_ahead(patient, zones, self._settings)
        raising, trigger = self._for(patient, narrow, zones, places_m)
        if rule is ContextRule.NONE:
            return Context(trigger=trigger)
        if rule is ContextRule.MASK:
            if passes_mask(list(self._activities)[-2:]):
                return Context(trigger=trigger)
            return Context(MASKED, _DOING.get(patient.activity, "walking"), trigger)
        if against := self._against(patient):
            return Context(*against, trigger, narrow)
        total = min(sum(weight for weight, _ in raising), self._settings.most)
        return Context(total, max(raising)[1] if raising else None, trigger, narrow)

    def _against(self, patient: Patient) -> tuple[float, str] | None:
        settings, posture = self._settings, patient.person.posture
        if posture in (Posture.SITTING, Posture.LYING):
            return settings.seated, posture.value
        if patient.activity in (Activity.BEND, Activity.SIT):
            return settings.bending, "bending"
        speed_m_s = min(_speed_m_s(patient, 1.0), _speed_m_s(patient, 0.5))
        share = (speed_m_s - settings.shuffling_m_s) / (
            settings.walking_m_s - settings.shuffling_m_s
        )
        slow, brisk = settings.turning_deg_s
        weights = (
            (settings.walking * min(share, 1.0), "walking"),
            (
                settings.turning_well * min((patient.turning_deg_s - slow) / (brisk - slow), 1.0),
                "turning well",
            ),
        )
        return min(weights) if min(weights)[0] < 0 else None

    def _for(
        self, patient: Patient, narrow: str | None, zones: Sequence[Zone], places_m: Sequence[Point]
    ) -> tuple[list[tuple[float, str]], Trigger]:
        settings, person, past = self._settings, patient.person, list(self._activities)
        is_turning = any(a in _TURNS for a in past[-8:]) or (
            person.zone and person.zone.kind is ZoneKind.TURNING
        )
        has_walked = any(a in (Activity.FORWARD_WALK, Activity.WIDE_TURN) for a in past[-24:])
        has_risen = Activity.SIT in past and not has_walked
        hesitates = person.zone is not None and person.zone.kind is ZoneKind.START_HESITATION
        here = (person.track.x_m, person.track.y_m)
        facts = (
            (narrow, settings.narrow_place, f"facing {narrow}"),
            (is_turning, settings.turning, "turning"),
            (has_risen or hesitates, settings.starting, "about to set off"),
            (
                any(math.dist(here, p) < 0.5 for p in places_m),
                settings.known_place,
                "where they have frozen before",
            ),
        )
        near_seat = any(
            z.kind in _RESTING and z.distance_m(*here) < settings.approach_m for z in zones
        )
        triggers = (
            (has_risen, Trigger.START),
            (Activity.SPOT_TURN in past[-8:], Trigger.TURN),
            (narrow, Trigger.NARROW_PLACE),
            (is_turning, Trigger.TURN),
            (not has_walked, Trigger.START),
            (near_seat, Trigger.DESTINATION),
        )
        trigger = next((kind for applies, kind in triggers if applies), Trigger.OPEN_SPACE)
        return [(weight, words) for applies, weight, words in facts if applies], trigger


def _narrow_place_ahead(
    patient: Patient, zones: Sequence[Zone], settings: ContextSettings
) -> str | None:
    """The narrow zone, or the gap beside someone, that the patient is near and facing."""
    track, heading_deg = patient.person.track, patient.person.heading_deg
    if heading_deg is None:
        return None

    def faces(x_m: float, y_m: float) -> bool:
        bearing_deg = math.degrees(math.atan2(y_m - track.y_m, x_m - track.x_m))
        return abs(math.remainder(bearing_deg - heading_deg, 360)) < settings.facing_within_deg

    for zone in zones:
        if zone.kind in _NARROW and zone.distance_m(track.x_m, track.y_m) < settings.approach_m:
            is_in_it = math.hypot(zone.x_m - track.x_m, zone.y_m - track.y_m) < 0.35
            if is_in_it or faces(zone.x_m, zone.y_m):
                return f"“{zone.name}”"
    for other in patient.others:
        x_m, y_m = other.track.x_m, other.track.y_m
        if math.hypot(x_m - track.x_m, y_m - track.y_m) < 1.3 and faces(x_m, y_m):
            return "a gap narrowed by another person"
    return None


def _speed_m_s(patient: Patient, over_s: float) -> float:
    since_s = patient.recent[-1].time_s - over_s
    return math.hypot(*velocity_m_s([view for view in patient.recent if view.time_s >= since_s]))
