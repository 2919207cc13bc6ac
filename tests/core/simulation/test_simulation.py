import numpy as np
import pytest

from core.errors import InputError
from core.scene.pose import CameraPose
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import JOINTS, heading_deg, read_joints_file
from core.simulation.phone import worn_by
from core.simulation.room import Box, Mount
from core.simulation.scenario import Scenario
from core.simulation.script import Script
from core.simulation.stories import STORIES, load_scenario


def test_the_phone_measures_gravity_at_rest_and_turns_as_the_body_does():
    motion = Script(0, 0, 0).wait(2).turn_to(120).wait(2).motion()
    samples = worn_by(motion, motion.duration_s, seed=3)
    up = samples.acc_m_s2[:100].mean(axis=0)
    assert np.linalg.norm(up) == pytest.approx(9.81, abs=0.15)
    turned_deg = np.degrees(np.sum(samples.gyr_rad_s @ up) / np.linalg.norm(up) / 100)
    assert turned_deg == pytest.approx(120, abs=4)
    assert heading_deg(motion.at(9)) == pytest.approx(120)


def test_a_fall_ends_in_an_impact():
    motion = Script(0, 0).wait(1).fall().wait(1).motion()
    assert np.linalg.norm(worn_by(motion, 3, 0).acc_m_s2, axis=1).max() > 20


def test_depth_is_quantised_noisy_and_holed_like_a_kinects():
    mount = Mount("level", CameraPose(1.5, 0))
    wall = Scenario((), (mount,), (Box((-9, 9), (4, 5), (-9, 9)),))
    depth_mm = SimulatedCamera(wall, mount).render(0).depth_mm
    known = depth_mm[depth_mm > 0]
    assert np.median(np.diff(np.unique(known))) == pytest.approx(46, abs=2)
    assert known.mean() == pytest.approx(4000, abs=5)
    assert 15 < known.std() < 35
    assert 0.001 < np.mean(depth_mm == 0) < 0.05


@pytest.mark.parametrize("name", STORIES)
def test_every_story_moves_without_jumps(name):
    for person in load_scenario(name).people:
        steps_m = np.linalg.norm(np.diff(person.motion.joints_m, axis=0), axis=2)
        assert steps_m.max() < 0.1


def write_joints_file(path, time_s, joints):
    header = ",".join(["time_s", *(f"{joint}_{axis}" for joint in JOINTS for axis in "xyz")])
    rows = np.column_stack([time_s, joints.reshape(len(time_s), -1)])
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    return path


def test_a_joints_file_drives_a_body_and_one_in_millimetres_is_refused(tmp_path):
    motion = Script(0, 0).walk_to(0, 2).motion()
    in_metres = write_joints_file(tmp_path / "m.csv", motion.time_s, motion.joints_m)
    in_millimetres = write_joints_file(tmp_path / "mm.csv", motion.time_s, 1000 * motion.joints_m)
    (person,) = load_scenario(str(in_metres)).people
    assert person.height_m(0) == pytest.approx(1.72, abs=0.02)
    with pytest.raises(InputError, match="metres"):
        load_scenario(str(in_millimetres))


def still_poses(folder, count=10, trunk_m=0.5, interval_s=0.1):
    joints_m = np.zeros((count, len(JOINTS), 3))
    joints_m[:, JOINTS.index("neck"), 2] = trunk_m
    return write_joints_file(folder / "joints.csv", 7 + interval_s * np.arange(count), joints_m)


@pytest.mark.parametrize("limit", [{}, {"trunk_m": 0.21}, {"trunk_m": 0.99}, {"interval_s": 0.5}])
def test_ten_poses_in_metres_and_seconds_are_read_and_start_at_zero(tmp_path, limit):
    motion = read_joints_file(still_poses(tmp_path, **limit))
    assert motion.joints_m.shape == (10, 17, 3)
    assert motion.time_s[0] == 0


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"count": 9}, "whole run of poses"),
        ({"interval_s": 0}, "whole run of poses"),
        ({"trunk_m": 0.19}, "metres and seconds"),
        ({"trunk_m": 1.01}, "metres and seconds"),
        ({"interval_s": 0.51}, "metres and seconds"),
    ],
)
def test_a_joints_file_that_is_too_short_or_in_other_units_is_refused(tmp_path, fault, cause):
    with pytest.raises(InputError, match=cause):
        read_joints_file(still_poses(tmp_path, **fault))


@pytest.mark.parametrize(("facing_deg", "activity"), [(74, "forward_walk"), (76, "spot_turn")])
def test_a_walk_more_than_75_degrees_aside_begins_with_a_turn(facing_deg, activity):
    motion = Script(0, 0, facing_deg).walk_to(1, 0).motion()
    assert motion.activities[0].label == activity
