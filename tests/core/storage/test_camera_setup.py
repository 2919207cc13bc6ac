from types import SimpleNamespace

import numpy as np
import pytest

from core.scene.empty_room import EmptyRoom
from core.scene.pose import CameraPose, Placement
from core.scene.zones import Shape, Zone, ZoneKind
from core.sensors.camera import Intrinsics
from core.storage.camera_setup import ignored_areas, tracker_for
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.tracking.camera_tracker import TrackingSettings
from tests.disk import refused

LENS = Intrinsics(30, 30, 15, 11, 32, 24)
HOME = Home().adding_camera("Hall", Device("folder")).with_camera("Hall", pose=CameraPose(2, 25))


@pytest.mark.parametrize(("name", "pose"), [("Hall", CameraPose(2, 25)), ("Attic", None)])
def test_a_tracker_gets_the_pose_of_the_homes_camera_of_its_name(name, pose):
    camera = SimpleNamespace(name=name, intrinsics=LENS)
    tracker = tracker_for(camera, HOME, None, TrackingSettings())
    assert (tracker.pose, tracker.intrinsics) == (pose, LENS)


def test_a_capture_serves_only_a_camera_of_its_size(tmp_path):
    folder = HomeFolder(tmp_path)
    capture = folder.add_room(EmptyRoom(LENS, np.ones((1, 24, 32), np.uint16)))
    home = HOME.with_camera("Hall", empty_room=capture)
    camera = SimpleNamespace(name="Hall", intrinsics=LENS)
    assert tracker_for(camera, home, folder, TrackingSettings()).pose == CameraPose(2, 25)
    camera.intrinsics = Intrinsics(60, 60, 31, 23, 64, 48)
    with refused(
        "Hall",
        "its images differ in size from the home's capture of the empty room. "
        "Use the camera that the home was set up with, or capture the room again.",
    ):
        tracker_for(camera, home, folder, TrackingSettings())


def test_only_ignored_zones_are_given_to_a_placed_camera_in_its_own_frame():
    home = HOME.with_camera("Hall", placement=Placement(1, 0))
    home = home.adding_zone(Zone("Mirror", ZoneKind.IGNORED, Shape.RECTANGLE, 3, 2, 1, 1))
    home = home.adding_zone(Zone("Bed", ZoneKind.BED, Shape.RECTANGLE, 0, 0, 1, 1))
    (outline_m,) = ignored_areas(home, "Hall")
    assert outline_m.min(axis=0) == pytest.approx([1.5, 1.5])
    assert outline_m.max(axis=0) == pytest.approx([2.5, 2.5])
    assert ignored_areas(home, "Attic") == []
