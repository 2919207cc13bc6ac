"""The task tree on made-up accelerations, with a model whose two features are gait and stairs."""

import numpy as np
import pytest

from core.freezing.features import features
from core.patient.task import Task, TaskTree, angle_between_deg
from tests.core.mobility.builders import gravity, held, rising, stepping, windows

MODEL = {
    "hidden_weights": np.eye(2),
    "hidden_bias": np.zeros(2),
    "class_weights": np.array([[0.0, 1.0, 1.0], [0.0, 0.0, 1.0]]),
    "class_bias": np.array([10.0, 0.0, -10.0]),
}
NO_GAIT = np.array([0.0, 0.0])
LEVEL_GAIT = np.array([20.0, 0.0])
STAIRS_GAIT = np.array([20.0, 20.0])


class Wearer:
    """Feeds a tree a hop at a time, after 4 s of signal at the starting tilt."""

    def __init__(self, tilt_deg=0.0):
        self.tree = TaskTree(MODEL)
        self._signal = held(4, tilt_deg)

    def does(self, *parts, gait=NO_GAIT):
        """The task at each hop of the parts."""
        _, *new_windows = windows(self._signal, *parts)
        self._signal = new_windows[-1][1]
        return [self.tree.step(window, gait) for _, window in new_windows]

    def moves(self, *, rise_m=0.0, tilt_deg=0.0):
        """The posture after a movement and a rest."""
        return self.does(rising(rise_m, tilt_deg), held(2, tilt_deg))[-1]

    @property
    def upright_deg(self):
        return angle_between_deg(self.tree.upright, gravity())


def standing():
    wearer = Wearer()
    wearer.does(held(5))
    return wearer


def sitting():
    wearer = standing()
    assert wearer.moves(rise_m=-0.4, tilt_deg=12) is Task.SITTING
    return wearer


def test_only_walking_stairs_and_activity_are_ambulatory():
    assert [task for task in Task if task.is_ambulatory] == ["walking", "stairs", "active"]


@pytest.mark.parametrize(("other", "angle_deg"), [((3, 0), 0), ((2, 2), 45), ((-5, 0), 180)])
def test_the_angle_between_vectors_does_not_depend_on_their_lengths(other, angle_deg):
    angle = angle_between_deg(np.array([2.0, 0.0]), np.array(other))
    assert angle == pytest.approx(angle_deg, abs=0.01)


def test_the_shipped_model_takes_a_phone_at_rest_for_standing():
    window = held(4, 40)
    (described,) = features(window[None])
    assert TaskTree().step(window, described) is Task.STANDING


def test_walking_starts_and_ends_at_the_second_window_that_shows_it():
    wearer = standing()
    assert wearer.does(held(0.75), gait=LEVEL_GAIT) == ["standing", "walking", "walking"]
    wearer.does(held(3), gait=LEVEL_GAIT)
    assert wearer.does(held(0.75)) == ["walking", "standing", "standing"]


@pytest.mark.parametrize(("score", "expected"), [(9.9, Task.STANDING), (10.1, Task.WALKING)])
def test_even_odds_divide_walking_from_not_walking(score, expected):
    assert Wearer().does(held(1), gait=np.array([score, 0]))[-1] is expected


def test_stairs_start_and_end_at_the_second_window_that_shows_them():
    wearer = standing()
    wearer.does(held(3), gait=LEVEL_GAIT)
    assert wearer.does(held(1), gait=STAIRS_GAIT) == ["walking", "stairs", "stairs", "stairs"]
    wearer.does(held(3), gait=STAIRS_GAIT)
    assert wearer.does(held(1), gait=LEVEL_GAIT) == ["stairs", "walking", "walking", "walking"]


def test_the_first_window_stands_in_for_upright_until_four_seconds_of_rest():
    wearer = Wearer(20)
    wearer.does(held(0.25, 20), held(1, 70, shake_m_s2=1), held(4.25, 70))
    assert wearer.upright_deg == pytest.approx(20)
    wearer.does(held(0.25, 70))
    assert wearer.upright_deg == pytest.approx(70)


def test_a_phone_that_is_still_from_the_start_counts_as_worn_after_14_hops():
    wearer = Wearer()
    drift = [held(0.25, 0.5 * hop) for hop in range(14)]
    wearer.does(*drift[:13])
    assert wearer.upright_deg == pytest.approx(0, abs=0.01)
    wearer.does(drift[13])
    assert wearer.upright_deg == pytest.approx(5.75, abs=0.01)


def test_clipping_the_phone_on_is_not_lying_down():
    assert Wearer(90).does(held(1, 90), rising(0), held(5))[-1] is Task.STANDING


def test_the_first_walk_sets_upright_after_two_seconds():
    wearer = standing()
    wearer.does(held(2.25, 30), gait=LEVEL_GAIT)  # its first hop is not yet taken for walking
    assert wearer.upright_deg == pytest.approx(0, abs=0.01)
    wearer.does(held(0.25, 30), gait=LEVEL_GAIT)
    assert wearer.upright_deg == pytest.approx(30)


def test_a_walk_shows_that_the_phone_is_worn_without_any_rest():
    wearer = Wearer(90)
    wearer.does(held(2.25, 30), gait=LEVEL_GAIT)
    assert wearer.upright_deg > 80
    wearer.does(held(0.25, 30), gait=LEVEL_GAIT)
    assert wearer.upright_deg == pytest.approx(30)


def test_later_walking_moves_upright_by_5_percent_a_hop():
    wearer = standing()
    wearer.does(held(3), gait=LEVEL_GAIT)
    wearer.does(held(1, 10), gait=LEVEL_GAIT)
    before = wearer.tree.upright
    wearer.does(held(0.25, 10), gait=LEVEL_GAIT)
    assert wearer.tree.upright == pytest.approx(0.95 * before + 0.05 * gravity(10))


def test_short_walks_do_not_add_up_to_one_that_sets_upright():
    wearer = standing()
    for _ in range(3):
        wearer.does(held(1.5, 5), gait=LEVEL_GAIT)
        wearer.does(held(2, 5))
    assert wearer.upright_deg == pytest.approx(0, abs=0.01)


def test_a_walk_ends_in_standing_whatever_came_before():
    wearer = sitting()
    wearer.does(held(3, 12), gait=LEVEL_GAIT)
    assert wearer.does(held(2, 12))[-1] is Task.STANDING


@pytest.mark.parametrize(("tilt_deg", "expected"), [(64, Task.SITTING), (66, Task.LYING)])
def test_rest_beyond_65_degrees_of_tilt_is_lying(tilt_deg, expected):
    assert standing().moves(rise_m=-0.4, tilt_deg=tilt_deg) is expected


@pytest.mark.parametrize(("tilt_deg", "expected"), [(64, Task.ACTIVE), (66, Task.LYING)])
def test_moving_for_over_eight_seconds_is_activity_unless_lying(tilt_deg, expected):
    *_, at_eight_s, after = standing().does(held(8.25, tilt_deg, shake_m_s2=1))
    assert (at_eight_s, after) == (Task.STANDING, expected)


@pytest.mark.parametrize(("shake_m_s2", "expected"), [(0.21, Task.STANDING), (0.23, Task.ACTIVE)])
def test_shaking_by_0_22_m_s2_is_moving(shake_m_s2, expected):
    assert standing().does(held(9, shake_m_s2=shake_m_s2))[-1] is expected


@pytest.mark.parametrize(("tilt_deg", "hops"), [(4.6, 0), (4.8, 3)])
def test_a_swing_of_gravity_by_0_8_m_s2_within_a_second_is_a_transition(tilt_deg, hops):
    assert standing().does(held(3, tilt_deg, shake_m_s2=1)).count(Task.TRANSITION) == hops


def test_the_new_posture_is_decided_at_the_second_still_hop():
    wearer = standing()
    wearer.does(rising(-0.4))
    assert [task is Task.SITTING for task in wearer.does(held(1))] == [False, False, True, True]


@pytest.mark.parametrize(
    ("tilt_deg", "standing_drop_m", "sitting_drop_m"), [(12, 0.08, 0.11), (0, 0.15, 0.19)]
)
def test_the_less_the_belt_tilts_the_further_it_must_sink_for_sitting(
    tilt_deg, standing_drop_m, sitting_drop_m
):
    assert standing().moves(rise_m=-standing_drop_m, tilt_deg=tilt_deg) is Task.STANDING
    assert standing().moves(rise_m=-sitting_drop_m, tilt_deg=tilt_deg) is Task.SITTING


@pytest.mark.parametrize(
    ("tilt_deg", "sitting_rise_m", "standing_rise_m"),
    [(0, 0.06, 0.09), (12, 0.08, 0.11), (30, 0.19, 0.24)],
)
def test_the_more_the_belt_tilts_the_further_it_must_rise_for_standing(
    tilt_deg, sitting_rise_m, standing_rise_m
):
    assert sitting().moves(rise_m=sitting_rise_m, tilt_deg=tilt_deg) is Task.SITTING
    assert sitting().moves(rise_m=standing_rise_m, tilt_deg=tilt_deg) is Task.STANDING


@pytest.mark.parametrize(("rise_m", "expected"), [(0, Task.SITTING), (0.4, Task.STANDING)])
def test_whoever_is_upright_after_lying_sits_unless_the_waist_rose(rise_m, expected):
    wearer = standing()
    wearer.moves(tilt_deg=90)
    assert wearer.moves(rise_m=rise_m) is expected


@pytest.mark.parametrize(("rise_m", "expected"), [(0, Task.STANDING), (-0.35, Task.SITTING)])
def test_sitting_down_straight_from_a_walk_is_seen_though_it_is_taken_for_gait(rise_m, expected):
    wearer = standing()
    wearer.does(stepping([0.5] * 9), rising(rise_m), gait=LEVEL_GAIT)
    assert wearer.does(held(2))[-1] is expected


def test_sitting_down_after_a_long_chore_is_seen():
    assert standing().does(held(20, shake_m_s2=1), rising(-0.35), held(2))[-1] is Task.SITTING


@pytest.mark.parametrize(("fidget_s", "expected"), [(4, Task.SITTING), (8, Task.STANDING)])
def test_only_a_drop_in_the_last_six_seconds_of_a_movement_counts(fidget_s, expected):
    tasks = standing().does(rising(-0.4), held(fidget_s, shake_m_s2=0.4), held(2))
    assert tasks[-1] is expected


def test_bending_down_and_straightening_up_is_no_sitting():
    assert standing().does(rising(-0.4), rising(0.4), held(2))[-1] is Task.STANDING


def test_falling_back_into_the_seat_is_no_standing():
    tasks = sitting().does(rising(0.3, 12), rising(-0.3, 12), held(2, 12))
    assert tasks[-1] is Task.SITTING


@pytest.mark.parametrize("gain", [0.98, 1.02])
def test_an_accelerometer_that_reads_2_percent_off_at_a_large_tilt_hides_no_sitting(gain):
    assert standing().does(gain * rising(-0.2, 40), gain * held(2, 40))[-1] is Task.SITTING


@pytest.mark.parametrize(("rise_m", "upright_deg"), [(0.17, 0), (0.22, 20)])
def test_rising_by_20_cm_before_any_walk_sets_upright(rise_m, upright_deg):
    wearer = standing()
    assert wearer.moves(rise_m=rise_m, tilt_deg=20) is Task.STANDING
    assert wearer.upright_deg == pytest.approx(upright_deg, abs=0.1)


def test_after_a_walk_rising_does_not_set_upright():
    wearer = standing()
    wearer.does(held(3), gait=LEVEL_GAIT)
    wearer.does(held(2))
    wearer.moves(rise_m=0.4, tilt_deg=20)
    assert wearer.upright_deg == pytest.approx(0, abs=0.01)
