import threading
from contextlib import closing

import pytest

from app.live.log_writer import LogWriter
from core.freezing.episodes import Episode
from core.mobility.records import Sway
from core.monitoring.alerts import Alert
from core.outputs import ActivitySample, Event, Scene
from core.patient.task import Task
from core.sensors.health import Grade
from core.storage.event_log import EventLog
from tests.app.sessions import until
from tests.clock import NOON_UTC_S as NOON


@pytest.fixture
def monitored():
    return threading.Event()


@pytest.fixture
def start(tmp_path, clock, system, alerts, monitored, stopping):
    def start():
        writer = LogWriter(tmp_path, "played", clock, alerts, monitored.is_set, stopping)
        writer.start()
        system.wait_for_sleepers()
        return writer

    return start


@pytest.fixture
def writer(start):
    return start()


@pytest.fixture
def logged(tmp_path):
    def rows(kind=None):
        with closing(EventLog(tmp_path)) as log:
            return [row for row in log.between(0, 2 * NOON, ["played"]) if kind in (None, row.kind)]

    return rows


def test_events_episodes_and_measurements_are_written_and_scenes_are_not(writer, system, logged):
    writer.offer(Event(NOON, "cue_started", "a test"))
    writer.offer(Episode(NOON + 1, NOON + 2))
    writer.offer(Sway(NOON + 3, NOON + 4, 0.01, 0.02))
    writer.offer(Scene(NOON, "Hall", ()))
    system.run(0.125)
    assert [row.kind for row in logged()] == ["cue_started", "freezing", "sway"]
    assert [entry.kind for entry in writer.recent] == ["freezing", "cue_started"]
    assert (writer.health().grade, writer.health().problem, writer.dropped) == (Grade.GOOD, "", 0)


def test_each_alert_is_one_row_which_its_acknowledgement_closes(writer, system, alerts):
    writer.offer(Event(NOON, "fall", "first"))
    alerts.add(Alert(NOON, "fall", "first"))
    writer.offer(Episode(NOON + 1, NOON + 2, zone="Door"))
    alerts.add(Alert(NOON + 1, "freezing", "at Door"))
    seen = alerts.all
    alerts.add(Alert(NOON + 2, "long_lie", "second"))
    alerts.acknowledge(NOON + 3, "the window", seen)
    system.run(0.125)
    rows = [(entry.kind, entry.needs_acknowledging) for entry in writer.recent]
    assert rows == [("long_lie", True), ("freezing", False), ("fall", False)]


def test_alerts_from_before_a_restart_are_open_whether_or_not_they_reached_the_log(
    tmp_path, start, alerts, logged
):
    logged_fall, lost_lie = Alert(NOON - 60, "fall", "a"), Alert(NOON - 50, "long_lie", "b")
    with closing(EventLog(tmp_path, "played")) as log:
        log.add(NOON - 70, "sensor_down", "Hall")
        log.add(NOON - 60, "fall", "a")
    alerts.restore([logged_fall, lost_lie])
    start()
    assert alerts.all == (Alert(NOON - 70, "sensor_down", "Hall"), logged_fall, lost_lie)
    assert [row.kind for row in logged()] == ["sensor_down", "fall", "long_lie"]


def test_what_waits_when_it_is_stopped_is_still_written(writer, stopping, logged, alerts):
    alerts.add(Alert(NOON, "fall", ""))
    writer.offer(ActivitySample(NOON, Task.WALKING, None))
    stopping.set()
    writer.join()
    assert sorted(row.kind for row in logged()) == ["fall", "quarter"]


def test_while_the_log_cannot_be_written_that_is_a_fault_and_nothing_is_lost(
    start, system, logged, alerts, tmp_path
):
    (tmp_path / "events.sqlite").mkdir()
    writer = start()
    alerts.add(Alert(NOON, "fall", ""))
    system.run(3)
    health = writer.health()
    assert (health.grade, health.fault_kind) == (Grade.DOWN, "log_fault")
    assert health.problem.startswith("it cannot be used")
    (tmp_path / "events.sqlite").rmdir()
    system.run(1)
    assert [row.kind for row in logged()] == ["fall"] and writer.health().grade is Grade.GOOD


def test_a_log_that_another_program_holds_is_a_fault_after_three_seconds(
    writer, system, alerts, logged, tmp_path, stopping
):
    with closing(EventLog(tmp_path)) as other, other.together():
        other.add(0, "task", "")
        alerts.add(Alert(NOON, "fall", ""))
        system.skip(0.125)
        until(lambda: system.skip(0.5) or writer.health().grade is Grade.DOWN)
        assert system.steady_s() > NOON + 3
        assert writer.health().problem == "writing to it does not finish"
    stopping.set()
    writer.join()
    assert [row.kind for row in logged()] == ["fall"]


@pytest.mark.parametrize("when", ["before the start", "while it runs"])
def test_a_damaged_log_is_set_aside_and_a_new_one_has_the_old_events_and_the_new(
    start, system, logged, alerts, tmp_path, when
):
    def damage():
        with (tmp_path / "events.sqlite").open("r+b") as file:
            file.write(b"x" * 200)

    with closing(EventLog(tmp_path, "played")) as log:
        log.add(NOON - 60, "cue_started", "")
    if when == "before the start":
        damage()
    writer = start()
    if when == "while it runs":
        damage()
    alerts.add(Alert(NOON - 1, "fall", ""))
    system.run(1)
    assert [row.kind for row in logged()] == ["cue_started", "fall", "log_damaged"]
    (set_aside,) = tmp_path.glob("events-damaged-*.sqlite")
    assert set_aside.name in alerts.past_faults[0].detail and writer.health().grade is Grade.GOOD


def test_a_log_that_is_damaged_again_is_left_for_ten_minutes(start, system, alerts, tmp_path):
    (tmp_path / "events.sqlite").write_bytes(b"x" * 200)
    writer = start()
    (tmp_path / "events.sqlite").write_bytes(b"y" * 200)
    alerts.add(Alert(NOON, "fall", ""))
    system.run(599, step_s=59.9)
    assert "it is damaged" in writer.health().problem and len(alerts.past_faults) == 1
    system.run(2)
    assert writer.health().grade is Grade.GOOD and len(alerts.past_faults) == 2


def test_a_damaged_log_that_cannot_be_replaced_yet_is_a_fault_and_is_kept(
    start, system, alerts, tmp_path
):
    (tmp_path / "events.sqlite").write_bytes(b"x" * 200)
    (tmp_path / ".events.sqlite.draft").mkdir()
    writer = start()
    assert (
        "it is damaged" in writer.health().problem
        and "cannot be started" in writer.health().problem
    )
    assert (tmp_path / "events.sqlite").read_bytes() == b"x" * 200
    (tmp_path / ".events.sqlite.draft").rmdir()
    system.run(1)
    assert writer.health().grade is Grade.GOOD and len(alerts.past_faults) == 1


def test_a_log_that_is_deleted_is_started_again(writer, system, logged, alerts, tmp_path):
    (tmp_path / "events.sqlite").unlink()
    system.run(3)
    assert (tmp_path / "events.sqlite").exists()
    alerts.add(Alert(NOON, "fall", ""))
    system.run(0.125)
    assert [row.kind for row in logged()] == ["fall"]


def test_each_monitored_stretch_is_one_row_that_is_never_more_than_ten_seconds_behind(
    writer, system, monitored, logged, stopping
):
    def lengths_s():
        return [row.duration_s for row in logged("monitoring")]

    system.run(1)
    assert lengths_s() == []
    monitored.set()
    system.run(10.125)
    assert lengths_s() == [0] and writer.recent[0].kind == "monitoring"
    system.run(1)
    assert lengths_s() == [10.125]
    monitored.clear()
    system.run(1)
    monitored.set()
    system.run(2)
    system.jump(600)
    system.run(3)
    stopping.set()
    writer.join()
    assert lengths_s() == [11, 1.875, 2.875]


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


@pytest.mark.parametrize(("put_down_s", "lengths_s"), [(-1, []), (1, [1]), (2.5, [2]), (4, [2, 1])])
def test_monitored_stretches_are_cut_back_to_when_the_phone_was_put_down(
    writer, system, monitored, logged, put_down_s, lengths_s
):
    start_s = system.steady_s()
    monitored.set()
    system.run(2)
    monitored.clear()
    system.run(1)
    monitored.set()
    system.run(3)
    monitored.clear()
    since_s = start_s + put_down_s
    writer.offer(ActivitySample(system.steady_s(), None, None, worn=False, missing_since_s=since_s))
    system.run(1)
    assert [row.duration_s for row in logged("monitoring")] == pytest.approx(lengths_s, abs=0.2)
