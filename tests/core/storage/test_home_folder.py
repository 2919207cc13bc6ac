import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from core.errors import InputError
from core.scene.empty_room import EmptyRoom
from core.scene.home_map import Stroke
from core.scene.pose import CameraPose
from core.sensors.camera import Intrinsics
from core.simulation.set_up import ZONES
from core.storage import home_format
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder

ROOM = EmptyRoom(Intrinsics(30, 30, 15, 11, 32, 24), np.full((2, 24, 32), 1234, np.uint16))


@pytest.fixture
def path(tmp_path):
    home = Home(
        "Zoë =1", 1.7, "Europe/Madrid", zones=ZONES, strokes=(Stroke(((1, 2),), 0.1, True),)
    )
    with HomeFolder.create(tmp_path / "home", Home()) as folder:
        home = home.adding_camera("Hall", Device("folder", "../hall"))
        folder.save(
            home.with_camera("Hall", empty_room=folder.add_room(ROOM), pose=CameraPose(2, 25))
        )
    return tmp_path / "home"


def test_a_home_copied_elsewhere_opens_whole(path, tmp_path):
    copy = HomeFolder(shutil.copytree(path, tmp_path / "elsewhere/home"))
    home = copy.load()
    assert home == HomeFolder(path).load() and home.zones == ZONES and home.patient_code == "Zoë =1"
    assert np.array_equal(copy.room(home.cameras[0].empty_room).depths_mm, ROOM.depths_mm)
    assert copy.locate(home.cameras[0].device.address) == tmp_path / "elsewhere/hall"


def test_a_second_writer_is_refused_until_the_first_has_closed(path):
    with HomeFolder.edit(path), pytest.raises(InputError, match="open in another"):
        HomeFolder.edit(path)
    HomeFolder.edit(path).close()


def test_a_new_home_never_takes_over_a_folder(path):
    with pytest.raises(InputError, match="not empty"):
        HomeFolder.create(path, Home())


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "[]", "no format_version"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "newer"),
        (lambda text: text.replace('"zones"', '"zonez"'), "zonez"),
        (lambda text: text.replace("Europe/Madrid", "Mars"), "time zone"),
        (lambda text: text.replace('"pitch_deg": 25', '"pitch_deg": NaN, "roll_deg": 0'), "pitch"),
        (lambda text: text.replace('"doorway"', '"window"'), "zones.0.kind"),
    ],
)
def test_a_damaged_or_newer_file_is_explained_and_left_alone(path, spoil, cause):
    file = path / "home.json"
    file.write_text(spoiled := spoil(file.read_text()))
    with pytest.raises(InputError, match=cause):
        HomeFolder.edit(path)
    assert file.read_text() == spoiled and len(list(path.glob("rooms/*"))) == 1


def test_an_older_file_goes_through_each_upgrade(path, monkeypatch):
    monkeypatch.setattr(home_format, "UPGRADES", [lambda old: old | {"patient_code": "upgraded"}])
    with HomeFolder.edit(path) as folder:
        folder.save(folder.load())
    stored = json.loads((path / "home.json").read_text())
    assert (stored["format_version"], stored["patient_code"]) == (2, "upgraded")


def test_closing_clears_out_only_the_captures_that_nothing_uses(path):
    with HomeFolder.edit(path) as folder:
        folder.add_room(replace(ROOM, depths_mm=ROOM.depths_mm + 1))
        assert len(list(path.glob("rooms/*"))) == 2
    assert [file.name for file in path.glob("rooms/*")] == [folder.load().cameras[0].empty_room]


SAVE_FOREVER = """
import itertools, sys
from dataclasses import replace
from core.storage.home_folder import HomeFolder
folder = HomeFolder.edit(sys.argv[1])
home = folder.load()
for count in itertools.count():
    folder.save(replace(home, patient_code=str(count % 10) * 50_000))
    print(flush=True)
"""


@pytest.mark.parametrize("delay_s", [0.001, 0.007, 0.02])
def test_killing_the_process_while_it_saves_leaves_a_whole_home_and_no_lock(path, delay_s):
    with subprocess.Popen(
        [sys.executable, "-c", SAVE_FOREVER, path], stdout=subprocess.PIPE
    ) as saver:
        assert saver.stdout.readline()
        time.sleep(delay_s)
        saver.kill()
    with HomeFolder.edit(path) as folder:
        assert folder.load().zones == ZONES and len(folder.load().patient_code) == 50_000
