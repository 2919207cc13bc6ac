from dataclasses import replace

import numpy as np

from core.scene.empty_room import EmptyRoom
from core.scene.home_map import Stroke
from core.scene.occupancy import Cell
from core.scene.pose import CameraPose, Placement
from core.sensors.camera import Intrinsics
from core.storage.home import Device, Home, HomeCamera
from core.storage.home_folder import HomeFolder
from core.storage.plan import draw_plan

DEVICE = Device("folder")
POSE = CameraPose(2, 45)
LENS = Intrinsics(60, 60, 31.5, 23.5, 64, 48)


def bare_floor():
    depth_mm = 2000 / -(LENS.rays() @ POSE.rotation[2])
    return EmptyRoom(LENS, np.stack([depth_mm.astype(np.uint16)] * 3))


def test_only_a_placed_camera_with_a_floor_and_a_capture_is_on_the_map(tmp_path):
    folder = HomeFolder(tmp_path)
    capture = folder.add_room(bare_floor())
    cameras = (
        HomeCamera("Placed", DEVICE, capture, POSE, Placement(10, 0)),
        HomeCamera("Unplaced", DEVICE, capture, POSE),
        HomeCamera("No floor", DEVICE, capture),
    )
    plan = draw_plan(Home(cameras=cameras), folder)
    assert list(plan.cameras) == ["Placed", "Unplaced"]
    assert plan.cameras["Placed"].grid.at(0, 2) is Cell.FREE
    assert plan.cameras["Placed"].tracking_area_m.shape[1] == 2
    assert plan.grid.at(10, 2) is Cell.FREE
    assert plan.grid.at(0, 2) is Cell.UNKNOWN
    assert plan.has_capture(cameras[0])


def test_a_lost_capture_leaves_its_camera_off(tmp_path):
    lost = HomeCamera("Hall", DEVICE, "lost.npz", POSE, Placement())
    plan = draw_plan(Home(cameras=(lost,)), HomeFolder(tmp_path))
    assert (plan.grid, plan.cameras, plan.suggestions) == (None, {}, ())
    assert not plan.has_capture(lost)
    assert not plan.has_capture(HomeCamera("New", DEVICE))


def test_a_gap_in_a_drawn_wall_is_suggested_until_it_has_a_zone(tmp_path):
    floor = Stroke(((0, -1), (0, 1)), 2, False)
    walls = [Stroke(((side * 0.45, 0), (side * 2, 0)), 0.1, True) for side in (-1, 1)]
    home = Home(strokes=(floor, *walls))
    (door,) = draw_plan(home, HomeFolder(tmp_path)).suggestions
    assert door.distance_m(0, 0) < 0
    assert draw_plan(replace(home, zones=(door,)), HomeFolder(tmp_path)).suggestions == ()
