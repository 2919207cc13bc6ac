import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

from app.autostart import WindowsAutostart, XdgAutostart, login_command
from core.errors import InputError
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from tests.app.sessions import until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it would use the real registry")
CONFIG = "O'Neil 5% Дом"
GENERATOR = Path("/usr/lib/systemd/user-generators/systemd-xdg-autostart-generator")
AWKWARD = ["My homes", 'O\'Neil "x" `y` $HOME \\z;#', "100% %f %%", "Дом 家 a=b", "two\nlines"]


@pytest.fixture(autouse=True)
def entry(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / CONFIG))
    return tmp_path / CONFIG / "autostart/fogwatch.desktop"


class Registry:
    """As much of `winreg` as is used."""

    HKEY_CURRENT_USER = "user"
    REG_SZ = 1

    def __init__(self):
        self.values = {}

    def CreateKey(self, root, name):
        return nullcontext(name)

    OpenKey = CreateKey

    def SetValueEx(self, key, name, reserved, kind, value):
        self.values[key, name] = value

    def QueryValueEx(self, key, name):
        if (key, name) not in self.values:
            raise FileNotFoundError
        return self.values[key, name], 0

    def DeleteValue(self, key, name):
        del self.values[key, name]


@pytest.mark.skipif(not shutil.which("gio"), reason="GLib's launcher is not installed")
@pytest.mark.parametrize("name", AWKWARD)
def test_the_desktops_own_launcher_passes_awkward_paths_whole(name, entry, tmp_path, monkeypatch):
    home = tmp_path / name
    home.mkdir()
    bundle = home / "fogwatch"
    told = tmp_path / "told"
    bundle.write_text(f"#!/bin/sh\nprintf '%s\\0' \"$@\" >{told}.draft && mv {told}.draft {told}\n")
    bundle.chmod(0o755)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(bundle))
    XdgAutostart().turn_on(home)
    assert XdgAutostart().starts(home) and not XdgAutostart().starts(tmp_path)
    subprocess.run(["gio", "launch", entry], check=True)
    until(told.exists)
    assert told.read_text().split("\0")[:-1] == ["open", "--at-login", str(home)]


@pytest.mark.skipif(not GENERATOR.exists(), reason="systemd is not installed")
def test_systemd_which_starts_it_for_kde_accepts_the_entry(tmp_path, monkeypatch):
    XdgAutostart().turn_on(tmp_path / "".join(AWKWARD))
    monkeypatch.setenv("XDG_CONFIG_DIRS", str(tmp_path / "none"))
    monkeypatch.setenv("SYSTEMD_LOG_TARGET", "console")
    subprocess.run([GENERATOR, tmp_path, tmp_path, tmp_path], check=True)
    unit = (tmp_path / "app-fogwatch@autostart.service").read_text()
    assert "Neil 5%% Дом/fogwatch/start-at-login.sh" in unit


def test_an_environment_is_started_by_its_own_python_whatever_the_working_folder_holds(
    tmp_path, monkeypatch
):
    (tmp_path / "click.py").write_text("raise SystemExit('the wrong click')")
    *program, _, _, _ = login_command(tmp_path)
    assert program[0] == sys.executable
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))  # this checkout, whichever is installed
    ran = subprocess.run([*program, "--version"], cwd=tmp_path, capture_output=True, check=True)
    assert ran.stdout.startswith(b"fogwatch")


@pytest.mark.parametrize("line", [b"Hidden=true", b"X-GNOME-Autostart-enabled=false", b"\xff["])
def test_an_entry_that_the_desktop_turned_off_or_cannot_read_is_off(line, entry, tmp_path):
    XdgAutostart().turn_on(tmp_path)
    entry.write_bytes(entry.read_bytes() + line)
    assert not XdgAutostart().starts(tmp_path)
    XdgAutostart().turn_on(tmp_path)
    assert XdgAutostart().starts(tmp_path)


def test_the_switch_shows_what_the_system_holds_and_explains_a_failure(researcher, entry, tmp_path):
    menu = researcher.window.menuBar().actions()[0].menu()
    switch = next(action for action in menu.actions() if "login" in action.text())
    menu.aboutToShow.emit()
    assert not switch.isEnabled()
    HomeFolder.create(tmp_path / "home", Home()).close()
    researcher.presenter.open_home(tmp_path / "home")
    researcher.wait_for(lambda: researcher.workspace)
    for is_on in (True, False, True):
        researcher.choose(menu, "at login")
        assert entry.exists() == is_on == switch.isChecked()
    shutil.rmtree(entry.parent)
    entry.parent.touch()
    researcher.choose(menu, "at login")
    assert "fogwatch.desktop" in researcher.read_message() and not switch.isChecked()


def test_on_windows_it_is_a_run_value_that_task_manager_can_turn_off(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "winreg", registry := Registry())
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))
    (tmp_path / "pythonw.exe").touch()
    home = Path("/Дом 100%")
    autostart = WindowsAutostart()
    autostart.turn_off()
    autostart.turn_on(home)
    (((run_key, name), command),) = registry.values.items()
    assert command == f'{tmp_path}/pythonw.exe -P -m app open --at-login "{home}"'
    assert autostart.starts(home) and not autostart.starts(tmp_path)
    approval = run_key.replace("\\Run", "\\Explorer\\StartupApproved\\Run")
    for first_byte, is_on in ((2, True), (3, False)):
        registry.values[approval, name] = bytes([first_byte, 0])
        assert autostart.starts(home) == is_on
    autostart.turn_on(home)
    assert autostart.starts(home)
    autostart.turn_off()
    assert not registry.values
    longest = Path(f"{home}{'x' * (260 - len(command))}")
    autostart.turn_on(longest)
    with pytest.raises(InputError, match="too long"):
        autostart.turn_on(Path(f"{longest}x"))
