from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from app.commands.doctor import _examine_home
from app.workspace import homes
from core.monitoring.alerts import Alert
from core.network.carer_settings import CarerSettings
from core.sensors.imu_files.phone_file import write_phone_file
from core.storage.carer_files import load_carer_settings, save_carer_settings
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.clock import NOON_UTC_S, ManualClock
from tests.receivers import SECRET, WebReceiver
from tests.signals import walk_freeze_walk

FALL = Alert(NOON_UTC_S, "fall", "")


@pytest.fixture
def system_clock():
    return ManualClock()


@pytest.fixture
def web():
    with WebReceiver() as receiver:
        yield receiver


@pytest.fixture
def phone_file(tmp_path):
    write_phone_file(tmp_path / "phone.csv", [walk_freeze_walk()])
    return tmp_path / "phone.csv"


def open_dialog(researcher):
    researcher.click(researcher.go_to(researcher.tabs.devices).carer)
    return researcher.dialog()


def test_addresses_are_checked_tested_and_saved_while_monitoring_goes_on(
    researcher, tmp_path, web, phone_file
):
    researcher.create_home(tmp_path)
    workspace = researcher.workspace
    workspace.document.edit("", replace(researcher.home, phone=Device("file", str(phone_file))))
    session = researcher.wait_for(lambda: workspace.session)
    session.alerts.add(FALL)
    dialog = open_dialog(researcher)
    assert not dialog.enabled.isChecked()
    dialog.enabled.click()
    researcher.click(dialog.confirm)
    assert "no address" in dialog.problem.text()

    dialog.addresses.setPlainText(f"{web.ntfy_address}\n\n<b>carer</b>")
    good, bad = researcher.wait_for(dialog.verdicts)
    assert good.startswith("Address 1: ntfy") and bad.startswith("Address 2: it is incomplete")
    researcher.click(dialog.confirm)
    researcher.wait_for(lambda: dialog.problem.text().startswith("Address 2"))
    assert not web.attempts and not (tmp_path / "P01" / "alerts.json").exists()

    with WebReceiver() as slow:
        slow.hang()
        dialog.addresses.setPlainText(f"{web.ntfy_address}\n{slow.address}")
        researcher.type(dialog.heartbeat, web.heartbeat_address, then=Qt.Key.Key_Tab)
        researcher.click(dialog.test)
        researcher.wait_for(lambda: slow.attempts and "".join(dialog.verdicts()).count("✓") == 2)
        assert dialog.verdicts()[1] == "Address 2: sending…"
        slow.recover()
        researcher.wait_for(dialog.test.isEnabled)
    assert "refused" in dialog.verdicts()[1] and web.titles == ["Test"]
    assert researcher.look("carer-dialog", dialog).height() < 700

    dialog.addresses.setPlainText(web.address)
    dialog.summary.setCurrentText("at 00:00")
    researcher.click(dialog.confirm)
    researcher.wait_for(lambda: not QApplication.activeModalWidget())
    researcher.wait_for(lambda: session.clock.system.advance(0.1) or len(web.messages) == 2)
    assert web.titles == ["Test", "Fall (played)"]
    assert workspace.session is session
    expected = CarerSettings(True, (web.address,), summary_hour=0, heartbeat=web.heartbeat_address)
    assert load_carer_settings(tmp_path / "P01") == expected


def test_a_damaged_file_is_named_in_the_dialog_which_leads_on_to_the_broker(researcher, tmp_path):
    researcher.create_home(tmp_path)
    (tmp_path / "P01" / "alerts.json").write_text("{")
    dialog = open_dialog(researcher)
    assert "damaged" in dialog.problem.text()
    researcher.look("carer-dialog-empty", dialog)
    researcher.click(dialog.broker)
    assert researcher.dialog().windowTitle() == "Home Assistant broker"
    researcher.dialog().reject()
    researcher.click(dialog.confirm)
    researcher.wait_for(lambda: not QApplication.activeModalWidget())
    assert load_carer_settings(tmp_path / "P01") == CarerSettings()


def test_a_temporary_home_sends_nothing(researcher, web, phone_file):
    researcher.presenter._open(lambda _: homes.open_recording(None, phone_file))
    session = researcher.wait_for(lambda: researcher.tabs and researcher.workspace.session)
    settings = CarerSettings(True, (web.address,), heartbeat=web.heartbeat_address)
    save_carer_settings(researcher.workspace.document.folder.path, settings)
    dialog = open_dialog(researcher)
    assert not dialog.test.isEnabled()
    dialog.reject()
    session.alerts.add(FALL)
    session.stop()
    session.join()
    assert not web.attempts


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f'{{"{SECRET}', "FAULT Alerts to a carer: it is damaged: EOF while parsing"),
        (f'{{"enabled": true, "addresses": ["{SECRET}"]}}', "FAULT Alerts to a carer: address 1"),
        ('{"enabled": true, "addresses": ["json://127.0.0.1"]}', "ok    Alerts to a carer"),
    ],
)
def test_a_copy_carries_the_file_as_it_is_and_doctor_judges_it(tmp_path, content, words):
    with HomeFolder.create(tmp_path / "home", Home()) as folder:
        (folder.path / "alerts.json").write_text(content)
        homes.copy_home(folder, Home(), tmp_path / "copy").close()
    assert (tmp_path / "copy" / "alerts.json").stat().st_mode & 0o077 == 0
    findings = "\n".join(map(str, _examine_home(tmp_path / "copy")))
    assert words in findings and SECRET not in findings
