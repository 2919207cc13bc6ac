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
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder, is_home_folder
from tests.disk import refused

ROOM = EmptyRoom(Intrinsics(30, 31, 15, 11, 32, 24), np.full((2, 24, 32), 1234, np.uint16))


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
    assert copy.room(home.cameras[0].empty_room).depths_mm.dtype == np.uint16
    assert copy.room(home.cameras[0].empty_room).intrinsics == ROOM.intrinsics
    assert copy.locate(home.cameras[0].device.address) == tmp_path / "elsewhere/hall"


def test_a_second_writer_is_refused_until_the_first_has_closed(path):
    message = "this home is open in another Fogwatch. Close it there first."
    with HomeFolder.edit(path), refused(path, message):
        HomeFolder.edit(path)
    HomeFolder.edit(path).close()


def test_a_new_home_never_takes_over_a_folder(path):
    with refused(path, "it is not empty. Choose a new folder for the home."):
        HomeFolder.create(path, Home())


def test_a_damaged_home_is_neither_locked_nor_changed(path):
    (path / ".lock").unlink(missing_ok=True)
    (path / "home.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        HomeFolder.edit(path)
    assert (path / "home.json").read_text() == "{"
    assert sorted(child.name for child in path.iterdir()) == ["home.json", "rooms"]
    assert len(list(path.glob("rooms/*"))) == 1


def test_a_home_is_known_by_its_folder_or_its_file(path):
    assert is_home_folder(path)
    assert is_home_folder(path / "home.json")
    assert not is_home_folder(path.parent)


@pytest.mark.parametrize(
    ("name", "cause"), [("rooms", "it has no home.json"), ("absent", "there is no such folder")]
)
def test_what_is_no_home_is_refused(path, name, cause):
    with refused(path / name, f"{cause}. Choose a folder that Fogwatch made for a home."):
        HomeFolder(path / name).load()


def test_a_home_cannot_be_saved_without_its_lock(path):
    with pytest.raises(RuntimeError, match=r"^open the home with HomeFolder\.edit before"):
        HomeFolder(path).save(Home())


def test_files_in_or_beside_the_home_get_relative_addresses_and_others_absolute(path):
    folder = HomeFolder(path)
    far = path.parent.parent / "far"
    assert folder.address_of(path / "videos/a.mp4") == "videos/a.mp4"
    assert folder.address_of(path.parent / "hall") == "../hall"
    assert folder.address_of(far) == far.as_posix()


def test_a_damaged_capture_is_explained(path):
    (capture,) = path.glob("rooms/*")
    capture.write_bytes(capture.read_bytes()[:100])
    message = "this capture is missing or damaged. Capture the empty room again in Devices."
    with refused(capture, message):
        HomeFolder(path).room(capture.name)


def test_a_capture_is_looked_for_only_among_the_homes_own(path):
    (capture,) = path.glob("rooms/*")
    capture.rename(path / capture.name)
    with refused(capture, "this capture is missing …"):
        HomeFolder(path).room(f"../{capture.name}")


def test_captures_are_copied_between_homes_and_missing_ones_passed_over(path, tmp_path):
    with HomeFolder.edit(path) as source, HomeFolder.create(tmp_path / "copy", Home()) as copy:
        source.add_room(replace(ROOM, depths_mm=ROOM.depths_mm + 1))
        captures = {file.name: file.read_bytes() for file in path.glob("rooms/*")}
        for name in (*captures, "absent.npz"):
            copy.copy_room(source, name)
        assert {file.name: file.read_bytes() for file in copy.path.glob("rooms/*")} == captures


def test_closing_deletes_neither_a_users_own_file_nor_anything_for_a_mere_reader(path):
    (path / "rooms/mine.npz").touch()
    with HomeFolder.edit(path) as folder:
        unused = folder.add_room(replace(ROOM, depths_mm=ROOM.depths_mm + 1))
        HomeFolder(path).close()
        assert (path / "rooms" / unused).exists()
    assert (path / "rooms/mine.npz").exists()


def test_closing_a_home_that_became_damaged_deletes_nothing(path):
    with HomeFolder.edit(path):
        (path / "home.json").write_text("{")
    assert len(list(path.glob("rooms/*"))) == 1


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
