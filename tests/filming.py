"""Short ways to film a script and track it."""

from dataclasses import replace

import numpy as np

from core.sensors.camera import Intrinsics
from core.simulation.body import Person
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import torso_centre
from core.simulation.room import LIVING_ROOM
from core.simulation.scenario import Scenario
from core.tracking.camera_tracker import CameraTracker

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
