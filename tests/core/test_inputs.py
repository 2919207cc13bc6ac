import numpy as np
import pytest

from core.annotation.labels import TASK, TYPE
from core.inputs import Inputs, open_sources
from core.sensors.camera import Frame
from core.sensors.cameras.camera_folder import write_camera_folder
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.settings import Privacy
from tests.disk import refused
from tests.recordings import LENS, filmed, home_with, record


def camera_folder(path):
    write_camera_folder(path, LENS, [Frame(0.0, np.ones((24, 32), np.uint16))])
    return path


def phone_file(path):
    rows = [f"{step / 100},0,0,9.8" for step in range(300)]
    path.write_text("\n".join(["time_s,acc_x,acc_y,acc_z", *rows]))
    return path


def names(inputs):
    return [camera.name for camera in inputs.cameras]


def test_a_phone_file_opens_alone_and_has_no_labels(tmp_path):
    inputs = open_sources(phone_file(tmp_path / "walk.csv"))
    assert (inputs.cameras, inputs.recording) == ((), None)
    assert inputs.phone.rate_hz == pytest.approx(100)
    assert inputs.own_labels() is None
    assert Inputs().own_labels() is None


def test_a_phone_files_own_labels_are_freezes_and_rated_stretches(tmp_path):
    rows = [f"{step / 100},0,0,9.8,{int(100 <= step < 200)}" for step in range(300)]
    (tmp_path / "walk.csv").write_text("\n".join(["time_s,acc_x,acc_y,acc_z,freezing", *rows]))
    freeze, rated = open_sources(tmp_path / "walk.csv").own_labels()
    assert (freeze.tier, freeze.value) == (TYPE, "Freezing")
    assert (freeze.start_s, freeze.end_s) == pytest.approx((1, 2), abs=0.011)
    assert (rated.tier, rated.value) == (TASK, "Rated")
    assert (rated.start_s, rated.end_s) == pytest.approx((0, 3), abs=0.011)


@pytest.mark.parametrize(
    ("files", "chosen"),
    [
        (["IMU.txt", "walk.csv"], "IMU.txt"),
        (["walk.csv", "notes.txt", "._walk.csv"], "walk.csv"),
        (["walk.txt", "phone.jpg"], "walk.txt"),
    ],
)
def test_a_folders_phone_is_the_file_named_so_or_the_csv_or_any_table(tmp_path, files, chosen):
    for name in files:
        phone_file(tmp_path / name)
    assert open_sources(tmp_path).phone.path.name == chosen


def test_beside_cameras_only_a_file_named_for_the_phone_is_the_phones(tmp_path):
    camera_folder(tmp_path / "kitchen")
    camera_folder(tmp_path / "hall")
    phone_file(tmp_path / "truth.csv")
    assert names(open_sources(tmp_path)) == ["hall", "kitchen"]
    assert open_sources(tmp_path).phone is None
    phone_file(tmp_path / "phone.csv")
    assert open_sources(tmp_path).phone.path.name == "phone.csv"


def test_two_phone_files_are_refused_unless_one_is_named(tmp_path):
    camera_folder(tmp_path)
    phone_file(tmp_path / "phone-a.csv")
    chosen = phone_file(tmp_path / "phone-b.csv")
    with refused(tmp_path, "it holds 2 phone files. Name the one to use."):
        open_sources(tmp_path)
    assert open_sources(tmp_path, imu=chosen).phone.path == chosen


def test_a_further_camera_gets_a_number_if_its_name_is_taken(tmp_path):
    first = camera_folder(tmp_path / "monday/hall")
    second = camera_folder(tmp_path / "tuesday/hall")
    assert names(open_sources(first, [second])) == ["hall", "hall 2"]


def test_a_phone_file_cannot_be_given_twice(tmp_path):
    path = phone_file(tmp_path / "walk.csv")
    with refused(path, "it is not a folder. Give only one phone file."):
        open_sources(path, imu=path)


def test_neither_an_empty_folder_nor_a_home_is_an_input(tmp_path):
    with refused(tmp_path, "it holds no camera folder and no phone file…"):
        open_sources(tmp_path)
    HomeFolder.create(tmp_path, Home()).close()
    with refused(tmp_path, "it is a home. Give one of the folders in its recordings."):
        open_sources(tmp_path)


@pytest.mark.parametrize(("privacy", "cameras"), [(Privacy.DEPTH, ["Hall"]), (Privacy.TRACKS, [])])
def test_our_recording_has_a_camera_only_where_it_has_depth(tmp_path, privacy, cameras):
    path = record(tmp_path, filmed(101, privacy), home_with(privacy))
    inputs = open_sources(path / "0001.mcap")
    assert names(inputs) == cameras
    assert (inputs.recording.path, inputs.phone) == (path, None)
