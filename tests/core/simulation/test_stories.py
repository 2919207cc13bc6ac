"""The stories show what they are meant to, with the detector that is shipped."""

from dataclasses import replace

import numpy as np
import pytest

from core.outputs import Decision
from core.pipeline import Pipeline, Setup
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import label_at
from core.simulation.phone import SimulatedPhone
from core.simulation.set_up import ZONES, film_empty_room
from core.simulation.stories import STORIES
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import Sighting
from tests.filming import SMALL

RATE_HZ = 8
LINGERING_S = 3


def decisions_among(outputs):
    return [output for output in outputs if isinstance(output, Decision)]


def by_phone(scenario):
    return decisions_among(Pipeline().add_samples(SimulatedPhone(scenario).samples))


def with_cameras(scenario):
    mounts = [replace(mount, intrinsics=SMALL.intrinsics) for mount in scenario.mounts]
    cameras = [SimulatedCamera(scenario, mount) for mount in mounts]
    trackers = [
        CameraTracker(mount.intrinsics, mount.pose, film_empty_room(scenario, mount).depth_mm)
        for mount in mounts
    ]
    pipeline = Pipeline(Setup({mount.name: mount.placement for mount in mounts}, ZONES))
    samples = SimulatedPhone(scenario).samples
    outputs = []
    for time_s in np.arange(1 / RATE_HZ, scenario.duration_s, 1 / RATE_HZ):
        for camera, tracker in zip(cameras, trackers, strict=True):
            tracks = tracker.process(camera.render(time_s))
            pipeline.add_sighting(Sighting(camera.name, time_s, tracks))
        due = np.searchsorted(samples.time_s, time_s)
        outputs += pipeline.add_samples(samples[:due])
        samples = samples[due:]
    return decisions_among(outputs)


def missed(scenario, decisions):
    """The freezes without an alert. The phone cannot feel an akinetic one."""
    alerted_s = [decision.time_s for decision in decisions if decision.freezing]
    return [
        freeze
        for freeze in scenario.people[0].motion.freezes
        if freeze.label != "akinetic" and not any(label_at((freeze,), at_s) for at_s in alerted_s)
    ]


def false_alerts_s(scenario, decisions):
    freezes = scenario.people[0].motion.freezes
    lingering = tuple(replace(freeze, end_s=freeze.end_s + LINGERING_S) for freeze in freezes)
    return [d.time_s for d in decisions if d.freezing and not label_at(lingering, d.time_s)]


@pytest.mark.parametrize("name", STORIES)
def test_the_phone_alone_finds_the_freezes_of_every_story(name):
    scenario = STORIES[name]()
    assert not missed(scenario, by_phone(scenario))


@pytest.mark.parametrize("name", ["demo", "sitting"])
def test_restless_legs_fool_the_phone_and_the_camera_holds_the_alert_back(name):
    scenario = STORIES[name]()
    assert false_alerts_s(scenario, by_phone(scenario))
    decisions = with_cameras(scenario)
    held_back = [decision.held_back for decision in decisions]
    assert held_back.count("sitting") >= 12  # three seconds, which is long enough to read
    assert not false_alerts_s(scenario, decisions)
    assert not missed(scenario, decisions)
