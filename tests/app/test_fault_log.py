"""The fault log and staying awake, without a window."""

import logging
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import wakepy

from app.commands import doctor
from app.faults import fault_log
from app.live import keep_awake
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.app.live_homes import LIVE, live_home
from tests.app.sessions import listening, running, until
from tests.clock import ManualClock

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's folders")


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    return tmp_path / "data/fogwatch/fogwatch.log"


def test_errors_in_any_thread_are_logged(log):
    with pytest.raises(KeyError), fault_log() as path:
        thread = threading.Thread(target=lambda: 1 / 0, name="counter")
        thread.start()
        thread.join()
        raise KeyError
    assert path == log
    assert all(word in log.read_text() for word in ("counter", "ZeroDivisionError", "KeyError"))


def test_a_log_that_is_full_or_cannot_be_made_stops_nothing(log, capsys):
    log.parent.mkdir(parents=True)
    log.symlink_to("/dev/full")
    with fault_log():
        logging.getLogger("app").error("first")
    log.unlink()
    log.mkdir()
    with fault_log() as path:
        logging.getLogger("app").error("second")
    terminal = capsys.readouterr().err
    assert path is None and "ERROR first" in terminal and "ERROR second" in terminal


def test_headless_with_no_desktop_and_a_full_terminal_it_monitors_and_logs_why_it_may_sleep(
    log, tmp_path, monkeypatch
):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    home = live_home(tmp_path / "home")
    script = (
        "import os, sys; from app.cli import main; main(); "
        "os._exit(3 if 'PySide6' in sys.modules else 0)"
    )
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-c", script, "monitor", home, "--duration", "1"]
        assert subprocess.run(command, stdout=full, stderr=full).returncode == 0
    assert log.read_text().count("cannot be kept awake") == 1


def test_the_computer_is_kept_awake_for_live_sensors_only(tmp_path):
    with listening(tmp_path / "live", LIVE, ManualClock()):
        until(wakepy.modecount)
    until(lambda: not wakepy.modecount())
    played = Home(phone=Device("simulator"))
    with (
        HomeFolder.create(tmp_path / "played", played) as folder,
        running(folder, played, ManualClock()),
    ):
        assert "fogwatch awake" not in [thread.name for thread in threading.enumerate()]


def test_a_refusal_is_no_fault_and_it_is_asked_again(tmp_path, monkeypatch, caplog):
    assert str(doctor._check_staying_awake()).startswith("ok")
    monkeypatch.setattr(keep_awake, "_RETRY_AFTER_S", 0.01)
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    assert str(doctor._check_staying_awake()).startswith("note  Sleep: the computer cannot")
    with listening(tmp_path / "live", LIVE, ManualClock()) as (session, _):
        until(lambda: "cannot be kept awake" in caplog.text)
        assert not session.status().faults
        monkeypatch.delenv("WAKEPY_FORCE_FAILURE")
        until(lambda: any(mode.active for mode in wakepy.global_modes()))
    assert caplog.text.count("cannot be kept awake") == 1
