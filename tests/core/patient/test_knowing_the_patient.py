"""Scripted people, filmed and tracked, with the phone mounted at a random angle."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.outputs import ActivitySample, Event, Scene
from core.patient.activity import Activity
from core.patient.activity_training import Example
from core.patient.appearance import Member, look_of
from core.patient.people import PatientSettings
from core.patient.person import PATIENT
from core.pipeline import Pipeline, Setup
from core.scene.pose import Placement
from core.scene.zones import Shape, Zone, ZoneKind
from core.simulation.motion import heading_deg
from core.simulation.script import Script
from tests.filming import OFF_STAGE, Take


def named(take, outputs, name):
    return [take.owner(p.track, p.time_s) for p in seen(outputs) if p.name == name]


def seen(outputs):
    return [person for scene in outputs if isinstance(scene, Scene) for person in scene.people]


def commonest(outputs, start_s, end_s, field="activity"):
    values = [
        getattr(output, field)
        for output in outputs
        if isinstance(output, ActivitySample) and start_s < output.time_s < end_s
    ]
    return max(set(values), key=values.count)


def couple(**changes):
    first = Script(*OFF_STAGE, 30).wait(1).walk_to(-0.7, 2.4).walk_to(-0.8, 4.4).walk_to(-0.5, 2.6)
    second = Script(1.7, 1, 150, height_m=1.6, speed_m_s=1.1, seed=1).wait(1).walk_to(0.7, 2.6)
    second.wait(1.5).walk_to(0.9, 4.5).walk_to(0.6, 2.8)
    return Take(first.wait(2), second.wait(1), **changes)


@pytest.fixture(scope="module")
def two():
    return couple()


@pytest.fixture(scope="module")
def solo():
    """The times of its parts, and the take."""
    script = Script(*OFF_STAGE, 30, stoop_deg=18).wait(1).walk_to(-0.5, 2.3)
    spans = {}
    for name, act in (
        ("forward_walk", lambda: script.walk_to(0.3, 4.4)),
        ("spot_turn", lambda: script.turn_to(-90)),
        ("stand", lambda: script.walk_to(0.2, 2.9).wait(4)),
        ("non_forward", lambda: script.step(-1.0, 0)),
        ("bend", lambda: script.bend(1.5)),
        ("sit", lambda: script.wait(0.5).sit_down().wait(5)),
        ("lie", lambda: script.stand_up().wait(1).fall().wait(8)),
    ):
        start_s = script.now_s
        spans[name] = start_s + 0.5, act().now_s
    return spans, Take(script)


@pytest.mark.parametrize("wearer", [0, 1])
def test_movement_finds_whoever_wears_the_phone_even_in_the_dark(wearer):
    take = couple(dark_s=(0, 99))
    found = named(take, take.run(take.phone(wearer)), PATIENT)
    assert len(found) > 45 and set(found) == {wearer}


def test_a_phone_on_a_table_matches_nobody(two):
    phone = two.phone()
    still = replace(phone, acc_m_s2=0 * phone.acc_m_s2 + (0, 0, 9.8), gyr_rad_s=0 * phone.gyr_rad_s)
    assert not named(two, two.run(still), PATIENT)


def test_someone_enrolled_is_known_by_their_looks_and_a_stranger_is_not(two):
    looks = [
        look_of(track)
        for time_s, tracks in two.tracks.items()
        for track in tracks
        if time_s < 7 and two.owner(track, time_s) == 1
    ]
    household = (Member("Partner", tuple(filter(None, looks))[::2]),)
    outputs = two.run(None, Setup(patient=PatientSettings(household=household)))
    later = [scene for scene in outputs if isinstance(scene, Scene) and scene.time_s >= 7]
    assert set(named(two, later, "Partner")) == {1}


def heading_errors(take, outputs, start_s, end_s):
    motion = take.people[0].motion
    return [
        abs(math.remainder(p.heading_deg - heading_deg(motion.at(p.time_s)), 360))
        for p in seen(outputs)
        if start_s < p.time_s < end_s and p.heading_deg is not None
    ]


@pytest.mark.parametrize(("has_phone", "within_deg"), [(True, 15), (False, 40)])
def test_the_heading_holds_through_a_turn_and_backward_steps(solo, has_phone, within_deg):
    spans, take = solo
    outputs = take.run(take.phone() if has_phone else None)
    errors = heading_errors(take, outputs, spans["spot_turn"][0], spans["non_forward"][1])
    assert len(errors) > 100 and np.percentile(errors, 95) < within_deg


def test_the_heading_recovers_from_a_slipped_phone(solo):
    spans, take = solo
    phone = take.phone()
    up = phone.acc_m_s2.mean(axis=0, where=phone.time_s[:, None] < 10)
    up /= np.linalg.norm(up)
    slip_s = spans["spot_turn"][1]
    slipping = ((phone.time_s >= slip_s) & (phone.time_s < slip_s + 0.5))[:, None]
    turn = Rotation.from_rotvec(np.cumsum(slipping * up, axis=0) * -1.2 / slipping.sum())
    gyr = turn.apply(phone.gyr_rad_s) + slipping * up * 2.4
    outputs = take.run(replace(phone, acc_m_s2=turn.apply(phone.acc_m_s2), gyr_rad_s=gyr))
    assert max(heading_errors(take, outputs, slip_s, slip_s + 2)) > 30
    assert max(heading_errors(take, outputs, *spans["non_forward"])) < 20


def test_each_activity_is_named_and_a_stooped_walker_is_standing(solo):
    spans, take = solo
    outputs = take.run(take.phone())
    assert {name: commonest(outputs, *span) for name, span in spans.items()} == {
        n: n for n in spans
    }
    walking = [p.posture for p in seen(outputs) if p.time_s < spans["non_forward"][1]]
    assert set(walking) == {"standing"}


def test_sitting_down_begins_at_the_turn_before_a_seat_but_walking_past_one_does_not():
    script = Script(*OFF_STAGE, 30).wait(1).walk_to(-0.6, 2.3).walk_to(0.9, 4.8)
    passed_s = script.now_s
    turned_s = script.walk_to(0.1, 3.5).turn_to(90).now_s
    take = Take(script.sit_down().wait(2))
    seat = Zone("Chair", ZoneKind.SEAT, Shape.RECTANGLE, 0.1, 3.4, 0.5, 0.5)

    def postures(zones, start_s, end_s):
        people = seen(take.run(None, Setup({"camera": Placement()}, zones)))
        return {person.posture for person in people if start_s < person.time_s < end_s}

    assert postures([seat], 0, passed_s) == postures([], 0, turned_s) == {"standing"}
    assert "sitting_down" in postures([seat], passed_s, turned_s)
    assert postures([seat], script.now_s - 0.5, math.inf) == {"sitting"}


def test_a_researchers_labels_retrain_the_activities(solo):
    spans, take = solo
    examples = []
    start_s, end_s = spans["non_forward"]

    def collect(time_s, features):
        if start_s < time_s < end_s:
            examples.append(Example(Activity.FORWARD_WALK, tuple(features)))

    take.run(take.phone(), on_features=collect)
    setup = Setup(patient=PatientSettings(activity_examples=tuple(examples) * 3))
    outputs = take.run(take.phone(), setup)
    assert commonest(outputs, start_s, end_s) == "forward_walk"
    assert commonest(outputs, *spans["spot_turn"]) == "spot_turn"


def test_the_phone_alone_tells_lying_from_standing(solo):
    spans, take = solo
    outputs = Pipeline().add_samples(take.phone())
    assert [commonest(outputs, *spans[name], "task") for name in ("stand", "lie")] == [
        "standing",
        "lying",
    ]


@pytest.mark.parametrize(("door_y_m", "expected"), [(4.9, 1), (3.2, 0)])
def test_an_abrupt_stop_is_suspected_only_facing_a_narrow_place(door_y_m, expected):
    take = Take(Script(*OFF_STAGE, 30).wait(1).walk_to(0, 1.9).walk_to(0, 4.2).wait(6))
    door = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 0, door_y_m, 0.8, 0.3)
    outputs = take.run(take.phone(), Setup({"camera": Placement()}, [door]))
    kinds = [output.kind for output in outputs if isinstance(output, Event)]
    assert kinds.count("suspected_freeze") == expected
    assert not any(getattr(output, "freezing", False) for output in outputs)
