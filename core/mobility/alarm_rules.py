"""Falls from either sensor, and the alarm rules of CONFIDENCE (Luštrek et al., 2009, 3.3)."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from core.arrays import Array
from core.mobility.falls import FLOOR_LEVEL_M, CameraFallDetector, ImuFallDetector
from core.patient.person import PATIENT, Person
from core.patient.posture import Posture
from core.patient.task import Task
from core.scene.zones import Zone, ZoneKind

FALL, LONG_LIE, MOTIONLESS = ALARMS = "fall", "long_lie", "motionless"
Alarm = tuple[str, str]
"""An event's kind and its detail."""
_SAME_FALL_S = 8.0
_ON_THE_FLOOR_M = 0.98
"""The head of someone who sits on the floor or is on all fours."""
_STIR_M, _STIR_M_S2 = 0.06, 0.15
_FORGET_S = 5.0


@dataclass(frozen=True)
class AlarmSettings:
    after_fall_s: float = 10.0
    """Down for 80% of this, after a fall."""
    down_s: float = 20.0
    """Down for 70% of this, outside a bed or seat, with no fall seen."""
    motionless_min: float = 60.0
    """Anywhere but in bed."""

    def __post_init__(self) -> None:
        if not (
            3 <= self.after_fall_s <= 600
            and 3 <= self.down_s <= 600
            and 1 <= self.motionless_min <= 720
        ):
            raise ValueError(
                "alarm times are from 3 s to 10 min, and motionless from 1 min to 12 h"
            )


@dataclass
class _Watched:
    seen_s: float
    fall: CameraFallDetector = field(default_factory=CameraFallDetector)
    fell_s: float = -math.inf
    down: deque[tuple[float, bool]] = field(default_factory=deque)
    is_alarmed: bool = False

    def down_share(self, over_s: float) -> float:
        recent = [is_down for time_s, is_down in self.down if time_s > self.seen_s - over_s]
        return sum(recent) / len(recent) if self.down[0][0] <= self.seen_s - over_s else 0.0


class AlarmRules:
    """Watches everyone in view, since at night the patient wears no phone and is not recognised."""

    def __init__(self) -> None:
        self.settings = AlarmSettings()
        self._people: dict[int, _Watched] = {}
        self._felt = ImuFallDetector()
        self._last_fall = -math.inf, ""
        self._felt_s: float | None = None
        self._lie_alarmed_s = -math.inf
        self._stirred_s = self._watched_s = -math.inf
        self._rest_m: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def on_person(self, person: Person, zones: Sequence[Zone]) -> Iterator[Alarm]:
        time_s, track = person.time_s, person.track
        if track.track_id not in self._people:
            self._people = {n: w for n, w in self._people.items() if time_s - w.seen_s < _FORGET_S}
        own = self._people.setdefault(track.track_id, _Watched(time_s))
        if own.fall.step(person) and not _is_in(person, zones, ZoneKind.BED):
            own.fell_s = time_s
            yield from self._fall(time_s, "a camera", _who_and_where(person))
        if own.down and time_s - own.seen_s < 0.2:
            return
        own.seen_s, longest_s = time_s, max(self.settings.down_s, self.settings.after_fall_s)
        own.down.append((time_s, is_down := _is_down(person, zones)))
        while len(own.down) > 1 and own.down[1][0] <= time_s - longest_s:
            own.down.popleft()
        if not is_down:
            own.is_alarmed &= own.down_share(3.0) > 0
        elif not own.is_alarmed and self._has_lain_long(own):
            own.is_alarmed = True
            yield from self._long_lie(time_s, f"{_who_and_where(person)}: down on the floor")

    def on_imu_window(
        self, time_s: float, window: Array, upright: Array | None, patient: Person | None
    ) -> Iterator[Alarm]:
        """If a camera sees the patient upright or in bed, that overrules the phone."""
        if self._felt.step(window, upright) and not (patient and _is_safe(patient)):
            self._felt_s = time_s
            yield from self._fall(
                time_s, "the phone", _who_and_where(patient) if patient else "The patient"
            )
        if self._felt_s is not None and not self._felt.is_still_down(window):
            self._felt_s = None
        if self._felt_s is not None and time_s - self._felt_s >= 0.8 * self.settings.after_fall_s:
            self._felt_s = None
            yield from self._long_lie(time_s, "The patient: not up since the fall")

    def check_motionless(
        self,
        time_s: float,
        window: Array | None,
        task: Task | None,
        patient: Person | None,
        zones: Sequence[Zone],
    ) -> Iterator[Alarm]:
        """Out of view, lying still is taken for sleep, or for a phone that was put down."""
        is_excused = _is_in(patient, zones, ZoneKind.BED) if patient else task in (None, Task.LYING)
        has_stirred = window is not None and window[-32:].var(axis=0).sum() > _STIR_M_S2**2
        if patient:
            place_m = patient.track.x_m, patient.track.y_m, patient.track.height_m
            if math.dist(place_m, self._rest_m) > _STIR_M:
                self._rest_m, has_stirred = place_m, True
        if is_excused or has_stirred or time_s - self._watched_s > _FORGET_S:
            self._stirred_s = time_s
        self._watched_s = time_s
        if time_s - self._stirred_s >= 60 * self.settings.motionless_min:
            self._stirred_s = math.inf
            yield MOTIONLESS, f"The patient has not moved for {self.settings.motionless_min:g} min"

    def _has_lain_long(self, own: _Watched) -> bool:
        after_fall_s = self.settings.after_fall_s
        has_fallen = own.seen_s - own.fell_s < after_fall_s + _SAME_FALL_S
        return (has_fallen and own.down_share(after_fall_s) >= 0.8) or own.down_share(
            self.settings.down_s
        ) >= 0.7

    def _fall(self, time_s: float, sensor: str, who: str) -> Iterator[Alarm]:
        before_s, before_sensor = self._last_fall
        if abs(time_s - before_s) > _SAME_FALL_S:
            yield FALL, f"{who}, by {sensor}"
            self._last_fall = time_s, sensor
        elif before_sensor not in (sensor, "both"):
            yield "fall_confirmed", f"by {sensor} too"
            self._last_fall = before_s, "both"

    def _long_lie(self, time_s: float, detail: str) -> Iterator[Alarm]:
        if time_s - self._lie_alarmed_s > self.settings.after_fall_s:
            self._lie_alarmed_s = time_s
            yield LONG_LIE, detail


def _is_in(person: Person, zones: Sequence[Zone], *kinds: ZoneKind) -> bool:
    track = person.track
    return any(z.kind in kinds and z.distance_m(track.x_m, track.y_m) <= 0.1 for z in zones)


def _is_safe(person: Person) -> bool:
    is_in_bed = person.zone is not None and person.zone.kind is ZoneKind.BED
    return person.track.is_seen and (is_in_bed or person.track.height_m > _ON_THE_FLOOR_M)


def _is_down(person: Person, zones: Sequence[Zone]) -> bool:
    """Lying above the floor is on some furniture, marked or not."""
    limit_m = FLOOR_LEVEL_M if person.posture is Posture.LYING else _ON_THE_FLOOR_M
    return person.track.height_m < limit_m and not _is_in(
        person, zones, ZoneKind.BED, ZoneKind.SEAT
    )


def _who_and_where(person: Person) -> str:
    """Others go unnamed, since this reaches the report."""
    who = "The patient" if person.name == PATIENT else "Someone else" if person.name else "Someone"
    return who + (f" at {person.zone.name}" if person.zone else "")
