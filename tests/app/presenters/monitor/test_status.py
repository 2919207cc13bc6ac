from dataclasses import replace
from types import SimpleNamespace

import pytest

from app.presenters.monitor.recent_outputs import RecentOutputs
from app.presenters.monitor.status import monitor_status
from core.freezing.episodes import Episode
from core.mobility.alarm_rules import FALL, LONG_LIE, MOTIONLESS
from core.outputs import ActivitySample, Decision
from core.patient.activity import Activity
from core.patient.person import Person
from core.patient.posture import Posture
from core.patient.task import Task
from core.scene.zones import Shape, Zone, ZoneKind
from core.sensors.health import Grade, Health
from core.storage.event_log import LogEntry
from core.storage.home import Device, Home
from core.tracking.track import Sighting, Track
from widgets.monitor.alert_banner import Level, Status

NOW_S = 100.0
HOME = Home(phone=Device("web")).adding_camera("Hall", Device("folder"))
GOOD_PHONE = Health("Phone", Grade.GOOD)
CALM = Decision(NOW_S, 0.5, 1.0, False, 0.1, freezing=False, held_back=None)
FROZEN = replace(CALM, freezing=True)
LISTENING = Status(Level.WAITING, "Listening", "The first decision needs a few seconds of signal.")
STARTING = Status(Level.WAITING, "Starting", "The very first start takes up to a minute.")


def session(phone=GOOD_PHONE, cameras=(), alarm=None, speed=1.0, is_running=True, finished=False):
    """Stands in for a live session, whose threads and clock would not hold still."""
    healths = [camera.health() for camera in cameras] + ([phone] if phone else [])
    return SimpleNamespace(
        clock=SimpleNamespace(is_running=is_running, speed=speed, now_s=lambda: NOW_S),
        log_writer=SimpleNamespace(alarm=alarm),
        cameras={camera.name: camera for camera in cameras},
        phone=phone,
        finished=finished,
        health=lambda: healths,
    )


def camera(name="Hall", grade=Grade.GOOD, moved=False):
    picture = SimpleNamespace(sighting=Sighting(name, NOW_S, (), camera_moved=moved))
    return SimpleNamespace(name=name, picture=picture, health=lambda: Health(name, grade))


def person(name="patient", posture=Posture.STANDING, zone=None, seen_by="Hall"):
    return Person(NOW_S, seen_by, Track(1, 0, 0, 0, 0, 1.7, 1.7, None), name, posture, zone)


def banner(*outputs, live=None, home=HOME, people=()):
    recent = RecentOutputs()
    for output in outputs:
        recent.add(output)
    return monitor_status(home, live or session(), recent, people)


def calm(detail=""):
    return Status(Level.CALM, "No freezing", detail)


def not_monitoring(detail):
    return Status(Level.BLIND, "Not monitoring", detail)


@pytest.mark.parametrize(
    ("kind", "headline"), [(FALL, "FALL"), (LONG_LIE, "NOT GETTING UP"), (MOTIONLESS, "NOT MOVING")]
)
def test_an_alarm_outranks_freezing_and_gives_the_homes_local_time(kind, headline):
    live = session(alarm=LogEntry(0.0, None, kind, "In the hall", needs_acknowledging=True))
    home = replace(HOME, time_zone="Asia/Tokyo")
    assert banner(Episode(95, 96), FROZEN, live=live, home=home) == Status(
        Level.ALARM, headline, "In the hall\n01 Jan 09:00"
    )


def test_an_alarm_stays_up_while_nothing_is_monitored():
    alarm = LogEntry(0.0, None, FALL, "In the hall", needs_acknowledging=True)
    assert banner(live=session(alarm=alarm, is_running=False), home=Home()).headline == "FALL"


def test_a_home_without_devices_is_not_monitored():
    assert banner(CALM, home=Home()) == not_monitoring("Add a camera and a phone in Devices.")


def test_a_phone_alone_is_enough_to_monitor():
    assert banner(CALM, home=Home(phone=Device("web"))) == calm()


def test_it_is_starting_until_there_is_a_session_whose_clock_runs():
    assert monitor_status(HOME, None, RecentOutputs(), []) == STARTING
    assert banner(CALM, live=session(is_running=False)) == STARTING


def test_a_recording_has_ended_only_once_every_sensor_has_and_all_is_decided():
    phone = Health("Phone", Grade.ENDED)
    assert banner(live=session(phone, finished=True)) == Status(
        Level.WAITING, "Recording ended", "Nothing is being monitored."
    )
    only_the_phone = not_monitoring("Phone: its file has ended")
    assert banner(live=session(phone, finished=False)) == only_the_phone
    assert banner(live=session(phone, [camera()], finished=True)) == only_the_phone


def test_cameras_alone_cannot_detect_freezing():
    assert banner(live=session(phone=None), home=replace(HOME, phone=None)) == Status(
        Level.BLIND, "Tracking only", "Without a phone, freezing cannot be detected."
    )


def test_a_phone_that_would_not_open_is_named_with_its_fault():
    live = session(Health("Phone", Grade.DOWN, "the file is missing"))
    live.phone = None
    assert banner(live=live) == not_monitoring("Phone: the file is missing")


def test_before_the_first_decision_it_listens_only_if_the_phone_delivers():
    assert banner(live=session(cameras=[camera(grade=Grade.DOWN)])) == LISTENING
    silent = session(Health("Phone", Grade.STARTING))
    assert banner(live=silent) == not_monitoring("Phone: no signal yet")


def test_a_phone_that_is_too_slow_is_never_calm_even_with_a_fresh_decision():
    slow = Health("Phone", Grade.POOR, "10 Hz is too slow to see freezing")
    assert banner(CALM, live=session(slow)) == not_monitoring(f"Phone: {slow.problem}")
    assert banner(CALM, live=session(replace(slow, problem="it has gaps"))) == calm()


@pytest.mark.parametrize(
    ("speed", "age_s", "expected"),
    [(1, 2.0, calm()), (1, 2.01, LISTENING), (3, 6.0, calm()), (3, 6.01, LISTENING)],
)
def test_a_decision_counts_for_two_seconds_of_real_time(speed, age_s, expected):
    assert banner(replace(CALM, time_s=NOW_S - age_s), live=session(speed=speed)) == expected


def test_freezing_says_for_how_long_where_and_why():
    assert banner(Episode(93, 94), FROZEN) == Status(
        Level.ALARM, "FREEZING", "7 s\nFelt by the phone"
    )
    turning = replace(FROZEN, raised_by="turning", suspected=True)
    assert banner(Episode(93, 94, zone="Door"), turning) == Status(
        Level.ALARM, "FREEZING", "7 s · Door\nThe patient is turning"
    )


def test_freezing_counts_from_the_newest_episode_that_has_begun():
    episodes = (Episode(50, 51, 55), Episode(NOW_S, NOW_S), Episode(120, 121, 125))
    assert banner(*episodes, FROZEN).detail.startswith("0 s")


def test_an_episode_that_is_over_raises_no_alarm():
    assert banner(Episode(90, 91, 95), CALM) == calm()


def test_a_suspected_freeze_has_a_level_of_its_own():
    assert banner(replace(CALM, suspected=True)) == Status(
        Level.SUSPECTED,
        "Freeze suspected",
        "The patient stopped abruptly before a narrow place. The phone cannot feel this kind.",
    )


def test_an_alert_that_was_held_back_is_explained_ahead_of_a_cameras_problem():
    live = session(cameras=[camera(moved=True)])
    assert banner(replace(CALM, held_back="sitting"), live=live) == calm(
        "Alert held back: it felt like a freeze, but the patient is sitting."
    )


@pytest.mark.parametrize(
    ("state", "detail"),
    [
        ({"moved": True}, "“Kitchen” was bumped, and is left out until it is set up again."),
        ({"grade": Grade.DOWN}, "“Kitchen” gives no picture."),
        ({"grade": Grade.POOR}, "The patient is standing"),
    ],
)
def test_a_camera_that_is_of_no_use_is_named_in_place_of_the_patient(state, detail):
    live = session(cameras=[camera(), camera("Kitchen", **state)])
    assert banner(CALM, live=live, people=[person()]) == calm(detail)


def test_the_patients_activity_is_given_only_while_they_are_upright():
    walking = ActivitySample(NOW_S, None, Activity.FORWARD_WALK)
    door = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 0, 0, 1, 1)
    upright = [person("Ann", Posture.SITTING), person(zone=door)]
    assert banner(CALM, walking, people=upright) == calm("The patient is walking · Door")
    fallen = [person(posture=Posture.LYING)]
    assert banner(CALM, walking, people=fallen) == calm("The patient is lying")


@pytest.mark.parametrize(
    ("task", "detail"),
    [
        (Task.STAIRS, "By the phone alone, the patient is on the stairs."),
        (Task.WALKING, "By the phone alone, the patient is walking."),
        (None, ""),
    ],
)
def test_with_nobody_in_view_the_phone_says_what_the_patient_is_doing(task, detail):
    assert banner(CALM, ActivitySample(NOW_S, task, None)) == calm(detail)


def test_an_unplaced_camera_is_blamed_only_while_it_sees_someone_and_is_not_the_only_one():
    two_cameras = HOME.adding_camera("Kitchen", Device("folder"))
    in_kitchen = [person(name=None, seen_by="Kitchen")]
    unknown = calm("Nobody in view is known to be the patient. ")
    assert banner(CALM, home=two_cameras, people=in_kitchen) == calm(
        "A camera is not placed on the Map, so one person may count as two. "
    )
    assert banner(CALM, home=two_cameras, people=[person(name=None)]) == unknown
    only_camera = HOME.with_camera("Hall", placement=None)
    assert banner(CALM, home=only_camera, people=[person(name=None)]) == unknown
