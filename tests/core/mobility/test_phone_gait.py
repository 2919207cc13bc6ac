"""When the phone's walks and turns are measured, and their figures."""

from dataclasses import replace

import numpy as np
import pytest

from core.mobility.phone_gait import PhoneGait
from core.mobility.phone_steps import find_bouts
from core.mobility.records import Turn, Walk
from tests.core.mobility.builders import held, stepping, windows

RESAMPLER_LAG_S = 0.06


def feed(*parts, gait=None, yaw_deg=lambda time_s: None, is_gait=True, frozen=False):
    """Each measurement with the time at which it came out."""
    gait = gait or PhoneGait()
    return [
        (time_s, measurement)
        for time_s, window in windows(*parts)
        for measurement in gait.step(
            time_s, window, yaw_deg(time_s), is_gait=is_gait, frozen=frozen
        )
    ]


def walks(*parts, **options):
    return [found for _, found in feed(*parts, **options) if isinstance(found, Walk)]


def one_walk(steps=12, **options):
    (walk,) = walks(held(8), stepping([0.5] * steps), held(3), **options)
    return walk


def turning(rate_deg_s, start_s, end_s):
    return lambda time_s: rate_deg_s * (np.clip(time_s, start_s, end_s) - start_s)


def test_a_walk_comes_out_once_after_two_seconds_of_rest():
    ((time_s, walk),) = feed(held(8), stepping([0.5] * 12), held(10))
    assert time_s == 14.5 + 0.25 + 2
    last_sample_lag_s = RESAMPLER_LAG_S - 1 / 64
    assert walk.start_s == pytest.approx(8.25 - last_sample_lag_s, abs=0.005)
    assert walk.end_s == pytest.approx(14.25 - last_sample_lag_s, abs=0.005)
    assert (walk.source, walk.steps) == ("phone", 13)
    assert (walk.cadence_per_min, walk.step_time_s) == pytest.approx((120, 0.5), rel=0.001)
    assert walk.step_length_m == pytest.approx(0.54, rel=0.03)
    assert walk.speed_m_s == pytest.approx(walk.step_length_m / 0.5, rel=0.001)


def test_a_taller_wearer_takes_longer_steps_for_the_same_bounce():
    tall = PhoneGait()
    tall.calibration.set_height(1.21 * 1.68)
    ratio = one_walk(gait=tall).step_length_m / one_walk().step_length_m
    assert ratio == pytest.approx(1.1, rel=0.002)


@pytest.mark.parametrize(("steps", "counted"), [(5, slice(None)), (6, slice(1, -1))])
def test_from_six_steps_on_the_first_and_the_last_are_left_out(steps, counted):
    walk = stepping([0.625, *[0.5] * (steps - 2), 0.625])
    (bout,) = find_bouts(np.vstack([held(2), walk, held(2.25)]))
    (measured,) = walks(held(8), walk, held(3))
    length_m = bout.lengths_m(1.68)[counted].mean()
    assert measured.step_length_m == pytest.approx(length_m, rel=0.002)
    assert measured.speed_m_s == pytest.approx(
        length_m / np.diff(bout.steps_s)[counted].mean(), rel=0.002
    )


def test_a_walk_under_way_when_the_signal_starts_is_measured_from_two_seconds_back():
    (walk,) = walks(stepping([0.5] * 15), held(3))
    assert walk.steps == 12
    assert walk.start_s == pytest.approx(2.25 - RESAMPLER_LAG_S + 1 / 64, abs=0.02)


def test_finishing_measures_the_walk_under_way_once():
    gait = PhoneGait()
    assert not feed(held(8), stepping(), held(0.5), gait=gait)
    assert [walk.steps for walk in gait.finish()] == [9]
    assert gait.finish() == []


def test_finishing_before_any_signal_changes_nothing():
    gait = PhoneGait()
    assert gait.finish() == []
    assert [walk.steps for walk in walks(stepping([0.5] * 15), held(3), gait=gait)] == [12]


def test_a_long_walk_is_cut_after_a_minute_and_no_step_is_counted_twice():
    (cut_s, first), (_, second) = feed(held(8), stepping([0.5] * 129), held(3))
    assert cut_s == 66
    assert first.steps + second.steps == 130


def test_a_long_turn_is_cut_only_after_80_s():
    found = feed(held(8), stepping([0.5] * 160), yaw_deg=turning(10, 60, 100))
    assert [time_s for time_s, _ in found] == [86]


@pytest.mark.parametrize(("shake_m_s2", "expected_s"), [(0.19, 14.75), (0.21, 18.5)])
def test_shaking_by_0_2_m_s2_is_no_rest(shake_m_s2, expected_s):
    ((time_s, _),) = feed(held(8), stepping(), held(4, shake_m_s2=shake_m_s2), held(3))
    assert time_s == expected_s


@pytest.mark.parametrize(("rate_deg_s", "expected_s"), [(8, 14.75), (8.1, 18), (-8.1, 18)])
def test_turning_faster_than_8_degrees_a_second_is_no_rest(rate_deg_s, expected_s):
    ((time_s, _),) = feed(held(8), stepping(), held(7), yaw_deg=turning(rate_deg_s, 12, 16))
    assert time_s == expected_s


def test_a_turn_has_its_times_and_the_steps_taken_in_it():
    found = feed(held(8), stepping([0.5] * 12), held(3), yaw_deg=turning(90, 10, 12))
    walk, turn = (measurement for _, measurement in found)
    assert isinstance(walk, Walk) and isinstance(turn, Turn)
    assert (turn.source, turn.steps) == ("phone", 4)
    assert turn.angle_deg == pytest.approx(180, rel=0.025)
    assert (turn.start_s + turn.end_s) / 2 == pytest.approx(11 - RESAMPLER_LAG_S, abs=0.03)


def test_trembling_in_a_freeze_is_no_walk_but_a_turn_goes_on_through_it():
    ((_, turn),) = feed(held(8), stepping(), held(3), yaw_deg=turning(45, 8, 12), frozen=True)
    assert isinstance(turn, Turn) and turn.steps == 0


@pytest.mark.parametrize(("deg_per_step", "share"), [(0, 1), (40, 0.5), (-40, 0.5), (70, 0)])
def test_steps_gain_less_ground_the_more_they_turn(deg_per_step, share):
    walk = one_walk(yaw_deg=turning(2 * deg_per_step, 8, 14.5))
    assert walk.step_length_m == pytest.approx(share * one_walk().step_length_m, abs=0.002)


def test_the_third_walk_that_a_camera_saw_too_has_the_cameras_step_length():
    parts = [held(8), stepping([0.5] * 12)] * 3 + [held(3)]
    alone = walks(*parts)
    gait = PhoneGait()
    for walk in alone:
        gait.compare(replace(walk, step_length_m=0.8))
    first, second, third = walks(*parts, gait=gait)
    assert [first, second] == alone[:2]
    assert (third.step_length_m, third.speed_m_s) == pytest.approx((0.8, 1.6), rel=0.02)


def test_a_faint_rhythm_that_is_no_gait_gives_no_walk_and_does_not_set_the_cue():
    gait = PhoneGait()
    assert not feed(held(8), stepping([0.5] * 28, bounce_m_s2=1), held(3), gait=gait, is_gait=False)
    assert gait.cadence_per_min is None


def cue_cadence(*parts):
    gait = PhoneGait()
    feed(held(8), *parts, gait=gait)
    return gait.cadence_per_min


@pytest.mark.parametrize(
    ("cadence", "counts"), [(59, False), (61, True), (159, True), (161, False)]
)
def test_the_cue_follows_cadences_from_60_to_160(cadence, counts):
    expected = pytest.approx(cadence, abs=0.5) if counts else None
    assert cue_cadence(stepping([60 / cadence] * 28)) == expected


@pytest.mark.parametrize(("footfalls", "expected"), [(5, None), (6, pytest.approx(120, abs=1))])
def test_the_cue_follows_bouts_of_six_footfalls(footfalls, expected):
    assert cue_cadence(stepping([0.5] * (footfalls - 1)), held(3)) == expected


@pytest.mark.parametrize(("slow_walks", "expected"), [(5, 120), (6, 110), (7, 100)])
def test_the_cues_cadence_is_the_median_of_the_last_twelve(slow_walks, expected):
    quick = [stepping([0.5] * 6), held(4.5)]
    slow = [stepping([0.6] * 5), held(4.4)]
    assert cue_cadence(*quick * 8, *slow * slow_walks) == pytest.approx(expected, abs=1)
