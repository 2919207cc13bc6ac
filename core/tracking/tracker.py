"""Follows detections from frame to frame, and decides which of them are people.

Takač (2014), 5.2.2 runs a particle filter for each person. Kalman filters with optimal assignment
are repeatable, cost far less, and work at any frame rate.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from core.arrays import Array
from core.tracking.detection import Detection
from core.tracking.target import NO_MATCH, Target
from core.tracking.track import Track
from core.tracking.visibility import Visibility


@dataclass(frozen=True)
class TrackerSettings:
    min_height_m: float = 1.05
    """To start a track. Once started, it follows the person down to the floor."""
    min_area_m2: float = 0.12
    confirm_s: float = 0.2
    proof_of_travel_m: float = 0.4
    """Whatever lacks a clear head, or appears beside someone, must move this far to count."""
    proof_without_backing_m: float = 1.0
    """Likewise with no background behind it, where a window's flicker can look like anything."""
    report_hidden_s: float = 0.7
    remember_s: float = 3.0
    """How long someone who vanished in view can come back under the same number."""
    remember_outside_s: float = 0.25
    """Short, or the next person to come in would inherit the number of the last to leave."""
    lifeless_after_s: float = 7200.0
    """Something of human shape that never walked and has not stirred for this long is a thing."""
    slab_for_s: float = 15.0
    """A track that keeps the outline of a door for this long has slipped onto one."""
    max_match_cost: float = 16.0
    thing_handicap: float = 3.0
    """A person has first call on a detection, unless a thing explains it this much better."""


class Tracker:
    def __init__(self, settings: TrackerSettings) -> None:
        self._settings = settings
        self._targets: list[Target] = []
        self._ids = itertools.count(1)

    def step(
        self,
        detections: list[Detection],
        time_s: float,
        elapsed_s: float,
        look: Callable[[Array, float], Visibility],
    ) -> tuple[Track, ...]:
        """`look(position, height)` says what the frame shows where a missing person should be."""
        for target in self._targets:
            target.predict(time_s, elapsed_s)
        unmatched = self._match(detections, time_s)
        missing = {
            target: Visibility.OUTSIDE
            if target.was_leaving
            else look(target.filter.position_m, target.height_m)
            for target in self._people()
            if target.seen_s < time_s
        }
        self._targets = [t for t in self._targets if self._lives_on(t, missing.get(t), time_s)]
        for detection in unmatched:
            beside = self._distance_to_people_m(detection.position_m) < 0.9
            self._targets.append(Target(detection, time_s, beside_person=beside))
        for target in self._targets:
            if self._proved_a_thing(target, time_s):
                target.track_id = None
            elif target.track_id is None and self._is_person(target, time_s):
                target.track_id = next(self._ids)
        return tuple(
            target.track(time_s)
            for target in self._people()
            if self._is_reported(target, missing.get(target), time_s)
        )

    def is_idle(self, time_s: float) -> bool:
        """There is nobody, and nothing that has just appeared or moved."""
        return all(t.track_id is None and time_s - t.stirred_s > 1.0 for t in self._targets)

    def forget(self) -> None:
        self._targets = []

    def occupied(self) -> Array:
        """For each person, x, y and a radius within which the background must not learn."""
        rows = [(*t.filter.position_m, 0.65 if t.height_m > 1.35 else 1.2) for t in self._people()]
        return np.array(rows, float).reshape(-1, 3)

    def _people(self) -> list[Target]:
        return [target for target in self._targets if target.track_id is not None]

    def _distance_to_people_m(self, position_m: Array) -> float:
        distances_m = (math.dist(position_m, t.filter.position_m) for t in self._people())
        return min(distances_m, default=math.inf)

    def _match(self, detections: list[Detection], time_s: float) -> list[Detection]:
        """Updates the targets that were seen, and returns the detections left over."""
        if not detections or not self._targets:
            return detections
        limit = self._settings.max_match_cost
        costs = np.array([[self._cost(t, d, time_s) for d in detections] for t in self._targets])
        taken = set()
        for row, column in zip(*linear_sum_assignment(np.minimum(costs, limit)), strict=True):
            if costs[row, column] < limit:
                self._targets[row].update(detections[column], time_s)
                taken.add(column)
        return [detection for index, detection in enumerate(detections) if index not in taken]

    def _cost(self, target: Target, detection: Detection, time_s: float) -> float:
        if target.track_id is None:
            newcomer = time_s - target.born_s < 1.0
            return target.cost(detection, time_s) + self._settings.thing_handicap * (1 + newcomer)
        if detection.top_width_m > 2.2:  # longer than a lying body
            return NO_MATCH
        return target.cost(detection, time_s)

    def _is_person(self, target: Target, time_s: float) -> bool:
        settings, detection = self._settings, target.detection
        if (
            target.seen_s < time_s
            or time_s - target.born_s < settings.confirm_s
            or target.peak_height_m < settings.min_height_m
            or detection.area_m2 < settings.min_area_m2
            or detection.is_slab
        ):
            return False
        if detection.nearer_m2 < settings.min_area_m2 / 2:
            return detection.has_head and target.travelled_m >= settings.proof_without_backing_m
        travelled = target.travelled_m >= settings.proof_of_travel_m
        if detection.height_m < settings.min_height_m:  # fell before there was time to be sure
            return travelled and not target.beside_person
        solid = detection.nearer_m2 >= settings.min_area_m2
        return travelled or (detection.has_head and solid and not target.beside_person)

    def _proved_a_thing(self, target: Target, time_s: float) -> bool:
        settings = self._settings
        never_walked = target.travelled_m < settings.proof_of_travel_m
        lifeless = never_walked and time_s - target.stirred_s > settings.lifeless_after_s
        return lifeless or target.seen_s - target.shapely_s > settings.slab_for_s

    def _lives_on(self, target: Target, missing: Visibility | None, time_s: float) -> bool:
        if target.track_id is None:
            return time_s - target.seen_s < 0.4
        if missing is Visibility.COVERED:
            target.accounted_s = time_s
        patience_s = self._settings.remember_s
        if missing is Visibility.OUTSIDE:
            patience_s = self._settings.remember_outside_s
        return time_s - target.accounted_s <= patience_s

    def _is_reported(self, target: Target, missing: Visibility | None, time_s: float) -> bool:
        if missing is None:
            return True
        if missing is Visibility.COVERED and target.was_still:
            return True
        briefly = time_s - target.seen_s <= self._settings.report_hidden_s
        return briefly and missing in (Visibility.COVERED, Visibility.BEHIND_FURNITURE)
