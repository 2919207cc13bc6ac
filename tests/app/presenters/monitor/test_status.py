from dataclasses import replace

import pytest

from app.presenters.monitor.recent_outputs import RecentOutputs
from app.presenters.monitor.status import monitor_status
from core.freezing.episodes import Episode
from core.mobility.alarm_rules import FALL, LONG_LIE, MOTIONLESS
from core.monitoring.alerts import Alert
from core.monitoring.status import Fault, HomeStatus, State
from core.outputs import ActivitySample, Decision
from core.patient.activity import Activity
from core.patient.person import Person
from core.patient.posture import Posture
from core.patient.task import Task
from core.scene.zones import Shape, Zone, ZoneKind
from core.storage.home import Device, Home
from core.tracking.track import Track
from widgets.monitor.alert_banner import Level, Status

NOW_S = 100.0
HOME = Home(phone=Device("web")).adding_camera("Hall", Device("folder"))
CALM = Decision(NOW_S, 0.5, 1.0, False, 0.1, freezing=False, held_back=None)
FROZEN = replace(CALM, freezing=True)
WELL = HomeStatus(0.0, State.MONITORING)
COVERED = Fault("Hall", "camera_blind", "it is covered")
FELL = replace(WELL, alarms=(Alert(0.0, FALL, "In the hall"),))


def person(name="patient", posture=Posture.STANDING, zone=None, seen_by="Hall"):
    return Person(NOW_S, seen_by, Track(1, 0, 0, 0, 0, 1.7, 1.7, None), name, posture, zone)


def banner(*outputs, status=WELL, home=HOME, people=()):
    recent = RecentOutputs()
    for output in outputs:
        recent.add(output)
    return monitor_status(home, status, recent, people)


def calm(detail=""):
    return Status(Level.CALM, "No freezing", detail)


@pytest.mark.parametrize(
    ("kind", "headline"), [(FALL, "FALL"), (LONG_LIE, "NOT GETTING UP"), (MOTIONLESS, "NOT MOVING")]
)
def test_an_alarm_turns_the_banner_red_and_gives_the_homes_local_time(kind, headline):
    status = replace(WELL, alarms=(Alert(0.0, kind, "In the hall"),))
    assert banner(CALM, status=status, home=replace(HOME, time_zone="Asia/Tokyo")) == Status(
        Level.ALARM, headline, "In the hall\n01 Jan 09:00"
    )


def test_an_alarm_hides_neither_a_later_freeze_nor_that_monitoring_has_stopped():
    assert banner(Episode(95, 96, zone="Door"), FROZEN, status=FELL) == Status(
        Level.ALARM, "FREEZING", "5 s · Door\nNot acknowledged: Fall, 01 Jan 00:00"
    )
    reviewed = monitor_status(HOME, replace(FELL, is_freezing=True), RecentOutputs(), [])
    assert reviewed == Status(Level.ALARM, "FREEZING", "Not acknowledged: Fall, 01 Jan 00:00")
    stopped = replace(FELL, state=State.NOT_MONITORING, alarms=FELL.alarms * 2)
    assert banner(status=stopped) == Status(
        Level.ALARM, "FALL", "In the hall\n01 Jan 00:00 · 2 alarms · Not monitoring"
    )


@pytest.mark.parametrize("state", State)
@pytest.mark.parametrize("faults", [(), (COVERED,)])
@pytest.mark.parametrize("alarms", [(), FELL.alarms])
def test_the_banner_is_green_exactly_when_the_status_is_well(state, faults, alarms):
    status = HomeStatus(0.0, state, "Why", faults=faults, alarms=alarms)
    is_well = state is State.MONITORING and not faults and not alarms
    assert (banner(CALM, status=status).level is Level.CALM) == status.is_ok == is_well


def test_a_fault_is_named_once_and_further_ones_are_counted():
    silent = Fault("Phone", "sensor_down", "silent for 9 s")
    assert banner(CALM, status=replace(WELL, faults=(COVERED, silent))) == Status(
        Level.BLIND,
        "Needs attention",
        "Hall: it is covered. And 1 more.\nThe phone feels no freezing.",
    )
    status = HomeStatus(0.0, State.NOT_MONITORING, str(silent), faults=(silent, COVERED))
    assert banner(status=status) == Status(
        Level.BLIND, "Not monitoring", "Phone: silent for 9 s.\nHall: it is covered."
    )


def test_a_fault_does_not_hide_a_freeze():
    status = replace(WELL, faults=(COVERED,))
    assert banner(Episode(95, 96), FROZEN, status=status).headline == "FREEZING"


def test_with_only_the_status_to_go_by_a_freeze_still_shows():
    assert banner() == calm()
    assert banner(status=replace(WELL, is_freezing=True)) == Status(Level.ALARM, "FREEZING")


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


def test_an_alert_that_was_held_back_is_explained():
    assert banner(replace(CALM, held_back="sitting")) == calm(
        "Alert held back: it felt like a freeze, but the patient is sitting."
    )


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
