import json

import numpy as np
import pytest

from core.errors import InputError
from core.sensors.camera import Frame, Intrinsics
from core.sensors.cameras.camera_folder import CameraFolder, write_camera_folder

LENS = Intrinsics(30.0, 31.0, 15.5, 11.5, 32, 24)


@pytest.fixture
def folder(tmp_path):
    colour = np.full((24, 32, 3), (200, 100, 0), np.uint8)
    frames = [Frame(n / 10, np.full((24, 32), 1000 + n, np.uint16), colour) for n in range(4)]
    write_camera_folder(tmp_path, LENS, frames)
    return tmp_path


def depths(camera):
    return [(frame.time_s, frame.depth_mm[0, 0]) for frame in camera.frames()]


def test_frames_come_back_as_written(folder):
    camera = CameraFolder(folder)
    assert camera.intrinsics == LENS
    assert depths(camera) == [(n / 10, 1000 + n) for n in range(4)]
    assert next(camera.frames(0.15)).colour[5, 5].tolist() == pytest.approx([200, 100, 0], abs=3)


def test_an_index_saved_on_windows_and_another_depth_scale_are_understood(folder):
    index = (folder / "depth.txt").read_text().replace("/", "\\").replace("\n", "\r\n")
    (folder / "depth.txt").write_bytes(index.encode("utf-16"))
    lens = json.loads((folder / "camera.json").read_text()) | {"depth_scale": 5000}
    (folder / "camera.json").write_text(json.dumps(lens), "utf-8-sig")
    assert depths(CameraFolder(folder))[0] == (0, 200)


def test_an_unreadable_frame_is_skipped_with_a_warning(folder):
    first = folder / "depth/000000.png"
    first.write_bytes(first.read_bytes()[:60])
    (folder / "depth/000002.png").unlink()
    camera = CameraFolder(folder)
    assert [time_s for time_s, _ in depths(camera)] == [0.1, 0.3]
    assert ["000000.png" in camera.warnings[0], "000002.png" in camera.warnings[1]] == [True] * 2


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("camera.json", "", "not valid JSON"),
        ("camera.json", '{"fx": 30, "fy": 30, "cx": 15, "cy": 11}', "depth_scale"),
        ("camera.json", '{"fx":0,"fy":30,"cx":15,"cy":11,"depth_scale":1000}', "fx"),
        ("camera.json", '{"fx":525,"fy":525,"cx":319,"cy":239,"depth_scale":1000}', "32×24"),
        ("depth.txt", "# nothing\n", "no frames"),
        ("depth.txt", "hello\n", "line 1"),
        ("depth.txt", "0.0 rgb/000000.jpg\n", "16-bit"),
    ],
)
def test_a_folder_that_cannot_be_trusted_is_refused_with_its_cause(folder, name, text, cause):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        CameraFolder(folder)
