import pytest

from core.tracking.stature import Stature

STILL_M_S = 0.0
WALKING_M_S = 1.0


def stature_m(*observations):
    """Each observation is a height, a speed and a duration."""
    stature = Stature()
    for observation in observations:
        stature.observe(*observation)
    return stature.height_m


@pytest.mark.parametrize(("height_m", "expected_m"), [(1.46, 1.46), (1.44, None)])
def test_someone_still_is_measured_only_if_too_high_to_be_seated(height_m, expected_m):
    assert stature_m((height_m, STILL_M_S, 600)) == expected_m


@pytest.mark.parametrize(
    ("height_m", "speed_m_s", "duration_s", "expected_m"),
    [
        (1.31, 0.51, 1.6, 1.31),
        (1.29, 0.51, 1.6, None),
        (1.31, 0.49, 600, None),
        (1.31, 0.51, 1.4, None),
    ],
)
def test_a_short_person_is_measured_once_they_have_walked(
    height_m, speed_m_s, duration_s, expected_m
):
    assert stature_m((height_m, speed_m_s, duration_s)) == expected_m


@pytest.mark.parametrize(
    ("height_m", "speed_m_s", "expected_m"),
    [(1.66, STILL_M_S, 1.66), (1.64, STILL_M_S, 1.8), (1.64, WALKING_M_S, 1.64)],
)
def test_stooping_by_over_15_cm_counts_only_while_walking(height_m, speed_m_s, expected_m):
    assert stature_m((1.8, WALKING_M_S, 1), (height_m, speed_m_s, 600)) == expected_m


@pytest.mark.parametrize(("still_s", "expected_m"), [(19, 1.8), (21, 1.7)])
def test_a_second_of_walking_weighs_as_much_as_twenty_of_standing(still_s, expected_m):
    assert stature_m((1.8, WALKING_M_S, 1), (1.7, STILL_M_S, still_s)) == expected_m


def test_a_raised_arm_leaves_the_stature_as_it_was():
    assert stature_m((1.7, WALKING_M_S, 2), (2.25, WALKING_M_S, 1)) == 1.7
