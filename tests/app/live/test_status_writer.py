import shutil
from dataclasses import replace
from types import SimpleNamespace

import pytest

from app.live.status_writer import StatusWriter
from core.monitoring.alerts import Alert
from core.monitoring.status import Fault, HomeStatus, State
from core.sensors.health import Grade
from core.storage.status_file import read_status
from tests.clock import NOON_UTC_S as NOON


@pytest.fixture
def home(tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/.acknowledge").touch()
    return SimpleNamespace(path=tmp_path / "home", status=HomeStatus(0, State.MONITORING))


@pytest.fixture
def writer(home, alerts, clock, system, stopping):
    def status():
        return replace(home.status, utc_s=system.utc_s(), alarms=alerts.alarms)

    alerts.add(Alert(NOON - 9, "fall", ""))
    writer = StatusWriter(home.path, status, alerts, clock, stopping)
    writer.start()
    system.wait_for_sleepers()
    return writer


def test_it_writes_at_once_on_a_change_that_matters_and_else_every_five_seconds(
    writer, home, system
):
    home.status = replace(home.status, faults=(Fault("Hall", "sensor_down", "silent for 2 s"),))
    system.run(0.25, step_s=0.25)
    assert read_status(home.path).faults and read_status(home.path).utc_s == NOON + 0.25
    home.status = replace(
        home.status, reason="why", faults=(Fault("Hall", "sensor_down", "silent for 3 s"),)
    )
    system.run(4.75, step_s=0.25)
    assert read_status(home.path).utc_s == NOON + 0.25
    system.run(0.25, step_s=0.25)
    assert read_status(home.path).utc_s == NOON + 5.25
    assert (writer.health().name, writer.health().grade, writer.health().problem) == (
        "Disk",
        Grade.GOOD,
        "",
    )


def test_a_request_acknowledges_unless_it_is_from_before_the_start(writer, home, system, alerts):
    told = []
    alerts.subscribe(told.append)
    system.run(1)
    assert read_status(home.path).alarms
    (home.path / ".acknowledge").touch()
    system.run(0.25)
    assert not read_status(home.path).alarms and not (home.path / ".acknowledge").exists()
    assert (told[0].by, told[0].utc_s) == ("fogwatch acknowledge", NOON + 1.25)


def test_the_reserve_lasts_as_long_as_monitoring_and_the_last_status_is_written(
    writer, home, stopping
):
    assert (home.path / ".reserve").stat().st_size == 16 * 2**20
    home.status = replace(home.status, state=State.STOPPED)
    stopping.set()
    writer.join()
    assert read_status(home.path).state is State.STOPPED
    assert not (home.path / ".reserve").exists()


@pytest.mark.parametrize(("free_mb", "problem"), [(100, ""), (99, "it is full: 99 MB are left")])
def test_under_100_mb_the_disk_is_full(writer, system, monkeypatch, free_mb, problem):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_mb * 10**6))
    system.run(0.25)
    assert (writer.health().problem, writer.health().fault_kind) == (problem, "disk_full")


def test_a_folder_that_is_gone_or_cannot_be_written_is_a_fault_until_it_is_back(
    writer, home, system
):
    shutil.rmtree(home.path)
    system.run(0.25)
    assert writer.health().grade is Grade.DOWN and "cannot be reached" in writer.health().problem
    (home.path / "status.json").mkdir(parents=True)
    system.run(0.25)
    assert writer.health().problem.startswith("the status file: it cannot be written")
    (home.path / "status.json").rmdir()
    system.run(0.25)
    assert writer.health().grade is Grade.GOOD
