"""The ways to come by an open home. All of them may be slow."""

import itertools
import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from app.live.devices import readdressed
from app.workspace.document import OpenedHome
from core.errors import InputError
from core.inputs import Inputs, is_our_recording, open_sources
from core.scene.empty_room import FRAME_COUNT, EmptyRoom
from core.scene.floor import find_floor
from core.sensors.cameras.camera_folder import CameraFolder, is_camera_folder
from core.sensors.hints import Hints
from core.sensors.phone import require_fast_enough
from core.sensors.ros.bag import BagCamera
from core.storage.broker_file import load_broker, save_broker
from core.storage.event_log import copy_log
from core.storage.home import MAX_CAMERAS, Device, Home
from core.storage.home_folder import HomeFolder, is_home_folder
from core.storage.recordings.reader import Recording


def new_home(path: Path, home: Home) -> OpenedHome:
    return OpenedHome(HomeFolder.create(path, home), home)


def open_home(path: Path) -> OpenedHome:
    folder = HomeFolder.edit(path)
    return OpenedHome(folder, folder.load())


def open_path(path: Path, hints: Hints | None = None) -> OpenedHome:
    """A home, or a recording of any kind."""
    return open_home(path) if is_home_folder(path) else open_recording(path, hints=hints)


def open_paths(paths: Sequence[Path], hints: Hints) -> OpenedHome:
    """What was dropped on the window: one thing, or a camera folder and a phone's export."""
    if len(paths) == 1:
        return open_path(paths[0], hints)
    folders = [path for path in paths if is_camera_folder(path)]
    if len(paths) != 2 or len(folders) != 1:
        remedy = "Drop a home, a recording, a phone's export, or a camera folder with one"
        raise InputError(f"{len(paths)} items", "they cannot be opened together", remedy)
    return open_recording(folders[0], paths[paths[0] == folders[0]], hints)


def open_demo() -> OpenedHome:
    from app.demo import demo_home

    return _scratch_home(demo_home)


def open_recording(
    recording: Path | None, imu: Path | None = None, hints: Hints | None = None
) -> OpenedHome:
    """A temporary home, set up from the recording's first frames."""
    if recording and is_our_recording(recording):
        return replace(_scratch_home(lambda _: Home()), replay=Recording(recording))
    sources = open_sources(recording, imu=imu, hints=hints)
    if sources.phone:
        require_fast_enough(sources.phone.name, sources.phone.rate_hz)
    if len(sources.cameras) > MAX_CAMERAS:
        raise InputError(str(recording), f"it holds over {MAX_CAMERAS} cameras", "Open fewer")
    if recording and not imu and is_home_folder(recording / "home"):
        own = HomeFolder(recording / "home")
        return _scratch_home(lambda folder: _copied(own, own.load(), folder))
    return _scratch_home(lambda folder: _set_up(folder, sources, hints or Hints()))


def copy_home(source: HomeFolder, home: Home, path: Path) -> OpenedHome:
    folder = HomeFolder.create(path, Home())
    home = _copied(source, home, folder)
    folder.save(home)
    try:
        copy_log(source.path, folder.path)
        if broker := load_broker(source.path):
            save_broker(folder.path, broker)
        for kept in (source.path / "recordings", source.path / "videos"):
            if kept.is_dir():
                shutil.copytree(kept, folder.path / kept.name, ignore=shutil.ignore_patterns(".*"))
    except OSError as error:
        folder.close()
        raise InputError.unwritable(path, error) from error
    return OpenedHome(folder, home)


def _copied(source: HomeFolder, home: Home, folder: HomeFolder) -> Home:
    for camera in home.cameras:
        if camera.empty_room:
            folder.copy_room(source, camera.empty_room)
    return readdressed(home, source, folder)


def capture(folder: HomeFolder, room: EmptyRoom) -> dict[str, object]:
    """Stores the room and finds its floor. Returns the changes to make to its camera."""
    floor = find_floor(room.depth_mm, room.intrinsics)
    return {"empty_room": folder.add_room(room), "pose": floor.pose if floor else None}


def _scratch_home(set_up: Callable[[HomeFolder], Home]) -> OpenedHome:
    scratch = TemporaryDirectory(prefix="fogwatch-", ignore_cleanup_errors=True)
    folder = HomeFolder.create(Path(scratch.name) / "home", Home())
    home = set_up(folder)
    folder.save(home)
    return OpenedHome(folder, home, scratch)


def _set_up(folder: HomeFolder, sources: Inputs, hints: Hints) -> Home:
    home = Home()
    cameras = {
        one.path: one
        for one in reversed(sources.cameras)
        if isinstance(one, CameraFolder | BagCamera)
    }
    for camera in reversed(cameras.values()):  # of a bag, the window plays the first camera
        depths_mm = [frame.depth_mm for frame in itertools.islice(camera.frames(), FRAME_COUNT)]
        home = home.adding_camera(
            camera.name, Device("folder", folder.address_of(camera.path), hints)
        )
        room = EmptyRoom(camera.intrinsics, np.stack(depths_mm))
        home = home.with_camera(camera.name, **capture(folder, room))
    if sources.phone and sources.phone.path:
        return replace(home, phone=Device("file", folder.address_of(sources.phone.path), hints))
    return home
