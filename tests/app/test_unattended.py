"""A home that is monitored without a window, and the commands that look in on it."""

import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
import pytest

from core.outputs import Event
from core.sensors import clocks
from core.sensors.clocks import live_now_s
from core.sensors.imu_files.phone_file import write_phone_file
from core.storage.event_log import EventLog
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.status_file import read_status
from tests import phones
from tests.app.commands import fogwatch
from tests.app.sessions import listening, only, play, running, until
from tests.clock import ManualClock
from tests.signals import REFERENCE, falls_at

HOME = Home(patient_code="P01", phone=Device("file", "../phone.csv"), detector=REFERENCE)


@pytest.fixture
def home(tmp_path):
    write_phone_file(tmp_path / "phone.csv", [falls_at(5, length_s=120)])
    HomeFolder.create(tmp_path / "home", HOME).close()
    return tmp_path / "home"


@pytest.fixture
def small_disk(tmp_path):
    """A real file system of 40 MB."""
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a small disk")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def service(home):
    command = [sys.executable, "main.py", "monitor", home]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def printed_status(home, capsys):
    capsys.readouterr()
    code = fogwatch("status", home)
    return code, json.loads(capsys.readouterr().out)


def logged(home):
    with closing(EventLog(home)) as log:
        return {entry.kind: entry.needs_acknowledging for entry in log.newest(99)}


def fill(disk):
    with pytest.raises(OSError), (disk / "films").open("ab", buffering=0) as file:
        while True:
            file.write(bytes(4096))


def test_an_alarm_is_seen_and_acknowledged_from_outside_and_a_kill_is_never_green(home, capsys):
    code, status = printed_status(home, capsys)
    assert (code, status["reason"]) == (1, "This home has not been monitored yet")
    with service(home) as process:
        until(lambda: (status := read_status(home)) and status.alarms)
        code, status = printed_status(home, capsys)
        assert (code, status["monitoring"], status["alarms"][0]["kind"]) == (1, True, "fall")
        assert fogwatch("acknowledge", home) == 0
        assert printed_status(home, capsys)[0] == 0
        until(lambda: not logged(home)["fall"])
        lines = []
        while "the alarms were acknowledged" not in lines:
            lines.append(next(process.stdout).split(maxsplit=2)[2].strip())
        assert {"status: monitoring", "ALARM until acknowledged: Fall"} < set(lines)
        process.send_signal(signal.SIGKILL)
        process.wait()
    code, status = printed_status(home, capsys)
    assert (code, status["state"]) == (1, "stopped")


def test_an_alarm_that_never_reached_the_log_survives_a_restart_until_acknowledged(home, capsys):
    (home / "events.sqlite").mkdir()
    with running(HomeFolder(home), HOME, ManualClock()) as session:
        play(session, lambda: session.status().alarms)
    (home / "events.sqlite").rmdir()
    with running(HomeFolder(home), HOME, ManualClock()) as session:
        assert [alarm.kind for alarm in session.status().alarms] == ["fall"]
    assert logged(home) == {"fall": True}
    assert fogwatch("acknowledge", home) == 0
    assert logged(home) == {"fall": False} and not printed_status(home, capsys)[1]["alarms"]


def test_on_a_full_disk_a_fall_alarms_and_is_logged_out_of_the_reserve(home, small_disk):
    on_disk = replace(HOME, phone=Device("file", str(home.parent / "phone.csv")))
    with (
        HomeFolder.create(small_disk / "home", on_disk) as folder,
        running(folder, on_disk, ManualClock()) as session,
    ):
        until(lambda: shutil.disk_usage(small_disk).used > 16 * 2**20)
        play(session, for_s=0.5)
        while not session.status().alarms:
            fill(small_disk)
            play(session, for_s=0.5)
        fill(small_disk)
        play(session, for_s=2)
        status = read_status(folder.path)
        assert [alarm.kind for alarm in status.alarms] == ["fall"]
        assert "disk_full" in [fault.kind for fault in status.faults]
        assert {"fall", "disk_full"} <= logged(folder.path).keys()


def test_doctor_and_report_name_a_damaged_log(home, tmp_path, capsys):
    (home / "events.sqlite").write_bytes(b"nonsense" * 999)
    assert fogwatch("report", home, "--out", tmp_path / "report.html") == 2
    assert "events.sqlite: it is damaged" in capsys.readouterr().err
    assert fogwatch("doctor", home) == 1
    assert "FAULT Event log: it is damaged" in capsys.readouterr().out
    with running(HomeFolder(home), HOME, ManualClock()) as session:
        play(session, lambda: session.status().alarms)
        until(lambda: [fault.kind for fault in session.status().faults] == ["log_damaged"])
    assert fogwatch("report", home, "--out", tmp_path / "report.html") == 0
    assert "The event log was damaged" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("content", [b"", b"-----BEGIN NONSENSE-----\n"])
def test_a_damaged_certificate_is_made_again(tmp_path, content):
    HomeFolder.create(tmp_path / "home", Home()).close()
    (tmp_path / "home/pairing.pem").write_bytes(content)
    page = Home(phone=Device("web"))
    with running(HomeFolder(tmp_path / "home"), page, ManualClock()) as session:
        assert session.link is not None


def test_a_phone_that_never_connects_is_a_fault_after_two_seconds_and_an_alert_by_five(tmp_path):
    page = Home(phone=Device("sensor-logger"))
    with listening(tmp_path / "home", page, ManualClock()) as (session, _):
        play(session, for_s=1.9)
        assert not session.status().faults and not session.status().is_ok
        play(session, for_s=0.2)
        assert str(session.status().faults[0]) == "Phone: waiting for it to connect"
        play(session, for_s=2.9)
        assert [alert.kind for alert in session.alerts.all] == ["sensor_down"]


@pytest.fixture
def set_clock(monkeypatch):
    """Moves the computer's clock on, and leaves the steady clock where it is."""
    monkeypatch.setattr(clocks, "_utc_at_zero_s", clocks._utc_at_zero_s)
    true_time = time.time
    return lambda ahead_s: monkeypatch.setattr(time, "time", lambda: true_time() + ahead_s)


def send_as_page(url, samples, phone_now_s, state):
    """Everything that the phone has by now, in messages as large as the page's."""
    while True:
        fresh = samples[samples.time_s < phone_now_s()][state["taken"] :][:3000]
        sent_s = phone_now_s()
        rows = np.column_stack([fresh.time_s, fresh.acc_m_s2]).tolist()
        message = {"page": "p", "opened_s": 0, "negated": False, "trip": state["trip"]}
        reply = json.loads(phones.request(url + "samples", message | {"samples": rows})[1])
        state["taken"] += reply["taken"]
        state["trip"] = [sent_s, reply["time_s"], phone_now_s()]
        if reply["taken"] and len(fresh) < 3000:
            return


def send_as_logger(url, samples, phone_now_s, state):
    fresh = samples[samples.time_s < phone_now_s()][state["taken"] :]
    for start in range(0, len(fresh), 1000):
        message = phones.logger_message(state["messages"], fresh[start : start + 1000])
        assert phones.request(url, message)[0] == 200
        state["messages"] += 1
    state["taken"] += len(fresh)


@pytest.mark.parametrize(
    ("device", "send"),
    [(Device("web"), send_as_page), (Device("sensor-logger", "ios"), send_as_logger)],
)
def test_what_the_phone_kept_during_a_suspend_is_used_and_the_gap_is_logged(
    tmp_path, set_clock, device, send
):
    samples = falls_at(50, length_s=300)
    state = {"taken": 0, "trip": None, "messages": 0}
    with listening(tmp_path / "home", replace(HOME, phone=device)) as (session, url):
        began_utc_s, began_s = time.time(), time.monotonic()
        for slept_s in (1, 1, 1, 91, 91, 91):
            set_clock(slept_s - 1)
            send(url, samples, lambda s=slept_s: time.monotonic() - began_s + s, state)
            time.sleep(0.1)
        (fall,) = until(lambda: session.status().alarms)
        while not session.status().is_monitoring:
            assert time.monotonic() - began_s < 120
            send(url, samples, lambda: time.monotonic() - began_s + 91, state)
            time.sleep(0.1)
        until(lambda: "monitoring_gap" in logged(tmp_path / "home"))
        assert "sensor_gap" not in [event.kind for event in only(Event, session.take_outputs())]
    assert fall.kind == "fall" and fall.utc_s - began_utc_s == pytest.approx(51, abs=2)


def test_setting_the_computers_clock_forward_does_not_move_capture_times(tmp_path, set_clock):
    samples = falls_at(50)
    state = {"taken": 0, "trip": None}
    with listening(tmp_path / "home", replace(HOME, phone=Device("web"))) as (_, url):
        began_s, began_live_s = time.monotonic(), live_now_s()
        for ahead_s in (0, 0, 3600, 3600):
            set_clock(ahead_s)
            send_as_page(url, samples, lambda: time.monotonic() - began_s + 1, state)
        assert live_now_s() - began_live_s == pytest.approx(time.monotonic() - began_s, abs=1)


def test_a_played_phone_that_gets_stuck_is_one_alert_and_its_time_is_not_monitored(tmp_path):
    samples = falls_at(length_s=20)
    samples.acc_m_s2[600:] = samples.acc_m_s2[600]
    write_phone_file(tmp_path / "phone.csv", [samples])
    with (
        HomeFolder.create(tmp_path / "home", HOME) as folder,
        running(folder, HOME, ManualClock()) as session,
    ):
        play(session, for_s=11)
        status = session.status()
        play(session, for_s=4)
    assert not status.is_monitoring
    assert [(fault.name, fault.kind) for fault in status.faults] == [("Phone", "phone_stuck")]
    assert [alert.kind for alert in session.alerts.all] == ["phone_stuck"]
    with closing(EventLog(tmp_path / "home")) as log:
        rows = list(log.between(0, 10**10, ["played"]))
    assert sum(sum(row.data["tasks"].values()) for row in rows if row.kind == "quarter") == 3.5
