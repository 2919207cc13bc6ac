"""Waits for the patient to come to rest, and then measures what the cameras saw."""

import math
from collections import Counter

from core.mobility.camera_gait import camera_turns, find_walks, standing_sway
from core.mobility.chair import find_transitions, find_tugs
from core.mobility.records import Measurement
from core.mobility.trajectory import Trajectory
from core.patient.people import Patient
from core.patient.posture import Posture
from core.patient.track_history import TrackHistory

_STILL_M_S = 0.12
_SEATED_REST_S, _STANDING_REST_S = 2.0, 4.0
_SWAY_S, _LONGEST_S, _OVERLAP_S = 10.0, 60.0, 1.5
_LOST_S = 2.0
_MAX_FRAMES_HZ = 16.0
"""More would tell nothing new, and cost the square of their number."""


class CameraMobilityDetector:
    """Looks back along the track, so a walk counts even if it was what identified the patient."""

    def __init__(self) -> None:
        self._trace: TrackHistory | None = None
        self._done_s = self._moved_s = self._seen_s = -math.inf

    def step(self, time_s: float, patient: Patient | None) -> list[Measurement]:
        if patient is None:
            return self.finish() if time_s - self._seen_s > _LOST_S else []
        found = []
        if patient.trace is not self._trace:
            found, self._trace = self.finish(), patient.trace
            self._done_s = max(
                self._done_s, time_s - _LONGEST_S / 2, patient.trace.views[0].time_s - 0.01
            )
            self._moved_s = time_s
        self._seen_s, person = time_s, patient.person
        is_changing = person.posture in (Posture.SITTING_DOWN, Posture.STANDING_UP)
        if (
            person.track.speed_m_s > _STILL_M_S
            or is_changing
            or patient.activity in ("spot_turn", "bend")
        ):
            self._moved_s = time_s
        rest_s = _SEATED_REST_S if person.posture is Posture.SITTING else _STANDING_REST_S
        if self._moved_s > self._done_s:
            if time_s - self._moved_s >= rest_s or time_s - self._done_s >= _LONGEST_S:
                found += self._measure()
        elif time_s - self._done_s >= _SWAY_S:
            found += [sway for path in self._paths(0)[:1] if (sway := standing_sway(path))]
            self._done_s = time_s
        return found

    def finish(self) -> list[Measurement]:
        found = self._measure() if self._trace and self._moved_s > self._done_s else []
        self._trace = None
        return found

    def _paths(self, overlap_s: float) -> list[Trajectory]:
        """One a camera, the one that saw most first."""
        views = self._trace.during(self._done_s - overlap_s, self._seen_s) if self._trace else []
        views, paths = [view for view in views if view.track.is_seen], []
        for camera, count in Counter(view.camera for view in views).most_common():
            own = list({view.time_s: view for view in views if view.camera == camera}.values())
            if count > 5 and (length_s := own[-1].time_s - own[0].time_s) > 1:
                paths.append(
                    Trajectory.of(own[:: max(round(count / length_s / _MAX_FRAMES_HZ), 1)])
                )
        return paths

    def _measure(self) -> list[Measurement]:
        found: list[Measurement] = []
        for path in self._paths(_OVERLAP_S):
            transitions = find_transitions(path)
            for new in (
                *transitions,
                *find_walks(path),
                *camera_turns(path),
                *find_tugs(path, transitions),
            ):
                if new.end_s > self._done_s and not any(_is_same(new, old) for old in found):
                    found.append(new)
        self._done_s = self._seen_s
        return sorted(found, key=lambda one: one.start_s)


def _is_same(one: Measurement, other: Measurement) -> bool:
    return type(one) is type(other) and one.start_s < other.end_s and other.start_s < one.end_s
