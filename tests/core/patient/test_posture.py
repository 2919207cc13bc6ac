"""Made-up tracks at 100 frames a second, of someone who stands 1.7 m tall.

A jump in height reads as a vertical speed of the jump over 0.4 s, and does so for 0.4 s.
"""

import pytest

from core.patient.posture import Posture, PostureMachine, height_share
from core.tracking.track import Body, Track

STANDING = Posture.STANDING
SITTING = Posture.SITTING
LYING = Posture.LYING
SITTING_DOWN = Posture.SITTING_DOWN
STANDING_UP = Posture.STANDING_UP
FULL_M = 1.7
SEATED_M = 1.31
FRAME_S = 0.01


def body(length_m=0.4, lean_m=0.0, legs_m=0.0, view_deg=0.0):
    """The legs lie `legs_m` from the torso, in the direction `view_deg`."""
    outline = [0.0] * 30
    outline[19] = legs_m
    return Body(None, length_m, lean_m, view_deg, tuple(outline))


BENT = body(lean_m=0.4)


def track(height_m, speed_m_s=0.0, y_m=3.0, standing_m=FULL_M, box=(0, 0, 1, 1), **fields):
    """Someone who moves along +y."""
    return Track(1, 2.0, y_m, 0.0, speed_m_s, height_m, standing_m, box, **fields)


class Subject:
    """Feeds a posture machine. Each method returns the last posture that it gave."""

    def __init__(self, height_m, settle_s=2.0, seats_m=(), **fields):
        self.machine = PostureMachine()
        self.seats_m = seats_m
        self.time_s = 100.0
        self.frame(height_m, **fields)
        self.hold(settle_s, **fields)

    def frame(self, height_m, after_s=FRAME_S, **fields):
        self.time_s += after_s
        self.height_m = height_m
        self.posture = self.machine.step(self.time_s, track(height_m, **fields), None, self.seats_m)
        return self.posture

    def hold(self, duration_s, **fields):
        for _ in range(round(duration_s / FRAME_S)):
            self.frame(self.height_m, **fields)
        return self.posture

    def glide(self, by_m, rate_m_s, **fields):
        frames = round(abs(by_m) / rate_m_s / FRAME_S)
        for _ in range(frames):
            self.frame(self.height_m + by_m / frames, **fields)
        return self.posture

    def creep_to(self, share, **fields):
        """Too slowly to count as movement."""
        return self.glide(share * FULL_M - self.height_m, 0.1, **fields)


@pytest.mark.parametrize(
    ("measured_m", "known_m", "expected"), [(2.0, 1.5, 0.42), (None, 1.5, 0.56), (None, None, 0.5)]
)
def test_the_standing_height_is_the_measured_else_the_known_else_a_typical_one(
    measured_m, known_m, expected
):
    assert height_share(track(0.84, standing_m=measured_m), known_m) == pytest.approx(expected)


@pytest.mark.parametrize(("share", "expected"), [(0.875, STANDING), (0.865, SITTING)])
def test_the_first_posture_is_by_height_alone(share, expected):
    unmeasured = track(share * 2.0, standing_m=None)
    assert PostureMachine().step(0.0, unmeasured, 2.0, []) is expected


@pytest.mark.parametrize(
    ("share", "length_m", "expected"),
    [
        (0.295, 0.4, LYING),
        (0.305, 0.4, SITTING_DOWN),
        (0.555, 0.96, LYING),
        (0.565, 0.96, SITTING_DOWN),
        (0.555, 0.94, SITTING_DOWN),
    ],
)
def test_lying_is_being_flat_or_low_and_stretched_out(share, length_m, expected):
    assert Subject(FULL_M).frame(share * FULL_M, body=body(length_m)) is expected


@pytest.mark.parametrize(("share", "expected"), [(0.555, LYING), (0.565, STANDING_UP)])
def test_someone_who_lies_does_so_until_they_are_no_longer_low(share, expected):
    assert Subject(0.3).frame(share * FULL_M) is expected


@pytest.mark.parametrize(
    ("share", "speed_m_s", "duration_s", "expected"),
    [
        (0.705, 0.51, 0.52, STANDING),
        (0.695, 0.51, 0.52, SITTING),
        (0.705, 0.49, 0.52, SITTING),
        (0.705, 0.51, 0.48, SITTING),
    ],
)
def test_half_a_second_of_walking_proves_that_a_stooped_person_stands(
    share, speed_m_s, duration_s, expected
):
    assert Subject(share * FULL_M, settle_s=duration_s, speed_m_s=speed_m_s).posture is expected


@pytest.mark.parametrize(("rate_m_s", "expected"), [(0.23, STANDING), (0.25, STANDING_UP)])
def test_moving_forward_while_the_head_rises_fast_is_not_yet_walking(rate_m_s, expected):
    assert Subject(SEATED_M).glide(0.15, rate_m_s, speed_m_s=0.6) is expected


@pytest.mark.parametrize(("rate_m_s", "expected"), [(0.125, SITTING_DOWN), (0.115, STANDING)])
def test_sitting_down_begins_when_the_head_falls_fast_enough(rate_m_s, expected):
    assert Subject(FULL_M).glide(-0.15, rate_m_s) is expected


@pytest.mark.parametrize(
    ("drop_m", "speed_m_s", "expected"),
    [
        (0.071, 0.0, SITTING_DOWN),
        (0.069, 0.0, STANDING),
        (0.08, 0.49, SITTING_DOWN),
        (0.08, 0.51, STANDING),
        (0.093, 0.51, STANDING),
        (0.1, 0.51, SITTING_DOWN),
    ],
)
def test_the_head_must_fall_7_cm_and_twice_as_fast_in_a_walker(drop_m, speed_m_s, expected):
    assert Subject(FULL_M).frame(FULL_M - drop_m, speed_m_s=speed_m_s) is expected


@pytest.mark.parametrize(("share", "expected"), [(0.955, SITTING_DOWN), (0.965, STANDING)])
def test_lowering_a_raised_arm_is_not_sitting_down(share, expected):
    assert Subject(2.0).frame(share * FULL_M) is expected


@pytest.mark.parametrize(("drop_m", "expected"), [(0.075, STANDING), (0.1, SITTING_DOWN)])
def test_a_tracks_second_frame_does_not_exaggerate_the_heads_speed(drop_m, expected):
    subject = Subject(FULL_M, settle_s=0)
    assert subject.frame(FULL_M - drop_m, after_s=0.35, speed_m_s=0.6) is expected


@pytest.mark.parametrize(
    ("share", "fields", "expected"),
    [
        (0.835, {}, SITTING),
        (0.845, {}, STANDING),
        (0.8, {"speed_m_s": 0.24}, SITTING),
        (0.8, {"speed_m_s": 0.26}, STANDING),
        (0.8, {"body": body(length_m=0.71)}, SITTING),
        (0.8, {"body": body(length_m=0.73)}, STANDING),
        (0.8, {"body": body(lean_m=0.21)}, SITTING),
        (0.8, {"body": body(lean_m=0.23)}, STANDING),
    ],
)
def test_sinking_slowly_ends_in_sitting_unless_moving_or_bent(share, fields, expected):
    assert Subject(FULL_M).creep_to(share, **fields) is expected


@pytest.mark.parametrize(("after_s", "expected"), [(0.14, STANDING), (0.16, SITTING_DOWN)])
def test_a_bend_that_another_camera_saw_counts_for_a_moment(after_s, expected):
    subject = Subject(FULL_M)
    subject.creep_to(0.8, body=BENT)
    subject.time_s += 1.0
    subject.machine.note_shape(subject.time_s, track(subject.height_m, body=BENT))
    assert subject.frame(subject.height_m, after_s) is expected


@pytest.mark.parametrize(("rate_m_s", "expected"), [(0.125, STANDING), (0.115, SITTING)])
def test_straightening_up_from_a_bend_is_not_sitting(rate_m_s, expected):
    subject = Subject(FULL_M)
    subject.creep_to(0.7, body=BENT)
    subject.glide(0.06, rate_m_s, body=BENT)
    assert subject.glide(0.03, rate_m_s) is expected


@pytest.mark.parametrize(
    ("share", "steady_s", "shape", "expected"),
    [
        (0.865, 0.23, None, SITTING_DOWN),
        (0.865, 0.27, None, SITTING),
        (0.865, 0.27, BENT, STANDING),
        (0.875, 0.38, None, SITTING_DOWN),
        (0.875, 0.42, None, STANDING),
    ],
)
def test_sitting_down_ends_once_the_height_is_steady(share, steady_s, shape, expected):
    subject = Subject(FULL_M)
    subject.frame(share * FULL_M)
    assert subject.hold(0.4 + steady_s, body=shape) is expected


@pytest.mark.parametrize(
    ("change_m", "over_s", "expected"),
    [
        (-0.041, FRAME_S, STANDING_UP),
        (-0.039, FRAME_S, SITTING),
        (-0.05, 0.8, STANDING_UP),
        (-0.05, 0.87, SITTING),
        (0.101, FRAME_S, STANDING_UP),
        (0.099, FRAME_S, SITTING),
        (0.11, 0.89, STANDING_UP),
        (0.11, 0.94, SITTING),
    ],
)
def test_standing_up_begins_when_the_head_dips_or_rises(change_m, over_s, expected):
    assert Subject(SEATED_M).frame(SEATED_M + change_m, over_s) is expected


@pytest.mark.parametrize(("share", "expected"), [(0.935, STANDING), (0.925, SITTING)])
def test_however_slowly_someone_rises_they_stand_once_straight(share, expected):
    assert Subject(SEATED_M).creep_to(share) is expected


@pytest.mark.parametrize(
    ("moved_m", "speed_m_s", "legs_m", "legs_deg", "expected"),
    [
        (0.031, 0.125, 0.11, 90, STANDING_UP),
        (0.029, 0.125, 0.11, 90, SITTING),
        (0.031, 0.115, 0.11, 90, SITTING),
        (0.031, 0.125, 0.09, 90, SITTING),
        (0.1, 0.3, 0.3, -90, SITTING),
        (0.1, 0.3, 0.3, 0, SITTING),
    ],
)
def test_standing_up_begins_with_a_lean_towards_the_knees(
    moved_m, speed_m_s, legs_m, legs_deg, expected
):
    shape = body(legs_m=legs_m, view_deg=legs_deg)
    subject = Subject(SEATED_M)
    assert subject.frame(SEATED_M, y_m=3 + moved_m, speed_m_s=speed_m_s, body=shape) is expected


@pytest.mark.parametrize(("shift_m_s", "expected"), [(0.115, SITTING), (0.125, STANDING_UP)])
def test_a_lean_is_measured_from_where_the_person_last_rested(shift_m_s, expected):
    subject = Subject(SEATED_M)
    subject.frame(SEATED_M, y_m=3.1, speed_m_s=shift_m_s)
    shape = body(legs_m=0.3, view_deg=90)
    assert subject.frame(SEATED_M, y_m=3.11, speed_m_s=0.3, body=shape) is expected


@pytest.mark.parametrize(
    ("from_m", "to_m", "expected"),
    [
        (1.4, 0.935 * FULL_M, STANDING),
        (1.4, 0.925 * FULL_M, STANDING_UP),
        (1.1, 1.21 * 1.1, STANDING),
        (1.1, 1.19 * 1.1, STANDING_UP),
        (0.9, 0.705 * FULL_M, STANDING),
        (0.9, 0.695 * FULL_M, STANDING_UP),
    ],
)
def test_standing_up_ends_near_full_height_or_a_fifth_above_the_seated_one(from_m, to_m, expected):
    subject = Subject(from_m)
    assert subject.frame(to_m) is STANDING_UP
    assert subject.frame(to_m) is expected


def test_a_head_that_is_still_high_but_falling_has_not_stood_up_again():
    subject = Subject(FULL_M)
    subject.frame(0.94 * FULL_M)
    assert subject.hold(0.3) is SITTING_DOWN
    assert subject.hold(0.15) is STANDING


@pytest.mark.parametrize(
    ("steady_s", "speed_m_s", "expected"),
    [(1.02, 0.115, SITTING), (0.98, 0.115, STANDING_UP), (1.02, 0.125, STANDING_UP)],
)
def test_an_attempt_to_stand_up_is_over_after_a_second_at_rest(steady_s, speed_m_s, expected):
    subject = Subject(SEATED_M)
    subject.frame(SEATED_M + 0.11)
    assert subject.hold(0.4 + steady_s, speed_m_s=speed_m_s) is expected


@pytest.mark.parametrize(("rise_m", "expected"), [(0.101, STANDING_UP), (0.099, SITTING)])
def test_rising_is_measured_from_the_height_at_which_the_person_sat_down(rise_m, expected):
    subject = Subject(FULL_M)
    while subject.frame(SEATED_M) is not SITTING:
        assert subject.time_s < 110
    assert subject.frame(SEATED_M + rise_m) is expected


@pytest.mark.parametrize(("steady_s", "expected"), [(0.18, STANDING_UP), (0.23, SITTING)])
def test_the_seated_height_follows_a_change_only_once_that_is_steady(steady_s, expected):
    subject = Subject(SEATED_M)
    subject.frame(SEATED_M + 0.06)
    subject.hold(0.4 + steady_s)
    assert subject.frame(SEATED_M + 0.12) is expected


@pytest.mark.parametrize(("rise_m", "expected"), [(0.1065, STANDING_UP), (0.1055, SITTING)])
def test_one_steady_frame_moves_the_seated_height_by_15_per_cent(rise_m, expected):
    subject = Subject(SEATED_M)
    subject.frame(SEATED_M + 0.04)
    assert subject.frame(SEATED_M + rise_m) is expected


@pytest.mark.parametrize(("seats_m", "expected"), [([(2.0, 3.0)], SITTING_DOWN), ([], STANDING)])
def test_sitting_down_begins_on_slowing_down_before_a_marked_seat(seats_m, expected):
    subject = Subject(FULL_M, seats_m=seats_m, y_m=0.0, speed_m_s=1.0)
    assert subject.frame(FULL_M, y_m=2.3, speed_m_s=0.6) is expected


@pytest.mark.parametrize(("first_m", "expected"), [(SEATED_M, SITTING_DOWN), (FULL_M, STANDING)])
def test_a_place_where_the_person_sat_counts_as_a_seat(first_m, expected):
    subject = Subject(first_m)
    subject.frame(FULL_M, y_m=0.0, speed_m_s=1.0)
    subject.hold(1.0, y_m=0.0, speed_m_s=1.0)
    assert subject.frame(FULL_M, y_m=2.3, speed_m_s=0.6) is expected


@pytest.mark.parametrize(("seen_without_box", "expected"), [(False, STANDING), (True, LYING)])
def test_only_a_track_that_is_seen_changes_posture_with_or_without_a_box(
    seen_without_box, expected
):
    assert Subject(FULL_M).frame(0.3, box=None, seen_without_box=seen_without_box) is expected
