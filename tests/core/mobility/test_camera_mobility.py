"""When the cameras' measurements come out, and which camera they come from."""

from dataclasses import replace
from itertools import groupby
from math import ceil

import pytest

from core.mobility.camera_mobility import CameraMobilityDetector
from core.mobility.records import Sway, Transition, Tug, Turn, Walk
from core.patient.activity import Activity
from core.patient.people import Patient
from core.patient.posture import Posture
from core.patient.track_history import TrackHistory
from tests.core.mobility.builders import (
    SEEN_WITHOUT_BOX,
    UNSEEN,
    staying,
    timed_up_and_go,
    walking,
)


def follow(*parts, detector=None, known_from_s=0.0, activity=Activity.STAND):
    """Steps four times a second along one track. Each measurement with the time it came out."""
    detector = detector or CameraMobilityDetector()
    history = TrackHistory()
    views = sorted((view for part in parts for view in part), key=lambda view: view.time_s)
    found = []
    for time_s, new_views in groupby(views, lambda view: ceil(4 * view.time_s) / 4):
        history.views.extend(new_views)
        if time_s >= known_from_s:
            patient = Patient(history.views[-1], activity, [], [], history, 0.0)
            found += [(time_s, measurement) for measurement in detector.step(time_s, patient)]
    return found


def kinds(found):
    return [type(measurement) for _, measurement in found]


def times_s(found):
    return [time_s for time_s, _ in found]


def after_walk(end_s, **details):
    """Standing where the default walk ends, which is at 4.5 s."""
    return staying(4.5, end_s, x_m=4.5, **details)


def finished(*parts, **options):
    detector = CameraMobilityDetector()
    found = [measurement for _, measurement in follow(*parts, detector=detector, **options)]
    return found + detector.finish()


def test_a_walk_comes_out_once_after_four_seconds_of_standing():
    ((time_s, walk),) = follow(walking(), after_walk(17))
    assert time_s == 8.25
    assert isinstance(walk, Walk) and walk.steps == 9


@pytest.mark.parametrize("visibility", [{}, SEEN_WITHOUT_BOX], ids=["box", "no box"])
def test_a_timed_up_and_go_comes_out_in_order_after_two_seconds_of_sitting(visibility):
    found = follow(timed_up_and_go(**visibility), known_from_s=1)
    assert kinds(found) == [Transition, Tug, Transition]
    assert times_s(found) == [11.75] * 3


def test_a_track_that_is_not_seen_is_not_measured():
    assert not follow(timed_up_and_go(**UNSEEN), known_from_s=1)


def test_a_track_without_a_box_has_its_turns_and_its_sway_measured():
    turn = [
        replace(view, heading_deg=90 * min(view.time_s, 2))
        for view in staying(0, 15, **SEEN_WITHOUT_BOX)
    ]
    assert kinds(follow(turn)) == [Turn, Sway]


@pytest.mark.parametrize(("speed_m_s", "expected_s"), [(0.12, [8.25]), (0.13, [])])
def test_a_track_faster_than_0_12_m_s_is_not_at_rest(speed_m_s, expected_s):
    assert times_s(follow(walking(), after_walk(10, speed_m_s=speed_m_s))) == expected_s


@pytest.mark.parametrize("activity", [Activity.SPOT_TURN, Activity.BEND])
def test_turning_on_the_spot_or_bending_is_no_rest(activity):
    assert not follow(walking(), after_walk(10), activity=activity)


@pytest.mark.parametrize("posture", [Posture.SITTING_DOWN, Posture.STANDING_UP])
def test_a_change_of_posture_is_no_rest(posture):
    assert not follow(walking(), after_walk(10, posture=posture))


def test_movement_without_a_rest_is_measured_after_a_minute():
    restless = staying(4.5, 62, x_m=4.5, speed_m_s=0.2, rate_hz=4)
    assert times_s(follow(walking(), restless)) == [60]


def test_a_walk_comes_out_once_the_patient_has_been_out_of_view_for_over_two_seconds():
    detector = CameraMobilityDetector()
    assert not follow(walking(), detector=detector)
    assert detector.step(6.5, None) == []
    assert [walk.steps for walk in detector.step(6.75, None)] == [9]
    assert detector.step(7, None) == detector.finish() == []


def test_a_new_track_ends_the_old_one_and_is_measured_by_itself():
    detector = CameraMobilityDetector()
    follow(walking(), detector=detector)
    ((time_s, old),) = follow(walking([0.5] * 5, start_s=5), detector=detector)
    assert (time_s, old.steps) == (5, 9)
    assert [walk.steps for walk in detector.finish()] == [6]


def test_a_new_track_adds_nothing_from_a_time_that_was_measured_already():
    detector = CameraMobilityDetector()
    assert kinds(follow(walking(), after_walk(9), detector=detector)) == [Walk]
    assert not follow(walking(), after_walk(15), detector=detector, known_from_s=9)


@pytest.mark.parametrize(("known_from_s", "count"), [(30.0, 1), (30.5, 1), (34.5, 0)])
def test_the_half_minute_before_a_track_is_identified_is_measured(known_from_s, count):
    views = walking() + after_walk(known_from_s + 0.5, rate_hz=4)
    assert [walk.steps for walk in finished(views, known_from_s=known_from_s)] == [9] * count


@pytest.mark.parametrize(("known_from_s", "steps"), [(31.5, 9), (32.0, 8)])
def test_a_stretch_is_measured_with_the_1_5_s_before_it(known_from_s, steps):
    views = walking() + after_walk(known_from_s + 0.5, rate_hz=4)
    assert [walk.steps for walk in finished(views, known_from_s=known_from_s)] == [steps]


def test_standing_still_gives_a_sway_every_ten_seconds():
    found = follow(staying(0, 25, heading_deg=0))
    assert kinds(found) == [Sway, Sway] and times_s(found) == [14, 24]
    assert [(sway.start_s, sway.end_s) for _, sway in found] == [(4.0625, 14), (14.0625, 24)]


def test_what_two_cameras_saw_is_taken_from_the_one_that_saw_more():
    glimpse = walking([0.5] * 4, camera="b", speed_m_s=0.5)
    (walk,) = finished(glimpse, walking())
    assert (walk.steps, walk.speed_m_s) == (9, pytest.approx(1))


@pytest.mark.parametrize(("first_steps", "second_steps"), [(8, 5), (5, 8)])
def test_walks_that_different_cameras_saw_are_all_kept(first_steps, second_steps):
    first = walking([0.5] * first_steps)
    second = walking([0.5] * second_steps, start_s=5, camera="b")
    assert [walk.steps for walk in finished(first, second)] == [first_steps + 1, second_steps + 1]


def test_a_frame_that_came_twice_counts_once():
    views = walking()
    assert finished(views, views[10:11]) == finished(views)


@pytest.mark.parametrize(("rate_hz", "first_s", "last_s"), [(23, 1 / 23, 0), (32, 1 / 32, 1 / 32)])
def test_frames_are_thinned_to_about_16_a_second(rate_hz, first_s, last_s):
    ((_, sway),) = follow(staying(0, 15, heading_deg=0, rate_hz=rate_hz))
    assert (sway.start_s, sway.end_s) == pytest.approx((4 + first_s, 14 - last_s))


@pytest.mark.parametrize(
    ("rate_hz", "frames", "count"), [(4, 6, 1), (3, 5, 0), (16, 17, 0), (16, 18, 1)]
)
def test_a_camera_must_have_seen_six_frames_over_more_than_a_second(rate_hz, frames, count):
    views = staying(0, 2, rate_hz=rate_hz)
    turn = [replace(view, heading_deg=120 * view.time_s) for view in views[:frames]]
    assert len(finished(turn)) == count
