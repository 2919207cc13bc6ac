"""The factor that brings the phone's step lengths to the camera's."""

import numpy as np
import pytest

from core.mobility.records import Walk
from core.mobility.step_calibration import StepCalibration, StepRatios


def camera_walk(start_s, end_s, step_length_m):
    return Walk(start_s, end_s, "camera", step_length_m, 60, step_length_m, 5, 1.0)


def gain_after(camera_lengths_m, *, first_s=0.0, last_s=4.0):
    """Every 10 s the phone measures four steps of 1 s and 0.5 m, and the camera sees a part."""
    calibration = StepCalibration()
    for number, length_m in enumerate(camera_lengths_m):
        start_s = 10 * number
        calibration.add_camera_walk(camera_walk(start_s + first_s, start_s + last_s, length_m))
        calibration.add_phone_steps(start_s + np.arange(5.0), np.full(4, 0.5))
        gain = calibration.update_gain()
    return gain


def test_the_gain_is_the_median_ratio_once_there_are_three_walks():
    assert gain_after([0.55, 0.9]) == 1
    assert gain_after([0.55, 0.9, 0.6]) == pytest.approx(1.2)


@pytest.mark.parametrize(("length_m", "gain"), [(0.2, 0.5), (0.26, 0.52), (0.99, 1.98), (1.5, 2)])
def test_the_gain_stays_between_a_half_and_two(length_m, gain):
    assert gain_after([length_m] * 3) == pytest.approx(gain)


@pytest.mark.parametrize(
    ("first_s", "last_s", "gain"), [(0.4, 2.6, 1.2), (0.5, 2.6, 1), (0.4, 2.5, 1)]
)
def test_a_walk_must_hold_the_middles_of_three_of_the_phones_steps(first_s, last_s, gain):
    assert gain_after([0.6] * 3, first_s=first_s, last_s=last_s) == pytest.approx(gain)


@pytest.mark.parametrize(("new_walks", "gain"), [(24, 1.2), (25, 1.4), (26, 1.6)])
def test_the_gain_follows_the_last_50_walks(new_walks, gain):
    assert gain_after([0.6] * 50 + [0.8] * new_walks) == pytest.approx(gain)


@pytest.mark.parametrize(("later_walks", "gain"), [(17, 1.2), (18, 1)])
def test_20_of_the_cameras_walks_wait_for_the_phone(later_walks, gain):
    calibration = StepCalibration()
    for number in range(3 + later_walks):
        calibration.add_camera_walk(camera_walk(10 * number, 10 * number + 4, 0.6))
    calibration.update_gain()
    calibration.add_phone_steps(np.arange(26.0), np.full(25, 0.5))
    assert calibration.update_gain() == pytest.approx(gain)


@pytest.mark.parametrize(("steps", "gain"), [(400, 1.2), (401, 1)])
def test_400_of_the_phones_steps_wait_for_the_camera(steps, gain):
    calibration = StepCalibration()
    calibration.add_phone_steps(np.arange(steps + 1.0), np.full(steps, 0.5))
    for start_s in (0, 10, 20):
        calibration.add_camera_walk(camera_walk(start_s, start_s + 3, 0.6))
    assert calibration.update_gain() == pytest.approx(gain)


@pytest.mark.parametrize(("height_m", "gain"), [(1.7, 1.2), (1.71, 1), (None, 1)])
def test_another_height_forgets_what_was_learned(height_m, gain):
    calibration = StepCalibration()
    calibration.learned = StepRatios(1.7, (1.2,) * 3)
    calibration.set_height(height_m)
    assert calibration.update_gain() == gain


def test_steps_that_were_worked_out_for_another_height_are_not_matched():
    calibration = StepCalibration()
    calibration.add_phone_steps(np.arange(5.0), np.full(4, 0.5))
    calibration.set_height(1.5)
    calibration.add_camera_walk(camera_walk(0, 4, 0.6))
    calibration.update_gain()
    assert calibration.learned == StepRatios(1.5)
