"""Which made-up steps count as a walk, given what the task tree said of them."""

import numpy as np
import pytest

from core.mobility.phone_bouts import walking_bouts
from core.mobility.phone_steps import find_bouts, find_uneven_bouts
from tests.core.mobility.builders import RATE_HZ, bumps, held, stepping


def bouts(acc_m_s2, *spans_s):
    """With the tree saying gait, a second late, during these spans or else throughout."""
    time_s = np.arange(len(acc_m_s2)) / RATE_HZ - 1
    is_gait = np.full(len(time_s), not spans_s)
    for start_s, end_s in spans_s:
        is_gait |= (start_s <= time_s) & (time_s < end_s)
    return walking_bouts(acc_m_s2, is_gait)


def limping(stride_s, peaks=((0, 3.0), (0.3, 2.0)), strides=12):
    """Each peak is at a share of the stride, and has a size in m/s²."""
    shares, sizes_m_s2 = np.array(peaks).T
    times_s = 1 + stride_s * (np.arange(strides)[:, None] + shares).ravel()
    return bumps(times_s, np.tile(sizes_m_s2, strides))


@pytest.mark.parametrize(("gait_s", "count"), [(0, 0), (2.4, 0), (2.7, 1)])
def test_an_even_rhythm_is_a_walk_if_30_percent_after_its_first_steps_was_gait(gait_s, count):
    assert len(bouts(stepping([0.5] * 20, bounce_m_s2=1), (3, 3 + gait_s))) == count


@pytest.mark.parametrize(("bounce_m_s2", "count"), [(1.5, 0), (1.7, 1)])
def test_even_steps_that_rise_2_cm_are_a_walk_whatever_the_tree_says(bounce_m_s2, count):
    assert len(bouts(stepping([0.5] * 20, bounce_m_s2=bounce_m_s2), (0, 0))) == count


def test_an_even_walk_is_measured_step_by_step():
    acc_m_s2 = stepping([0.5] * 40)
    ((found,), (even,)) = bouts(acc_m_s2), find_bouts(acc_m_s2)
    assert np.array_equal(found.steps_s, even.steps_s)


@pytest.mark.parametrize(
    ("stride_s", "peaks"),
    [
        (1.6, ((0, 3), (0.3, 2))),
        (2.2, ((0, 4), (0.18, 2), (0.45, 2.5))),
        (3.5, ((0, 3), (0.15, 2))),
        (2.5, ((0, 0.4), (0.2, 0.3))),
    ],
    ids=["a limp", "three peaks a stride", "a pause in each stride", "a faint shuffle"],
)
def test_an_uneven_walk_is_one_bout_with_two_steps_a_stride(stride_s, peaks):
    acc_m_s2 = limping(stride_s, peaks)
    (bout,) = bouts(acc_m_s2)
    assert len(bout.steps_s) == 23
    assert bout.steps_s[0] == pytest.approx(1, abs=0.03)
    assert bout.step_time_s == pytest.approx(stride_s / 2, abs=0.02)


@pytest.mark.parametrize(("stride_s", "count"), [(4.4, 1), (4.6, 0)])
def test_a_stride_lasts_up_to_four_and_a_half_seconds(stride_s, count):
    assert len(bouts(limping(stride_s, ((0, 3),)))) == count


@pytest.mark.parametrize(("gait_s", "count"), [(7.9, 0), (8.1, 1)])
def test_an_uneven_walk_needs_eight_seconds_of_gait(gait_s, count):
    assert len(bouts(limping(2.2), (2.7, 2.7 + gait_s))) == count


@pytest.mark.parametrize(("lapse_s", "count"), [(1.9, 1), (2.1, 2)])
def test_a_lapse_of_two_seconds_in_the_gait_ends_an_uneven_walk(lapse_s, count):
    assert len(bouts(limping(2.2, strides=14), (0, 14), (14 + lapse_s, 40))) == count


def test_a_halt_of_two_strides_ends_an_uneven_bout():
    assert len(bouts(np.vstack([limping(2.2), held(3), limping(2.2)]))) == 2


def test_jolts_without_a_rhythm_are_no_walk_whatever_the_tree_says():
    noise_m_s2 = np.random.default_rng(0).normal(0, 2, (60 * RATE_HZ, 3))
    assert find_uneven_bouts(held(60) + noise_m_s2) == []
    assert bouts(held(60)) == []
