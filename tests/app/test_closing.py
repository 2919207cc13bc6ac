"""Closing the window, going on in the tray, and being told to quit."""

import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from app.workspace.workspace import Workspace
from core.monitoring.alerts import Alert
from core.monitoring.status import Fault, HomeStatus, State
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.status_file import read_status
from tests.app.live_homes import live_home, monitor, raise_fall
from tests.app.sessions import until
from widgets.monitor.alert_banner import Level


@pytest.fixture
def session(researcher, tmp_path):
    return monitor(researcher, live_home(tmp_path / "home"))


@pytest.fixture
def tray(monkeypatch):
    monkeypatch.setattr("app.presenters.tray.QSystemTrayIcon.isSystemTrayAvailable", lambda: True)


def when_asked(action):
    """The question blocks whoever asks it, so what is done about it is arranged beforehand."""
    QTimer.singleShot(0, lambda: action(QApplication.activeModalWidget()))


def answer(researcher, text):
    def press(box):
        try:
            researcher.look("closing", box)
            next(one for one in box.buttons() if one.text().replace("&", "") == text).click()
        finally:
            box.close()

    when_asked(press)


def test_every_way_of_ending_live_monitoring_asks_first(researcher, session, tmp_path):
    presenter = researcher.presenter
    other = tmp_path / "other"
    HomeFolder.create(other, Home()).close()
    for way in (
        researcher.window.close,
        presenter.close_home,
        presenter.open_demo,
        lambda: presenter.open_home(other),
        lambda: presenter.open_paths([other]),
        presenter.tray.icon.quit.trigger,
    ):
        answer(researcher, "Cancel")
        way()
        assert not researcher.window.start.busy.text() and researcher.window.isVisible()
        assert researcher.workspace.session is session
    answer(researcher, "Stop monitoring")
    assert researcher.window.close() and session.is_closed
    assert not HomeFolder(tmp_path / "home").is_in_use()


def test_the_simulator_closes_without_a_question(researcher, tmp_path, monkeypatch):
    HomeFolder.create(tmp_path / "home", Home(phone=Device("simulator"))).close()
    monitor(researcher, tmp_path / "home")
    researcher.workspace._tick()
    monkeypatch.setattr("widgets.dialogs.choose", lambda *_, **__: "")
    assert not researcher.presenter.tray.icon.isVisible()
    assert researcher.window.close()


def test_in_the_tray_monitoring_goes_on_and_each_new_alarm_brings_the_window_back(
    researcher, tray, session
):
    icon = researcher.presenter.tray.icon
    window = researcher.window
    for alarms in (1, 2):
        answer(researcher, "Go on in the tray")
        assert not window.close()
        researcher.workspace._tick()
        assert window.isHidden() and icon.isVisible() and not session.finished
        raise_fall(session)
        researcher.wait_for(researcher.tabs.monitor.live.isVisible)
        assert len(researcher.workspace.status.alarms) == alarms
    assert icon.level is Level.ALARM and "FALL" in icon.toolTip()
    window.hide()
    icon.acknowledge.trigger()
    assert not session.status().alarms
    icon.open.trigger()
    assert window.isVisible()


def test_without_a_tray_the_window_is_minimised_until_an_alarm(researcher, session):
    answer(researcher, "Go on minimised")
    assert not researcher.window.close()
    assert researcher.window.isMinimized() and not researcher.window.isHidden()
    raise_fall(session)
    researcher.wait_for(lambda: not researcher.window.isMinimized())


def test_the_icon_is_green_only_while_all_is_well(researcher, tmp_path, monkeypatch):
    HomeFolder.create(tmp_path / "home", Home()).close()
    researcher.presenter.open_home(tmp_path / "home")
    icon = researcher.wait_for(lambda: researcher.presenter.tray).icon
    well = HomeStatus(0, State.MONITORING)
    levels = {
        well: Level.CALM,
        replace(well, faults=(Fault("Disk", "disk_full", "it is full"),)): Level.BLIND,
        replace(well, is_freezing=True): Level.ALARM,
        replace(well, alarms=(Alert(0, "fall", ""),)): Level.ALARM,
    }
    levels |= {HomeStatus(0, state): Level.BLIND for state in State if state is not well.state}
    for status, level in levels.items():
        monkeypatch.setattr(Workspace, "_status_without_session", lambda _, now=status: now)
        researcher.workspace._tick()
        assert icon.level is level
        assert ("No freezing" in icon.toolTip()) == (level is Level.CALM)


def test_a_request_to_quit_does_not_wait_for_an_open_question(researcher, session):
    when_asked(lambda _: researcher.presenter.quit_now())
    researcher.window.close()
    assert session.is_closed and researcher.workspace is None


def test_logging_out_takes_the_question_away_and_is_not_asked_again(researcher, session):
    when_asked(lambda _: researcher.presenter.expect_logout())
    assert not researcher.window.close() and not session.finished
    assert researcher.window.close() and session.is_closed


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_the_window_that_starts_at_login_monitors_and_ends_cleanly_on_sigterm(tmp_path):
    home = live_home(tmp_path / "home")
    with subprocess.Popen([sys.executable, "-m", "app", "open", "--at-login", home]) as process:
        try:
            until(lambda: read_status(home))
            process.send_signal(signal.SIGTERM)
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert read_status(home).state is State.STOPPED
