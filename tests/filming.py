"""Short ways to film a script and track it."""

from dataclasses import replace

import numpy as np

from core.pipeline import Pipeline
from core.sensors.camera import Intrinsics
from core.simulation.body import Person
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import torso_centre
from core.simulation.phone import worn_by
from core.simulation.room import FLOOR, LIVING_ROOM
from core.simulation.scenario import Scenario
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import Sighting

SMALL = replace(LIVING_ROOM, intrinsics=Intrinsics(285.0, 285.0, 159.5, 119.5, 320, 240))
"""Half the size, for speed: the tracker works at this resolution anyway."""
OFF_STAGE = (-1.6, 1.0)


def scenario_of(*scripts, **changes):
    people = tuple(Person(str(index), script.motion()) for index, script in enumerate(scripts))
    return Scenario(people, **{"mounts": (SMALL,)} | changes)


def track(scenario, rate_hz=10, tracker=None):
    """Each frame's tracks, by time."""
    camera = SimulatedCamera(scenario, scenario.mounts[0], rate_hz)
    tracker = tracker or CameraTracker(camera.intrinsics)
    return {frame.time_s: tracker.process(frame) for frame in camera.frames()}


def error_m(track, person, time_s):
    return float(np.hypot(*(torso_centre(person.motion.at(time_s))[:2] - (track.x_m, track.y_m))))


def numbers(tracks):
    return {track.track_id for frame in tracks.values() for track in frame}


def last(tracks):
    return list(tracks.values())[-1]


class Take:
    """People filmed on an open floor, ready to run through the pipeline."""

    def __init__(self, *scripts, people=None, **changes):
        scenario = scenario_of(*scripts, boxes=(FLOOR,), **changes)
        scenario = replace(scenario, people=people or scenario.people)
        colours = [((40, 60, 190), (90, 90, 90)), ((200, 50, 50), (30, 120, 40))]
        self.people = tuple(
            replace(one, shirt=shirt, trousers=trousers)
            for one, (shirt, trousers) in zip(scenario.people, colours, strict=False)
        )
        self.tracks = track(replace(scenario, people=self.people), 15)
        self.duration_s = scenario.duration_s

    def phone(self, wearer=0):
        return worn_by(self.people[wearer].motion, self.duration_s, 3)

    def run(self, phone, setup=None, on_features=None):
        pipeline, outputs, fed = Pipeline(setup), [], 0
        if on_features:
            pipeline.people.on_features = on_features
        for time_s, tracks in self.tracks.items():
            if phone and (count := int(np.searchsorted(phone.time_s, time_s))) > fed:
                outputs += pipeline.add_samples(phone[fed:count])
                fed = count
            outputs += pipeline.add_sighting(Sighting("camera", time_s, tracks))
        return outputs + pipeline.finish()

    def owner(self, one, time_s):
        return int(np.argmin([error_m(one, person, time_s) for person in self.people]))
