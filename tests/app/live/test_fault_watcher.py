import pytest

from app.live.fault_watcher import FaultWatcher
from core.monitoring.alerts import Alert
from core.monitoring.status import HomeStatus, State, faults_among
from core.outputs import Event
from core.sensors.health import Grade, Health
from tests.clock import NOON_UTC_S as NOON


@pytest.fixture
def events():
    return []


@pytest.fixture
def sensors(clock, system, alerts, events, stopping):
    sensors = []

    def status():
        healths = tuple(sensors)
        faults = faults_among(healths)
        return HomeStatus(system.utc_s(), State.MONITORING, faults=faults, sensors=healths)

    FaultWatcher(status, alerts, events.extend, clock, stopping).start()
    system.wait_for_sleepers()
    return sensors


@pytest.mark.parametrize(("grade", "kind"), [(Grade.DOWN, "down"), (Grade.POOR, "poor")])
def test_a_fault_that_lasts_is_one_alert_dated_from_its_start_and_its_end_is_logged(
    sensors, system, alerts, events, grade, kind
):
    sensors[:] = [Health("Door", Grade.GOOD), Health("Hall", grade, "dark")]
    system.run(2.5)
    assert not alerts.all
    system.run(0.125)
    assert alerts.all == (Alert(NOON + 0.125, f"sensor_{kind}", "Hall: dark"),)
    system.run(7.375)
    sensors[1] = Health("Hall", Grade.GOOD)
    system.run(10)
    assert len(alerts.all) == 1 and events == [Event(NOON + 10.125, "sensor_back", "Hall")]


def test_a_fault_that_was_told_does_not_hide_the_next(sensors, system, alerts):
    for name in ("Hall", "Door"):
        sensors.append(Health(name, Grade.DOWN))
        system.run(3)
    assert [alert.detail for alert in alerts.all] == ["Hall", "Door"]


def test_a_flapping_link_and_a_sensor_that_is_starting_raise_nothing(
    sensors, system, alerts, events
):
    for grade in (Grade.DOWN, Grade.GOOD, Grade.DOWN, Grade.STARTING, Grade.STARTING):
        sensors[:] = [Health("Hall", grade)]
        system.run(2)
    assert not alerts.all and not events


def test_a_fault_that_keeps_changing_its_kind_is_still_raised(sensors, system, alerts):
    for grade in (Grade.DOWN, Grade.POOR, Grade.DOWN):
        sensors[:] = [Health("Hall", grade)]
        system.run(1)
    assert [alert.kind for alert in alerts.all] == ["sensor_down"]


def test_a_bump_is_not_raised_again_and_a_recording_that_ends_is_not_back(
    sensors, system, alerts, events
):
    sensors[:] = [Health("Hall", Grade.POOR, "bumped", fault_kind="camera_moved")]
    system.run(5)
    sensors[:] = [Health("Hall", Grade.ENDED)]
    system.run(5)
    assert not alerts.all and not events


@pytest.mark.parametrize(
    ("jump_s", "length"), [(9, None), (-3600, None), (11, "11 s"), (130, "2 min")]
)
def test_a_suspend_is_logged_as_a_gap_from_its_start(sensors, system, alerts, jump_s, length):
    system.run(1)
    system.jump(jump_s)
    system.run(1)
    detail = f"The computer was asleep for {length}, or its clock was set forward"
    assert alerts.all == ((Alert(NOON + 1, "monitoring_gap", detail),) if length else ())
