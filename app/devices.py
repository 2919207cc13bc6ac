"""Opens the sensors that a home names."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.sensors.camera import Camera
from core.sensors.camera_folder import CameraFolder
from core.sensors.phone import Phone
from core.sensors.phone_file import PhoneFile
from core.sensors.sources import Sources
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder

SIMULATED_CAMERAS = ("Living room", "Kitchen")
ON_DISK = ("folder", "file")
"""The kinds of device whose address is a path."""


def open_camera(device: Device, folder: HomeFolder) -> Camera:
    if device.kind == "folder":
        return CameraFolder(folder.locate(device.address))
    if device.kind == "simulator":
        from app.demo import simulated_camera

        return simulated_camera(device.address)
    raise InputError(device.kind, "this kind of camera is unknown", "Update Fogwatch")


def open_phone(device: Device, folder: HomeFolder) -> Phone:
    if device.kind == "file":
        return PhoneFile(folder.locate(device.address))
    if device.kind == "simulator":
        from app.demo import simulated_phone

        return simulated_phone()
    raise InputError(device.kind, "this kind of phone is unknown", "Update Fogwatch")


def open_devices(home: Home, folder: HomeFolder) -> tuple[Sources, dict[str, str]]:
    """Those that open, and for each that does not, its name and the reason."""
    cameras, phone, faults = [], None, {}
    for known in home.cameras:
        try:
            cameras.append(open_camera(known.device, folder))
            cameras[-1].name = known.name
        except InputError as error:
            faults[known.name] = str(error)
    try:
        phone = open_phone(home.phone, folder) if home.phone else None
    except InputError as error:
        faults["Phone"] = str(error)
    return Sources(tuple(cameras), phone), faults


def describe(device: Device) -> str:
    return f"Recording: {Path(device.address).name}" if device.kind in ON_DISK else "Simulator"


def name_after_home(sources: Sources, home: Home, folder: HomeFolder) -> None:
    """Names each camera folder as the home does: matched by path, else by name, else by order."""
    by_path = {folder.locate(c.device.address): c.name for c in home.cameras}
    spare = [camera.name for camera in home.cameras]
    unmatched = []
    for camera in sources.cameras:
        if isinstance(camera, CameraFolder):
            camera.name = by_path.get(camera.path.resolve(), camera.name)
        with suppress(ValueError):
            spare.remove(camera.name)
            continue
        unmatched.append(camera)
    if unmatched and len(unmatched) != len(spare):
        names = ", ".join(camera.name for camera in home.cameras) or "none"
        raise InputError(
            unmatched[0].name,
            f"it is not clear which of the home's cameras this is ({names})",
            "Name the folder after its camera, or give one folder for each camera, in order",
        )
    for camera, name in zip(unmatched, spare, strict=False):
        camera.name = name


def readdressed(home: Home, old: HomeFolder, new: HomeFolder) -> Home:
    """The same devices, as a home in another folder must name them."""

    def moved(device: Device) -> Device:
        on_disk = device.kind in ON_DISK
        return (
            Device(device.kind, new.address_of(old.locate(device.address))) if on_disk else device
        )

    cameras = tuple(replace(camera, device=moved(camera.device)) for camera in home.cameras)
    return replace(home, cameras=cameras, phone=home.phone and moved(home.phone))
