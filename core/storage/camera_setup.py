"""Gives a camera's tracker what the home knows about that camera."""

from core.arrays import Array
from core.errors import InputError
from core.scene.zones import ZoneKind
from core.sensors.camera import Camera
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.tracking.camera_tracker import CameraTracker, TrackingSettings


def tracker_for(
    camera: Camera, home: Home, folder: HomeFolder | None, settings: TrackingSettings
) -> CameraTracker:
    """It finds for itself whatever the home lacks."""
    known = home.camera(camera.name)
    background_mm = None
    if known and known.empty_room and folder:
        room = folder.room(known.empty_room)
        if room.depth_mm.shape != (camera.intrinsics.height, camera.intrinsics.width):
            raise InputError(
                camera.name,
                "its images differ in size from the home's capture of the empty room",
                "Use the camera that the home was set up with, or capture the room again",
            )
        background_mm = room.depth_mm
    tracker = CameraTracker(
        camera.intrinsics, known.pose if known else None, background_mm, settings
    )
    tracker.ignore(ignored_areas(home, camera.name))
    return tracker


def ignored_areas(home: Home, camera: str) -> list[Array]:
    """Outlines in the camera's floor frame."""
    placement = home.placements.get(camera)
    zones = [zone for zone in home.zones if zone.kind is ZoneKind.IGNORED]
    return [placement.from_home(zone.outline_m) for zone in zones] if placement else []
