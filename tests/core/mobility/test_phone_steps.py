"""Footfalls and step lengths in made-up waist accelerations."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.mobility.phone_steps import Bout, find_bouts
from tests.core.mobility.builders import bumps, stepping


def footfall_counts(*parts):
    return [len(bout.steps_s) for bout in find_bouts(np.vstack(parts))]


@pytest.mark.parametrize("phone_angles_deg", [(0, 0, 0), (100, 40, -70)])
def test_footfalls_and_the_waists_rise_are_found_at_any_angle_of_the_phone(phone_angles_deg):
    rotation = Rotation.from_euler("xyz", phone_angles_deg, degrees=True)
    (bout,) = find_bouts(rotation.apply(stepping([0.45] * 12)))
    assert len(bout.steps_s) == 13 and len(bout.rises_m) == 12
    assert bout.steps_s[2:-2] == pytest.approx(0.225 + 0.45 * np.arange(2, 11), abs=0.001)
    true_rise_m = 2 * 2.0 / (2 * np.pi / 0.45) ** 2
    assert bout.rises_m[3:-3] == pytest.approx([true_rise_m] * 6, rel=0.04)


def test_the_step_time_is_biased_by_neither_a_limp_nor_a_hesitation():
    bout = Bout(np.cumsum([0, 0.4, 0.6, 0.4, 0.6, 0.4, 0.6, 1.3]), np.zeros(7))
    assert bout.step_time_s == pytest.approx(0.5)


def test_a_steps_length_follows_the_pendulum_up_to_a_rise_of_12_cm():
    bout = Bout(np.arange(5.0), np.array([0.03, 0.11, 0.12, 0.2]))
    assert bout.lengths_m(1.7) == pytest.approx([0.5928, 1.1106, 1.1567, 1.1567], abs=1e-4)


@pytest.mark.parametrize(("footfalls", "expected"), [(3, []), (4, [4])])
def test_a_bout_has_at_least_four_footfalls(footfalls, expected):
    short = bumps(1 + 0.6 * np.arange(footfalls))
    assert footfall_counts(short) == expected
    assert footfall_counts(short, bumps(1 + 0.6 * np.arange(6))) == [*expected, 6]


@pytest.mark.parametrize(("samples", "expected"), [(127, []), (128, [4])])
def test_a_signal_shorter_than_two_seconds_has_no_bouts(samples, expected):
    assert footfall_counts(stepping()[:samples]) == expected


@pytest.mark.parametrize(("bounce_m_s2", "bouts"), [(0.21, 0), (0.23, 1)])
def test_a_faint_bounce_is_no_walking(bounce_m_s2, bouts):
    assert len(footfall_counts(stepping(bounce_m_s2=bounce_m_s2))) == bouts


@pytest.mark.parametrize(("pause_s", "expected"), [(1.375, [10]), (1.425, [5, 5])])
def test_a_pause_of_1_4_s_ends_a_bout(pause_s, expected):
    times_s = np.cumsum([1, *[0.6] * 4, pause_s, *[0.6] * 4])
    assert footfall_counts(bumps(times_s)) == expected


@pytest.mark.parametrize(("step_s", "are_all_found"), [(19 / 64, False), (20 / 64, True)])
def test_footfalls_are_at_least_0_3_s_apart(step_s, are_all_found):
    counts = footfall_counts(bumps(1 + step_s * np.arange(12), 20.0))
    assert (counts == [12]) == are_all_found


@pytest.mark.parametrize("row", [0, -1])
@pytest.mark.parametrize(("size_m_s2", "expected"), [(1.8, [6]), (2.4, [7])])
def test_a_peak_under_a_fifth_of_its_neighbour_is_no_footfall(row, size_m_s2, expected):
    sizes_m_s2 = np.full(7, 10.0)
    sizes_m_s2[row] = size_m_s2
    assert footfall_counts(bumps(1 + 0.9 * np.arange(7), sizes_m_s2)) == expected


@pytest.mark.parametrize(
    ("step_times_s", "expected"),
    [
        ((0.6, 0.77, 0.6, 0.77, 0.6), [6]),
        ((0.6, 0.79, 0.6, 0.79, 0.6), []),
        ((0.6, 0.79, 0.6, 0.79, 0.6, 0.79, 0.6, 0.6), [9]),
    ],
)
def test_over_60_percent_of_steps_must_be_within_30_percent_of_the_median(step_times_s, expected):
    assert footfall_counts(bumps(np.cumsum([1, *step_times_s]))) == expected
