import sqlite3
from contextlib import closing

import pytest

from app.live.log_writer import LogWriter
from core.freezing.episodes import Episode
from core.mobility.records import Sway
from core.outputs import ActivitySample, Event, Scene
from core.patient.task import Task
from core.sensors.health import Grade, Health
from core.storage.event_log import EventLog
from tests.clock import NOON_UTC_S as NOON


@pytest.fixture
def sensors():
    return []


@pytest.fixture
def writer(tmp_path, clock, system, sensors, stopping):
    writer = LogWriter(tmp_path, "played", clock, lambda: list(sensors), stopping)
    writer.start()
    system.wait_for_sleepers()
    return writer


@pytest.fixture
def logged(tmp_path):
    def rows(kind=None):
        with closing(EventLog(tmp_path)) as log:
            return [row for row in log.between(0, 2 * NOON, ["played"]) if kind in (None, row.kind)]

    return rows


def test_events_episodes_and_measurements_are_written_and_scenes_are_not(writer, system, logged):
    writer.offer(Event(NOON, "camera_moved", "Hall"))
    writer.offer(Episode(NOON + 1, NOON + 2))
    writer.offer(Sway(NOON + 3, NOON + 4, 0.01, 0.02))
    writer.offer(Scene(NOON, "Hall", ()))
    system.run(0.125)
    assert [row.kind for row in logged()] == ["camera_moved", "freezing", "sway"]
    assert [entry.kind for entry in writer.recent] == ["freezing", "camera_moved"]
    assert (writer.open_alerts, writer.alarm, writer.dropped) == (2, None, 0)


def test_an_alarm_stays_until_acknowledged_and_one_not_yet_shown_stays_after(writer, system):
    writer.offer(Event(NOON, "fall", "first"))
    system.run(0.125)
    assert writer.alarm.detail == "first"
    writer.offer(Event(NOON + 1, "long_lie", "second"))
    writer.acknowledge()
    system.run(0.125)
    assert (writer.open_alerts, writer.alarm.detail) == (1, "second")
    writer.acknowledge()
    system.run(0.125)
    assert (writer.open_alerts, writer.alarm) == (0, None)


def test_an_alarm_from_before_a_restart_is_still_open(tmp_path, request):
    with closing(EventLog(tmp_path)) as log:
        log.add(NOON - 60, "fall", "earlier")
    assert request.getfixturevalue("writer").alarm.detail == "earlier"


def test_what_waits_when_it_is_stopped_is_still_written(writer, stopping, logged):
    writer.offer(Event(NOON, "fall", ""))
    writer.offer(ActivitySample(NOON, Task.WALKING, None))
    stopping.set()
    writer.join()
    assert sorted(row.kind for row in logged()) == ["fall", "quarter"]


def test_an_event_that_could_not_be_written_is_written_later_and_once(
    writer, system, logged, tmp_path
):
    with closing(sqlite3.connect(tmp_path / "events.sqlite", isolation_level=None)) as other:
        other.execute("ALTER TABLE events RENAME TO aside")
        writer.offer(Event(NOON, "fall", ""))
        system.run(0.125)
        assert writer.health().grade is Grade.DOWN
        other.execute("ALTER TABLE aside RENAME TO events")
    system.run(2)
    assert [row.kind for row in logged()] == ["fall"]


@pytest.mark.parametrize(("grade", "kind"), [(Grade.DOWN, "down"), (Grade.POOR, "poor")])
def test_a_fault_is_logged_from_its_start_once_it_has_lasted_three_seconds(
    writer, system, sensors, logged, grade, kind
):
    sensors[:] = [Health("Door", Grade.GOOD), Health("Hall", grade, "dark")]
    system.run(3)
    assert not logged()
    system.run(0.125)
    assert writer.open_alerts == 1
    sensors[1] = Health("Hall", Grade.GOOD)
    system.run(10)
    fault, recovery = logged()
    assert (fault.kind, fault.detail, fault.utc_s) == (f"sensor_{kind}", "Hall: dark", NOON + 0.125)
    assert (recovery.kind, recovery.detail) == ("sensor_back", "Hall")


def test_a_flapping_link_and_a_sensor_that_is_starting_are_not_logged(
    writer, system, sensors, logged
):
    for grade in (Grade.DOWN, Grade.GOOD, Grade.DOWN, Grade.STARTING, Grade.STARTING):
        sensors[:] = [Health("Hall", grade)]
        system.run(2.5)
    assert not logged()


def test_each_stretch_with_a_phone_is_one_row_that_is_never_more_than_ten_seconds_behind(
    writer, system, sensors, logged, stopping
):
    def lengths_s():
        return [row.duration_s for row in logged("monitoring")]

    sensors[:] = [Health("Hall", Grade.GOOD), Health("Phone", Grade.STARTING)]
    system.run(1)
    assert lengths_s() == []
    sensors[1] = Health("Phone", Grade.GOOD)
    system.run(10.125)
    assert lengths_s() == [0] and writer.recent[0].kind == "monitoring"
    system.run(1)
    assert lengths_s() == [10.125]
    sensors[1] = Health("Phone", Grade.DOWN)
    system.run(1)
    sensors[1] = Health("Phone", Grade.GOOD)
    system.run(2)
    stopping.set()
    writer.join()
    assert lengths_s() == [11.125, 1.875]


def test_the_quarter_is_saved_at_once_then_every_ten_seconds_and_soon_after_the_last_decision(
    writer, system, logged
):
    def walk(for_s):
        for _ in range(round(for_s * 4)):
            writer.offer(ActivitySample(system.steady_s(), Task.WALKING, None))
            system.advance(0.25)

    def saved_s():
        return logged("quarter")[0].data["tasks"]["walking"]

    walk(10.25)
    assert saved_s() == 0.25
    walk(0.75)
    assert saved_s() == 10.5
    system.run(1.5)
    assert saved_s() == 10.5
    system.run(0.125)
    assert saved_s() == 11
