import pytest

from core.patient.seats import SeatArrivalDetector
from core.tracking.track import Track

SEAT_M = (2.0, 3.0)


def near_seat(before_m, speed_m_s=0.0, aside_m=0.0):
    """Someone heading along +y, with the seat `before_m` ahead."""
    return Track(1, 2.0 + aside_m, 3.0 - before_m, 0, speed_m_s, 1.7, 1.7, (0, 0, 1, 1))


def approaching(detector=None, seats_m=(SEAT_M,)):
    """A detector that saw someone 3 m from the seat, at 1 m/s, at time 0."""
    detector = detector or SeatArrivalDetector()
    assert not detector.is_arriving(0.0, near_seat(3.0, 1.0), seats_m)
    return detector


def arrived():
    detector = approaching()
    assert detector.is_arriving(0.0, near_seat(0.8, 0.5), [SEAT_M])
    return detector


@pytest.mark.parametrize(
    ("track", "expected"),
    [
        (near_seat(0.99, 0.5), True),
        (near_seat(1.01, 0.5), False),
        (near_seat(0.8, 0.89), True),
        (near_seat(0.8, 0.91), False),
        (near_seat(0.8, 0.5, aside_m=0.44), True),
        (near_seat(0.8, 0.5, aside_m=-0.46), False),
        (near_seat(0.05, 0.5), True),
        (near_seat(-0.05, 0.5), False),
    ],
)
def test_arriving_is_slowing_down_close_before_a_seat(track, expected):
    assert approaching().is_arriving(0.01, track, [SEAT_M]) is expected


@pytest.mark.parametrize(("elapsed_s", "expected"), [(2.1, True), (2.3, False)])
def test_the_earlier_pace_fades_with_time(elapsed_s, expected):
    assert approaching().is_arriving(elapsed_s, near_seat(0.8, 0.5), [SEAT_M]) is expected


@pytest.mark.parametrize(("time_s", "expected"), [(2.49, True), (2.51, False)])
def test_whoever_stays_upright_at_the_seat_has_come_to_stand_there(time_s, expected):
    assert arrived().is_arriving(time_s, near_seat(0.3, 0.1), [SEAT_M]) is expected


@pytest.mark.parametrize(
    ("past_m", "speed_m_s", "expected"),
    [(0.46, 0.51, False), (0.44, 0.51, True), (0.46, 0.49, True)],
)
def test_walking_on_past_the_seat_ends_the_arrival(past_m, speed_m_s, expected):
    assert arrived().is_arriving(1.0, near_seat(-past_m, speed_m_s), [SEAT_M]) is expected


def test_someone_who_has_just_sat_must_go_away_before_arriving_again():
    detector = arrived()
    detector.note_seated(near_seat(0.0))
    assert not detector.is_arriving(0.1, near_seat(0.5, 0.2), [SEAT_M])


@pytest.mark.parametrize(
    ("later_seats_aside_m", "expected"), [((2, 3, 4), True), ((2, 3, 4, 5), False)]
)
def test_the_last_four_places_sat_in_count_as_seats(later_seats_aside_m, expected):
    detector = SeatArrivalDetector()
    for aside_m in (0, *later_seats_aside_m):
        detector.note_seated(near_seat(0.0, aside_m=aside_m))
    assert approaching(detector, []).is_arriving(0.1, near_seat(0.8, 0.5), []) is expected
