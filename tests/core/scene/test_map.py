import itertools

import cv2
import numpy as np
import pytest

from benchmarks import mapping
from core.scene.alignment import align
from core.scene.empty_room import EmptyRoom
from core.scene.floor import find_floor
from core.scene.home_map import Stroke, merge_maps
from core.scene.occupancy import Cell, MapSettings, map_room
from core.scene.passages import suggest_zones
from core.scene.pose import Placement
from core.scene.zones import ZoneKind
from core.sensors.cameras.camera_folder import CameraFolder
from core.simulation.camera import SimulatedCamera
from core.simulation.room import KITCHEN, LIVING_ROOM
from core.simulation.script import Script
from core.simulation.set_up import film_empty_room
from core.storage.map_export import export_ros_map
from tests.filming import SMALL, scenario_of


@pytest.fixture(scope="module")
def grid():
    return mapping.map_from(LIVING_ROOM)


def test_walls_and_furniture_are_within_5_cm_and_what_is_hidden_is_unknown(grid):
    extra_m, _ = mapping.map_errors_m(grid, Placement())
    assert np.mean(extra_m <= 0.05) > 0.98
    places = {(0, 3): Cell.FREE, (1.25, 3.2): Cell.OCCUPIED, (-1.6, 3.2): Cell.OCCUPIED}
    places |= {(-1.6, 4.72): Cell.OCCUPIED, (-1.5, 5.2): Cell.UNKNOWN}
    assert {place: grid.at(*place) for place in places} == places


def test_the_doorway_is_suggested_at_its_width_until_it_has_a_zone(grid):
    (door,) = suggest_zones(grid)
    assert door.kind is ZoneKind.DOORWAY and door.width_m == pytest.approx(0.8, abs=0.06)
    assert (door.x_m, door.y_m) == pytest.approx((0.5, 4.75), abs=0.08)
    assert abs(door.direction_deg - 90) < 6
    assert suggest_zones(grid, [door]) == []


@pytest.mark.parametrize(("gap_m", "found"), [(0.7, 1), (1.1, 0), (0.3, 0)])
def test_only_a_gap_that_is_narrow_and_passable_is_a_passage(grid, gap_m, found):
    walls = [Stroke(((x, 2.2), (x, 3.4)), 0.09, True) for x in (-0.6, -0.51 + gap_m)]
    zones = suggest_zones(merge_maps([(grid, Placement())], walls))
    between = [zone for zone in zones if -0.6 < zone.x_m < gap_m - 0.5 and 2.2 < zone.y_m < 3.4]
    assert [zone.kind for zone in between] == [ZoneKind.NARROW_PASSAGE] * found


def test_the_height_band_and_the_range_limit_the_map():
    room = film_empty_room(scenario_of(), SMALL)
    high = map_room(room, SMALL.pose, MapSettings(0.6, 1.8, 4.0))
    assert high.at(1.2, 3.2) is not Cell.OCCUPIED and high.at(1.6, 3.2) is Cell.OCCUPIED
    assert high.bounds_m[3] < 4.1


def test_a_passer_by_leaves_no_mark():
    camera = SimulatedCamera(scenario_of(Script(-1, 2.8, 0).walk_to(0.6, 2.8)), SMALL, 4)
    room = EmptyRoom(SMALL.intrinsics, np.stack([frame.depth_mm for frame in camera.frames()]))
    grid = map_room(room, SMALL.pose, MapSettings())
    assert {grid.at(x_m, 2.72) for x_m in np.arange(-0.7, 0.4, 0.03)} == {Cell.FREE}


def test_two_cameras_make_one_map(grid):
    merged = merge_maps([(grid, Placement()), (mapping.map_from(KITCHEN), KITCHEN.placement)])
    assert np.mean(mapping.map_errors_m(merged, Placement())[0] <= 0.05) > 0.97
    assert merged.at(-1.0, 6.3) is merged.at(1.25, 3.2) is Cell.OCCUPIED


def test_a_ros_map_puts_each_cell_where_ros_looks_for_it(grid, tmp_path):
    export_ros_map(grid, tmp_path / "my: map.yaml")
    lines = dict(
        line.split(": ", 1) for line in (tmp_path / "my: map.yaml").read_text().splitlines()
    )
    image = cv2.imread(str(tmp_path / lines["image"].strip('"')), cv2.IMREAD_UNCHANGED)
    origin = np.array(lines["origin"].strip("[]").split(",")[:2], float)
    for place, grey in {(1.25, 3.2): 0, (0, 3): 254, (-1.5, 5.2): 205}.items():
        column, row = ((place - origin) / float(lines["resolution"])).astype(int)
        assert image[-1 - row, column] == grey


def test_two_cameras_align_from_a_walk_within_5_cm_and_2_degrees():
    off_m, off_deg, residual_m = mapping.alignment_error(KITCHEN, mapping.through_the_door())
    assert off_m < 0.05 and off_deg < 2 and residual_m < 0.08


def test_standing_still_or_two_different_walks_is_not_trusted():
    time_s = np.arange(100) / 10
    still = np.column_stack([time_s, 0 * time_s, 0 * time_s + 3])
    walk = np.column_stack([time_s, 0 * time_s, time_s / 2])
    other = np.column_stack([time_s, np.sin(time_s), 0 * time_s])
    assert align(walk, walk).is_trustworthy
    assert not align(still, still).is_trustworthy and not align(walk, other).is_trustworthy
    assert align(walk, walk + (20, 0, 0)) is None


def test_standing_still_after_the_walk_takes_nothing_from_it():
    time_s = np.arange(1500) / 10
    along_m = np.minimum(time_s / 2, 3)
    seen = np.column_stack([time_s, 0 * time_s, along_m])
    noise_m = np.random.default_rng(0).normal(0, 0.03, (len(time_s), 3)) * (0, 1, 1)
    found = align(seen, seen + noise_m * (along_m < 3)[:, None])
    assert found.is_trustworthy and found.walk_m > 2.5


def test_the_real_labs_aisle_is_free_and_its_desks_are_occupied(data):
    camera = CameraFolder(data / "depth/lab-six-in-file")
    depths_mm = [frame.depth_mm for frame in itertools.islice(camera.frames(), 9)]
    room = EmptyRoom(camera.intrinsics, np.stack(depths_mm))
    grid = map_room(room, find_floor(room.depth_mm, room.intrinsics).pose, MapSettings())
    assert {grid.at(*place) for place in ((-0.3, 2.2), (-0.7, 3), (-1.2, 3.8))} == {Cell.FREE}
    assert {grid.at(*place) for place in ((0.9, 2.6), (0.3, 3.9))} == {Cell.OCCUPIED}
