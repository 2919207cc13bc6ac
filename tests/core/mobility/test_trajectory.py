"""Views of a person as arrays, and smoothing over uneven frames."""

import numpy as np
import pytest

from core.patient.posture import Posture
from tests.core.mobility.builders import SEEN_WITHOUT_BOX, person, staying, trajectory

FEET_M2 = (0.04, 0.01, 0.02)


def test_each_view_is_a_row_and_an_unknown_heading_is_nan():
    seated = person(2, 1.3, x_m=3, y_m=4, heading_deg=90, posture=Posture.SITTING)
    both = trajectory([person(1), seated])
    last = both[1:]
    assert len(both) == 2 and np.isnan(both.heading_deg[0])
    assert last.time_s == [2] and last.position_m.tolist() == [[3, 4]]
    assert last.height_m == [1.3] and last.heading_deg == [90] and last.postures == ["sitting"]


@pytest.mark.parametrize(
    ("view_deg", "expected_m2"), [(0, FEET_M2), (90, (0.02, -0.01, 0.04)), (45, (0.02, 0.01, 0.04))]
)
def test_the_feet_are_turned_from_the_line_of_sight_into_the_homes_frame(view_deg, expected_m2):
    (feet_m2,) = trajectory([person(0, feet_m2=FEET_M2, view_deg=view_deg)]).feet_m2
    assert feet_m2 == pytest.approx(expected_m2)


@pytest.mark.parametrize(
    ("box", "shows_feet"),
    [
        ((0.01, 0.0, 0.99, 0.99), True),
        ((0.009, 0.1, 0.5, 0.5), False),
        ((0.1, 0.1, 0.991, 0.5), False),
        ((0.1, 0.1, 0.5, 0.991), False),
        (None, False),
    ],
)
def test_feet_within_1_percent_of_a_side_or_the_bottom_are_not_used(box, shows_feet):
    assert trajectory([person(0, feet_m2=FEET_M2, box=box)]).shows_feet() == [shows_feet]


def test_a_track_without_a_body_shows_no_feet():
    assert not trajectory([person(0), person(1, **SEEN_WITHOUT_BOX)]).shows_feet().any()


def test_a_steady_velocity_is_exact_at_the_ends_and_between_uneven_frames():
    times_s = [0, 0.05, 0.3, 0.35, 0.4, 0.9]
    path = trajectory([person(time_s, x_m=2 * time_s, y_m=5 - time_s) for time_s in times_s])
    assert path.velocity_m_s() == pytest.approx(np.tile([2, -1], (6, 1)))


def test_smoothing_spreads_a_spike_into_a_gaussian_of_the_given_width():
    path = trajectory(staying(0, 8))
    spike = np.where(path.time_s == 4, 1.0, 0.0)
    smooth = path.smoothed(spike, 0.25)
    assert smooth.sum() == pytest.approx(1)
    assert np.sqrt(smooth @ (path.time_s - 4) ** 2) == pytest.approx(0.25)


def test_a_frame_far_from_all_others_keeps_its_value():
    path = trajectory([person(0), person(60)])
    assert path.smoothed(np.array([1.0, 2.0]), 0.1) == pytest.approx([1, 2])
