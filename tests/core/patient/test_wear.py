import numpy as np
import pytest

from core.freezing.features import WINDOW_S
from core.patient.wear import WearDetector
from core.sensors.phone import Samples
from core.sensors.resampling import Resampler
from core.sensors.windows import Windows
from tests.signals import as_chrome_sends, breathing, on_a_table, vertical


def put_down_at(*parts, walking_s=(0, 0)):
    """By the time of each decision, when the phone was known to have been put down."""
    detector = WearDetector()
    resampler = Resampler()
    windows = Windows(WINDOW_S)
    known = {}
    for run in (run for part in parts for run in resampler.push(part)):
        detector.push(run)
        for time_s, _ in windows.push(run):
            detector.step(time_s)
            if walking_s[0] <= time_s < walking_s[1]:
                detector.note_patient_walking()
            if detector.put_down_s is not None:
                known[time_s] = detector.put_down_s
    return known


def walk(start_s, end_s):
    return vertical(np.arange(50 * start_s, 50 * end_s) / 50, (1.8, 1.5))


@pytest.mark.parametrize(
    ("noise_m_s2", "tilt_deg", "is_rounded", "within_s"),
    [(0.003, 0, False, 90), (0.05, 75, False, 400), (0.003, 25, True, 400), (0.03, 75, True, 400)],
)
def test_a_table_is_known_despite_buzzes_and_footsteps_and_dated_back(
    noise_m_s2, tilt_deg, is_rounded, within_s
):
    table = on_a_table(450, noise_m_s2, tilt_deg=tilt_deg, start_s=10)
    known = put_down_at(walk(0, 10), as_chrome_sends(table) if is_rounded else table)
    assert min(known) < 10 + within_s
    assert len(known) == 4 * (460 - min(known))
    (put_down_s,) = set(known.values())
    assert 10 < put_down_s < 12


@pytest.mark.parametrize(("noise_m_s2", "depth_m_s2"), [(0.003, 0.006), (0.05, 0.025)])
def test_breathing_alone_shows_that_it_is_worn(noise_m_s2, depth_m_s2):
    assert not put_down_at(breathing(420, noise_m_s2, depth_m_s2=depth_m_s2))


def test_breathing_that_rounding_hides_from_the_accelerometer_shows_in_the_gyroscope():
    still = breathing(360, 0.003)
    gyr = np.random.default_rng(1).normal(0, 0.001, still.acc_m_s2.shape)
    gyr[:, 1] += 0.003 * np.cos(2 * np.pi * 0.25 * still.time_s)
    assert not put_down_at(as_chrome_sends(Samples(still.time_s, still.acc_m_s2, gyr)))


def test_a_steady_tremor_shows_that_it_is_worn():
    assert not put_down_at(vertical(np.arange(50 * 100) / 50, (5, 0.5)), walking_s=(5, 9))


def test_picking_it_up_makes_it_worn_within_two_seconds_even_at_the_same_tilt():
    known = put_down_at(on_a_table(100, 0.003), walk(100, 105))
    assert 100 <= max(known) < 102


@pytest.mark.parametrize(("shaken_s", "is_known_again"), [(2, True), (7, False)])
def test_a_brief_shake_that_leaves_it_as_it_lay_takes_nothing_from_the_rest(
    shaken_s, is_known_again
):
    table = on_a_table(100, 0.003)
    shaken = slice(50 * 80, 50 * (80 + shaken_s))
    table.acc_m_s2[shaken, 0] += np.sin(2 * np.pi * table.time_s[shaken])
    known = put_down_at(table)
    assert 81.5 not in known
    assert (80 < known.get(99, 0) < 81.5) == is_known_again


def test_breathing_that_returns_makes_it_worn_again_without_a_movement():
    asleep = breathing(120, 0.003, start_s=100)
    known = put_down_at(breathing(100, 0.003, depth_m_s2=0), asleep)
    assert 150 < max(known) < 200


@pytest.mark.parametrize(("tilt_deg", "is_still_there"), [(0, True), (20, False)])
def test_a_gap_in_the_signal_changes_nothing_unless_it_was_moved(tilt_deg, is_still_there):
    later = on_a_table(10, 0.003, tilt_deg=tilt_deg, start_s=200)
    assert (209 in put_down_at(on_a_table(100, 0.003), later)) == is_still_there


@pytest.mark.parametrize(("walk_s", "is_known"), [(1.25, False), (1.5, True)])
def test_a_patient_seen_walking_while_it_rests_settles_it_in_half_a_minute(walk_s, is_known):
    assert bool(put_down_at(on_a_table(36, 0.05), walking_s=(8, 8 + walk_s))) == is_known


def test_breathing_outweighs_a_camera_that_took_someone_else_for_the_patient():
    assert not put_down_at(breathing(70), walking_s=(5, 60))
