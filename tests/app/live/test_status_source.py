import socket
from dataclasses import replace

import pytest

from app.live.clock import SessionClock
from app.live.status_source import StatusSource
from core.monitoring.alerts import Alert
from core.monitoring.status import Fault, HomeStatus, State
from core.outputs import ActivitySample, Decision, Event
from core.sensors.health import Grade, Health
from tests.clock import NOON_UTC_S as NOON

PHONE = Health("Phone", Grade.GOOD)
HALL = Health("Hall", Grade.GOOD)
FROZEN = Decision(NOON, 0.5, 1.0, False, 0.9, freezing=True, held_back=None)


@pytest.fixture
def healths():
    return [HALL, PHONE]


@pytest.fixture
def source(clock, alerts, healths):
    return StatusSource(clock, alerts, lambda: list(healths), "live")


def state(source):
    status = source.status()
    return status.state, status.reason


def test_it_is_starting_until_the_clock_runs_and_then_until_the_first_decision(
    source, system, alerts
):
    unstarted = StatusSource(SessionClock(0, system=system), alerts, list, "live")
    assert state(unstarted) == (State.STARTING, "The very first start takes up to a minute")
    assert state(source) == (State.STARTING, "The first decision needs a few seconds of signal")
    source.observe(FROZEN)
    assert source.status().is_ok and source.status().is_freezing


def test_the_status_says_whose_it_is_and_names_only_the_newest_past_fault(source, alerts):
    source.observe(FROZEN)
    source.observe(Event(NOON, "cue_started", ""))
    assert source.status() == HomeStatus(
        NOON, State.MONITORING, "", True, sensors=(HALL, PHONE), computer=socket.gethostname()
    )
    source.patient_code = "P01"
    for detail in ("long ago", "just now"):
        alerts.add(Alert(NOON, "monitoring_gap", detail))
    status = source.status()
    assert status.patient_code == "P01"
    assert status.faults == (Fault("Monitoring was interrupted", "monitoring_gap", "just now"),)


def test_when_played_faster_the_limits_are_still_in_real_time(system, alerts):
    clock = SessionClock(NOON, speed=4, system=system)
    clock.start()
    source = StatusSource(clock, alerts, lambda: [PHONE], "played")
    source.observe(FROZEN)
    system.advance(2.875)
    assert source.status().is_monitoring and source.status().source == "played"
    system.advance(0.125)
    assert not source.status().is_monitoring
    system.advance(10)
    assert not source.status().faults


def test_a_phone_that_has_sent_nothing_yet_is_named(source, healths):
    healths[1] = Health("Phone", Grade.STARTING)
    assert state(source) == (State.NOT_MONITORING, "Phone: no signal yet")


def test_a_decision_speaks_for_three_seconds(source, system, healths):
    source.observe(FROZEN)
    healths[1] = Health("Phone", Grade.DOWN, "silent for 3 s")
    system.advance(2.9)
    assert source.status().is_monitoring and not source.status().is_ok
    system.advance(0.2)
    assert state(source) == (State.NOT_MONITORING, "Phone: silent for 3 s")
    assert not source.status().is_freezing


def test_a_phone_that_delivers_for_ten_seconds_without_a_decision_is_at_fault(source, system):
    source.status()
    system.advance(10)
    assert not source.status().faults
    system.advance(0.1)
    assert source.status().faults == (
        Fault("Phone", "sensor_poor", "its samples lead to no decisions"),
    )


def test_a_phone_that_is_too_slow_does_not_monitor_even_with_a_fresh_decision(source, healths):
    source.observe(FROZEN)
    healths[1] = Health("Phone", Grade.POOR, "too slow to see freezing: 10 Hz")
    assert state(source) == (State.NOT_MONITORING, "Phone: too slow to see freezing: 10 Hz")


def test_cameras_alone_only_track(source, healths):
    del healths[1]
    assert state(source) == (State.TRACKING_ONLY, "Without a phone, freezing cannot be detected")
    assert not source.status().is_ok


def test_a_recording_has_ended_only_if_it_ended_well(source, healths):
    source.observe(FROZEN)
    healths[:] = [replace(health, grade=Grade.ENDED) for health in healths]
    source.is_played_out = True
    assert state(source) == (State.ENDED, "Nothing is being monitored")
    assert not source.status().is_freezing
    healths[0] = Health("Hall", Grade.DOWN, "its file is cut")
    assert state(source) == (State.NOT_MONITORING, "Phone: its file has ended")
    source.is_stopped = True
    assert state(source) == (State.STOPPED, "Monitoring was stopped")


def test_every_kind_of_trouble_is_a_fault_the_worst_first(source, healths, alerts):
    source.observe(FROZEN)
    healths[0] = Health("Hall", Grade.POOR, "dusty")
    healths.append(Health("Disk", Grade.DOWN, "full", fault_kind="disk_full"))
    alerts.add(Alert(NOON, "monitoring_gap", "asleep"))
    alerts.add(Alert(NOON, "fall", ""))
    status = source.status()
    assert [fault.kind for fault in status.faults] == ["disk_full", "sensor_poor", "monitoring_gap"]
    assert (status.is_monitoring, status.open_alerts, len(status.alarms)) == (True, 2, 1)
    alerts.acknowledge(NOON, "the window")
    assert [fault.kind for fault in source.status().faults] == ["disk_full", "sensor_poor"]


def test_a_phone_that_is_not_worn_monitors_nothing_but_is_no_fault(source):
    source.observe(FROZEN)
    source.observe(ActivitySample(NOON, None, None, worn=False, missing_since_s=NOON - 300))
    assert state(source) == (State.NOT_MONITORING, "The phone is not being worn")
    assert not source.status().faults
    source.observe(ActivitySample(NOON, None, None, worn=True))
    assert source.status().is_ok


def test_a_stuck_phone_is_a_fault_until_its_values_change_again(source):
    source.observe(FROZEN)
    source.observe(ActivitySample(NOON, None, None, is_stuck=True, missing_since_s=NOON - 3))
    status = source.status()
    assert status.state is State.NOT_MONITORING and "same values" in status.reason
    assert [(fault.name, fault.kind) for fault in status.faults] == [("Phone", "phone_stuck")]
    source.observe(ActivitySample(NOON, None, None, worn=True))
    assert source.status().is_ok
