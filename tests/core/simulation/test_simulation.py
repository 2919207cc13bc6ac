import numpy as np
import pytest

from core.errors import InputError
from core.scene.pose import CameraPose
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import JOINTS, heading_deg
from core.simulation.phone import worn_by
from core.simulation.room import Box, Mount
from core.simulation.scenario import Scenario
from core.simulation.script import Script
from core.simulation.stories import STORIES, load_scenario


def test_the_phone_feels_gravity_at_rest_and_turns_as_the_body_does():
    motion = Script(0, 0, 0).wait(2).turn_to(120).wait(2).motion()
    samples = worn_by(motion, motion.duration_s, seed=3)
    up = samples.acc_m_s2[:100].mean(axis=0)
    assert np.linalg.norm(up) == pytest.approx(9.81, abs=0.15)
    turned_deg = np.degrees(np.sum(samples.gyr_rad_s @ up) / np.linalg.norm(up) / 100)
    assert turned_deg == pytest.approx(120, abs=4) and heading_deg(motion.at(9)) == pytest.approx(
        120
    )


def test_a_fall_ends_in_an_impact():
    motion = Script(0, 0).wait(1).fall().wait(1).motion()
    assert np.linalg.norm(worn_by(motion, 3, 0).acc_m_s2, axis=1).max() > 20


def test_depth_is_quantised_noisy_and_holed_like_a_kinects():
    mount = Mount("level", CameraPose(1.5, 0))
    wall = Scenario((), (mount,), (Box((-9, 9), (4, 5), (-9, 9)),))
    depth_mm = SimulatedCamera(wall, mount).render(0).depth_mm
    known = depth_mm[depth_mm > 0]
    assert np.median(np.diff(np.unique(known))) == pytest.approx(46, abs=2)
    assert known.mean() == pytest.approx(4000, abs=5) and 15 < known.std() < 35
    assert 0.001 < np.mean(depth_mm == 0) < 0.05


@pytest.mark.parametrize("name", STORIES)
def test_every_story_moves_without_jumps(name):
    for person in load_scenario(name).people:
        steps_m = np.linalg.norm(np.diff(person.motion.joints_m, axis=0), axis=2)
        assert steps_m.max() < 0.1


def test_a_joints_file_drives_a_body_and_one_in_millimetres_is_refused(tmp_path):
    motion = Script(0, 0).walk_to(0, 2).motion()
    header = ",".join(["time_s", *(f"{joint}_{axis}" for joint in JOINTS for axis in "xyz")])
    for name, scale in (("m.csv", 1), ("mm.csv", 1000)):
        rows = np.column_stack([motion.time_s, scale * motion.joints_m.reshape(-1, 51)])
        np.savetxt(tmp_path / name, rows, delimiter=",", header=header, comments="")
    (person,) = load_scenario(str(tmp_path / "m.csv")).people
    assert person.height_m(0) == pytest.approx(1.72, abs=0.02)
    with pytest.raises(InputError, match="metres"):
        load_scenario(str(tmp_path / "mm.csv"))
