"""Recognises what the user gave to be analysed or played."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from core.annotation.labels import TASK, TYPE, Label
from core.errors import InputError
from core.sensors.camera import Camera
from core.sensors.cameras.camera_folder import CameraFolder, is_camera_folder
from core.sensors.hints import Hints
from core.sensors.imu_files.export import is_export_folder
from core.sensors.imu_files.phone_file import PhoneFile
from core.sensors.phone import Phone
from core.sensors.ros.bag import Bag, is_bag
from core.sensors.sources import Sources, unused_name
from core.storage.home_folder import is_home_folder
from core.storage.recordings.layout import IMU_TOPIC, is_recording
from core.storage.recordings.reader import RecordedCamera, RecordedPhone, Recording

_PHONE_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt", ".zip", ".json", ".xls", ".xlsx")


@dataclass(frozen=True)
class Inputs(Sources):
    recording: Recording | None = None
    """One of our own, which brings its home, and tracks for cameras whose depth it lacks."""

    def own_labels(self) -> list[Label] | None:
        """Those that the phone file carries, if it does."""
        embedded = self.phone.embedded_labels() if self.phone else None
        if embedded is None:
            return None
        freezes = [Label(start_s, end_s, TYPE, "Freezing") for start_s, end_s in embedded.frozen_s]
        return freezes + [
            Label(start_s, end_s, TASK, "Rated") for start_s, end_s in embedded.rated_s
        ]


def open_sources(
    recording: Path | str | None = None,
    cameras: Sequence[Path | str] = (),
    imu: Path | str | None = None,
    hints: Hints | None = None,
) -> Inputs:
    """`recording` is one of ours, a bag, a phone file, a camera folder, or a folder of those."""
    hints = hints or Hints()
    inputs = (
        Inputs() if recording is None else _open(Path(recording), hints, want_phone=imu is None)
    )
    opened = [
        *inputs.cameras,
        *(one for path in cameras for one in open_cameras(Path(path), hints)),
    ]
    for index, camera in enumerate(opened):
        camera.name = unused_name(camera.name, [other.name for other in opened[:index]])
    phone = inputs.phone if imu is None else open_phone_file(Path(imu), hints)
    return replace(inputs, cameras=tuple(opened), phone=phone)


def open_cameras(path: Path, hints: Hints) -> Sequence[Camera]:
    if not is_bag(path):
        return [CameraFolder(path, lens=hints.lens)]
    if cameras := Bag(path).cameras():
        return cameras
    raise InputError(path, "it has no depth images", "Record a 16UC1 or 32FC1 image topic")


def open_phone_file(path: Path, hints: Hints) -> Phone:
    if not is_bag(path):
        return PhoneFile(path, hints)
    if phone := Bag(path).phone():
        return phone
    raise InputError(path, "it has no sensor_msgs/Imu topic", "Choose the phone's bag or file")


def is_our_recording(path: Path) -> bool:
    return is_recording(path.parent if path.suffix == ".mcap" and path.is_file() else path)


def _open(path: Path, hints: Hints, *, want_phone: bool) -> Inputs:
    if is_our_recording(path):
        return _from_recording(Recording(path))
    if is_home_folder(path):
        raise InputError(path, "it is a home", "Give one of the folders in its recordings")
    if is_bag(path):
        bag = Bag(path)
        inputs = Inputs(tuple(bag.cameras()), bag.phone() if want_phone else None)
        if not inputs.cameras and not inputs.phone:
            raise InputError(
                path, "it has neither depth images nor an Imu topic", "Choose another bag"
            )
        return inputs
    folders, phone_file = _contents(path, want_phone=want_phone)
    cameras = tuple(CameraFolder(folder, lens=hints.lens) for folder in folders)
    return Inputs(cameras, PhoneFile(phone_file, hints) if phone_file else None)


def _from_recording(recording: Recording) -> Inputs:
    cameras = [
        RecordedCamera(recording, name, lens)
        for name in recording.description.cameras
        if recording.frame_times_s(name) and (lens := recording.intrinsics(name))
    ]
    phone = RecordedPhone(recording) if recording.times_s(IMU_TOPIC) else None
    return Inputs(tuple(cameras), phone, recording)


def _contents(path: Path, *, want_phone: bool) -> tuple[list[Path], Path | None]:
    if not path.is_dir():
        if not want_phone:
            raise InputError(path, "it is not a folder", "Give only one phone file")
        return [], path
    try:
        children = sorted(child for child in path.iterdir() if not child.name.startswith("."))
        folders = [path] if is_camera_folder(path) else list(filter(is_camera_folder, children))
    except OSError as error:
        raise InputError.unreadable(path, error) from error
    if want_phone and not folders and is_export_folder(path):
        return [], path
    tables = [
        child
        for child in children
        if child.name.lower().endswith(_PHONE_SUFFIXES) or is_export_folder(child)
    ]
    named = [table for table in tables if table.name.lower().startswith(("phone", "imu"))]
    tables = [table for table in tables if table.name.lower().endswith(".csv")] or tables
    phones = (named if folders else named or tables) if want_phone else []
    if len(phones) > 1:
        raise InputError(path, f"it holds {len(phones)} phone files", "Name the one to use")
    if not folders and not phones:
        raise InputError(
            path,
            "it holds no camera folder and no phone file",
            "Choose a folder with depth.txt in it, or a phone app's export",
        )
    return folders, phones[0] if phones else None
