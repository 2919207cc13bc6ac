"""Cameras that deliver frames and cannot see, and cameras that only look as if they could not."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.analysis import analyze
from core.inputs import Inputs
from core.scene.pose import CameraPose
from core.sensors.blindness import Blindness, Debounce
from core.sensors.camera import Frame
from core.sensors.cameras.camera_folder import CameraFolder, write_camera_folder
from core.simulation.camera import SimulatedCamera
from core.simulation.room import HOME, Box
from core.simulation.script import Script
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import Track
from core.tracking.view_check import ViewCheck
from tests.app.commands import rows
from tests.filming import OFF_STAGE, SMALL, scenario_of

LENS = SMALL.intrinsics
EMPTY = scenario_of(Script(*OFF_STAGE).wait(60))
ROOM = SimulatedCamera(EMPTY, SMALL)


@cache
def room(time_s):
    return ROOM.render(time_s).depth_mm


def hiding(share, at_mm):
    """The room, with that share of it behind something at that depth."""

    def view(time_s):
        depth_mm = room(time_s).copy()
        depth_mm[:, : round(share * LENS.width)] = at_mm
        return depth_mm

    return view


def verdicts(*parts, has_reference=True, people=(), interval_s=0.25):
    """Each part is a duration and a view. Returns the time and the value of each change."""
    check = ViewCheck(LENS)
    check.set_reference(room(99) if has_reference else None)
    views = [view for for_s, view in parts for _ in range(round(for_s / interval_s))]
    changes = []
    for number, view in enumerate(views):
        before = check.blindness
        check.update(Frame(number * interval_s, view(number * interval_s)), people)
        if check.blindness != before:
            changes.append((number * interval_s, check.blindness))
    return changes


@pytest.mark.parametrize(
    ("view", "why"),
    [
        (hiding(1, 0), Blindness.COVERED),
        (hiding(0.93, 0), Blindness.COVERED),
        (hiding(0.85, 0), Blindness.BLOCKED),
        (hiding(0.65, 800), Blindness.BLOCKED),
        (hiding(1, 1450), Blindness.BLOCKED),
    ],
)
@pytest.mark.parametrize("has_reference", [True, False])
def test_an_obstruction_is_known_in_3_s_and_over_1_s_after_it(view, why, has_reference):
    assert verdicts((5, view), (2, room), has_reference=has_reference) == [(3, why), (5.75, None)]


@pytest.mark.parametrize("at_mm", [0, 1900])
@pytest.mark.parametrize(("share", "expected"), [(0.55, []), (0.68, [(3, Blindness.BLOCKED)])])
def test_hiding_most_of_what_it_used_to_watch_blocks_it(share, at_mm, expected):
    assert verdicts((4, hiding(share, at_mm))) == expected
    assert not verdicts((4, hiding(share, at_mm)), has_reference=False)


def test_a_coat_that_sways_about_the_limit_is_one_fault():
    swaying = [(2, hiding(share, 800)) for share in (0.65, 0.65, 0.55, 0.65, 0.55)]
    assert verdicts(*swaying) == [(3, Blindness.BLOCKED)]


def test_people_who_walk_past_the_lens_raise_nothing():
    assert not verdicts(*[(1, room), (2.75, hiding(1, 600))] * 3)


def test_an_odd_good_frame_does_not_hide_a_cover():
    assert verdicts(*[(1.75, hiding(1, 0)), (0.25, room)] * 4) == [(3.5, Blindness.COVERED)]


@pytest.mark.parametrize(
    ("at_mm", "width", "is_blind"), [(1900, 0.25, False), (1900, 0.8, True), (900, 0.25, True)]
)
def test_a_crowd_is_no_obstruction_unless_it_is_at_the_lens(at_mm, width, is_blind):
    boxes = [(left, 0, left + width, 1) for left in (0, 0.2)]
    people = [Track(1, 0, 2, 0, 0, 1.7, 1.7, box) for box in boxes]
    assert bool(verdicts((4, hiding(0.8, at_mm)), people=people)) == is_blind


@pytest.mark.parametrize("pitch_deg", [45, 60, 75])
def test_a_camera_that_tipped_towards_the_floor_is_not_blocked(pitch_deg):
    tipped = SimulatedCamera(EMPTY, replace(SMALL, pose=CameraPose(2.3, pitch_deg)))
    assert not verdicts((4, lambda time_s: tipped.render(time_s).depth_mm))


def test_a_repeated_frame_is_known_in_3_s_even_from_the_start():
    assert verdicts((5, lambda _: room(0)), (1, room)) == [(3, Blindness.REPEATING), (5, None)]


def test_a_looped_clip_doubled_frames_and_a_rendering_without_noise_are_not_repeating():
    _, rows_px = np.meshgrid(range(LENS.width), range(LENS.height))
    floor_mm = np.rint(1e6 / (150 + rows_px)).astype(np.uint16)
    for view in (lambda time_s: room(time_s % 0.5), lambda time_s: room(time_s // 1)):
        assert not verdicts((6, view))
    assert not verdicts((6, lambda _: floor_mm), has_reference=False)


@pytest.mark.parametrize(("interval_s", "expected"), [(0.4, []), (0.5, [(3, Blindness.SLOW)])])
def test_two_frames_a_second_are_too_slow(interval_s, expected):
    assert verdicts((5, room), interval_s=interval_s) == expected


def test_one_long_gap_proves_nothing():
    debounce = Debounce(3)
    assert not any(debounce.update(time_s, is_present=True) for time_s in (0, 100))
    assert debounce.update(200, is_present=True)


@pytest.mark.parametrize("door_y_m", [0.7, 2.0])
def test_a_door_is_no_bump_no_person_and_no_background_and_the_fallen_stay_tracked(door_y_m):
    script = Script(*OFF_STAGE, 30).wait(0.5).walk_to(-0.3, 2.0).walk_to(-0.2, 2.6).fall().wait(60)
    door = Box((-2, 2), (door_y_m, door_y_m + 0.05), (0, 2.6), present_s=(9, 40))
    camera = SimulatedCamera(scenario_of(script, boxes=(*HOME, door)), SMALL, 3)
    tracker = CameraTracker(LENS)
    for number in range(3 * 43):
        time_s = number / 3
        tracks = tracker.process(camera.render(time_s))
        assert not tracker.moved and {track.track_id for track in tracks} <= {1}
        if 12 < time_s < 40:
            assert tracker.blindness is Blindness.BLOCKED and not tracks
    (fallen,) = tracks
    assert tracker.blindness is None and fallen.is_seen and fallen.height_m < 0.5
    assert tracker.foreground_mask().mean() < 0.1


def test_a_frozen_picture_shows_nobody_after_0_6_s():
    script = Script(*OFF_STAGE, 30).wait(0.5).walk_to(-0.3, 2.0).walk_to(0.3, 3.5)
    camera = SimulatedCamera(scenario_of(script), SMALL)
    tracker = CameraTracker(LENS)
    seen_s = [
        time_s
        for time_s in np.arange(0, 6, 0.25)
        if tracker.process(replace(camera.render(min(time_s, 4)), time_s=time_s))
    ]
    assert seen_s[-1] == 4.5


def analysed(tmp_path, frames):
    write_camera_folder(tmp_path / "hall", LENS, frames)
    summary = analyze(Inputs((CameraFolder(tmp_path / "hall"),), None), tmp_path / "out")
    return summary, rows(tmp_path / "out/events.csv")


def test_analyze_reports_a_camera_that_was_blocked_throughout(tmp_path):
    frames = [Frame(number / 4, hiding(1, 700)(0)) for number in range(24)]
    summary, (event,) = analysed(tmp_path, frames)
    assert (float(event["time_s"]), event["kind"]) == (3, "camera_blind")
    assert event["detail"] == "hall is blocked by something in front of it"
    assert "hall: by 3.0 s it was blocked by something in front of it" in summary["warnings"]


def test_a_slow_camera_still_raises_the_fall_that_it_sees(tmp_path):
    script = Script(*OFF_STAGE, 30).wait(0.5).walk_to(-0.3, 2.0).walk_to(-0.2, 2.6).wait(1)
    camera = SimulatedCamera(scenario_of(script.fall().wait(3)), SMALL, 2)
    _, events = analysed(tmp_path, (replace(frame, colour=None) for frame in camera.frames()))
    assert [event["kind"] for event in events] == ["camera_blind", "fall"]


def test_no_frame_of_the_real_clips_is_doubted_until_it_is_repeated(data):
    for folder in sorted((data / "depth").iterdir()):
        camera = CameraFolder(folder)
        check = ViewCheck(camera.intrinsics)
        for number, frame in enumerate(camera.frames()):
            if number == 0:
                check.set_reference(frame.depth_mm)
            check.update(frame, ())
            assert check.shows_room and not check.blindness
        for number in range(1, 36):
            check.update(replace(frame, time_s=frame.time_s + number / 10), ())
        assert check.blindness is Blindness.REPEATING
