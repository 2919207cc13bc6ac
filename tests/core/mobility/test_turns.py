"""Turns in made-up headings."""

import numpy as np
import pytest

from core.mobility.turns import find_turns


def turns(*keys, steps_s=None):
    """The heading runs in straight lines between keys of (time, degrees)."""
    key_times_s, headings_deg = zip(*keys, strict=True)
    time_s = np.arange(key_times_s[0], key_times_s[-1], 0.05)
    return list(find_turns(time_s, np.interp(time_s, key_times_s, headings_deg), steps_s, "phone"))


@pytest.mark.parametrize("angle_deg", [180, -180])
def test_a_turn_has_its_angle_and_runs_from_3_to_97_percent_of_it(angle_deg):
    (turn,) = turns((0, 30), (3, 30), (7, 30 + angle_deg), (10, 30 + angle_deg))
    assert turn.angle_deg == pytest.approx(angle_deg, rel=0.025)
    assert (turn.start_s, turn.end_s) == pytest.approx((3.125, 6.875), abs=0.03)
    assert (turn.source, turn.steps) == ("phone", None)


def test_turns_to_both_sides_come_in_the_order_of_time():
    found = turns((0, 0), (2, 0), (3, -90), (6, -90), (7, 0), (10, 0), (11, -90), (13, -90))
    assert [turn.angle_deg for turn in found] == pytest.approx([-90, 90, -90], abs=4)


def test_a_turns_steps_include_those_at_its_very_ends():
    keys = (0, 0), (3, 0), (5, 180), (8, 180)
    (turn,) = turns(*keys)
    steps_s = np.array([turn.start_s - 0.01, turn.start_s, 4, turn.end_s, turn.end_s + 0.01])
    assert turns(*keys, steps_s=steps_s)[0].steps == 3


@pytest.mark.parametrize(("angle_deg", "count"), [(49, 1), (50, 2)])
def test_a_turn_is_45_degrees_or_more_without_its_slow_ends(angle_deg, count):
    keys = (0, 0), (2, 0), (3, angle_deg), (6, angle_deg), (7, 180), (9, 180)
    assert len(turns(*keys)) == count


@pytest.mark.parametrize(("rate_deg_s", "count"), [(19.9, 0), (20.1, 1)])
def test_a_turn_reaches_20_degrees_a_second(rate_deg_s, count):
    assert len(turns((0, 0), (2, 0), (7, 5 * rate_deg_s), (9, 5 * rate_deg_s))) == count


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("rate_deg_s", "count"), [(7.9, 2), (8.1, 1)])
def test_slowing_below_8_degrees_a_second_ends_a_turn(side, rate_deg_s, count):
    resumed_deg = 90 + 4 * rate_deg_s
    keys = (0, 0), (1, 90), (5, resumed_deg), (6, resumed_deg + 90)
    assert len(turns(*((time_s, side * angle_deg) for time_s, angle_deg in keys))) == count


@pytest.mark.parametrize(("duration_s", "count"), [(21.0, 1), (21.5, 0)])
def test_a_turn_timed_at_over_20_s_is_left_out(duration_s, count):
    assert len(turns((0, 0), (2, 0), (2 + duration_s, 720), (26, 720))) == count


def test_the_swing_of_the_hips_is_no_turn():
    time_s = np.arange(0, 10, 0.05)
    assert not list(find_turns(time_s, 40 * np.sin(2 * np.pi * time_s), None, "phone"))


@pytest.mark.parametrize(
    ("samples", "duration_s", "count"), [(4, 1.0, 1), (3, 1.0, 0), (4, 0.99, 0), (0, 1.0, 0)]
)
def test_a_heading_needs_four_samples_over_a_second(samples, duration_s, count):
    time_s = np.linspace(5, 5 + duration_s, samples)
    assert len(list(find_turns(time_s, np.linspace(0, 180, samples), None, "phone"))) == count
