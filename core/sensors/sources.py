"""The cameras and the phone of one visit."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.sensors.camera import Camera
from core.sensors.camera_folder import CameraFolder, is_camera_folder
from core.sensors.phone import Phone
from core.sensors.phone_file import PhoneFile

_PHONE_SUFFIXES = (".csv", ".csv.gz")


@dataclass(frozen=True)
class Sources:
    cameras: tuple[Camera, ...] = ()
    phone: Phone | None = None

    @property
    def start_s(self) -> float:
        starts_s = [camera.span_s[0] for camera in self.cameras]
        return min([*starts_s, self.phone.start_s] if self.phone else starts_s, default=0.0)

    @property
    def warnings(self) -> list[str]:
        sensors = [*self.cameras, self.phone]
        return [text for sensor in sensors if sensor for text in sensor.warnings]


def open_sources(
    recording: Path | str | None = None,
    cameras: Sequence[Path | str] = (),
    imu: Path | str | None = None,
) -> Sources:
    """`recording` is a phone file, a camera folder, or a folder that holds some of each."""
    folders = [Path(camera) for camera in cameras]
    if recording is not None:
        found, phone_file = _contents(Path(recording), want_phone=imu is None)
        folders, imu = found + folders, imu or phone_file
    opened: list[Camera] = []
    for folder in folders:
        camera = CameraFolder(folder)
        camera.name = unused_name(camera.name, [other.name for other in opened])
        opened.append(camera)
    return Sources(tuple(opened), None if imu is None else PhoneFile(imu))


def unused_name(name: str, taken: Sequence[str]) -> str:
    options = (name, *(f"{name} {number}" for number in range(2, len(taken) + 2)))
    return next(option for option in options if option not in taken)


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
    tables = [child for child in children if child.name.lower().endswith(_PHONE_SUFFIXES)]
    named = [table for table in tables if table.name.lower().startswith(("phone", "imu"))]
    phones = (named if folders else named or tables) if want_phone else []
    if len(phones) > 1:
        raise InputError(path, f"it holds {len(phones)} phone files", "Name the one to use")
    if not folders and not phones:
        raise InputError(
            path,
            "it holds no camera folder and no phone file",
            "Choose a folder with depth.txt in it, or a phone's CSV file",
        )
    return folders, phones[0] if phones else None
