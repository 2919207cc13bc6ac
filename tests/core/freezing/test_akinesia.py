import pytest

from core.freezing.akinesia import AkinesiaDetector
from core.patient.activity import Activity
from tests.core.freezing.patients import patient

WALKING = patient(Activity.FORWARD_WALK, speed_m_s=0.8)
SLOWING = patient(speed_m_s=0.2)
STOPPED = patient()


def suspected_s(patients, *, ahead="the door", alerted_s=None):
    """The times at which a freeze is suspected, with a decision every quarter second from 10 s."""
    detector = AkinesiaDetector()
    times_s = []
    for number, now in enumerate(patients):
        time_s = 10 + number / 4
        detector.step(time_s, now, ahead, alerted=time_s == alerted_s)
        if detector.place:
            times_s.append(time_s)
    return times_s


def test_an_abrupt_stop_is_suspected_from_two_seconds_until_a_minute():
    times_s = suspected_s([WALKING] + [STOPPED] * 250)
    assert (times_s[0], times_s[-1]) == (12.25, 70.0)


def test_a_suspicion_is_announced_once_and_names_the_place():
    detector = AkinesiaDetector()
    assert detector.place is None
    detector.step(0, WALKING, "the door", alerted=False)
    begins = [detector.step(time_s, STOPPED, "the door", alerted=False) for time_s in (1, 2, 3, 4)]
    assert begins == [False, False, True, False]
    assert detector.place == "the door"


def test_a_stop_in_the_open_or_with_no_walk_before_it_is_not_suspected():
    assert not suspected_s([WALKING] + [STOPPED] * 12, ahead=None)
    assert not suspected_s([STOPPED] * 12)


def test_a_stop_is_abrupt_within_one_and_three_quarter_seconds_of_walking():
    assert suspected_s([WALKING] + [SLOWING] * 6 + [STOPPED] * 12)
    assert not suspected_s([WALKING] + [SLOWING] * 7 + [STOPPED] * 12)


def test_the_patient_must_have_walked_faster_than_forty_centimetres_a_second():
    assert suspected_s([patient(speed_m_s=0.41)] + [STOPPED] * 12)
    assert not suspected_s([patient(speed_m_s=0.39)] + [STOPPED] * 12)


def test_creeping_at_up_to_ten_centimetres_a_second_is_a_stop():
    assert suspected_s([WALKING] + [patient(speed_m_s=0.09)] * 12)
    assert not suspected_s([WALKING] + [patient(speed_m_s=0.11)] * 12)


@pytest.mark.parametrize("interruption", [None, SLOWING, patient(Activity.BEND)])
def test_leaving_the_view_or_moving_ends_the_suspicion(interruption):
    assert suspected_s([WALKING] + [STOPPED] * 10 + [interruption] + [STOPPED] * 12) == [
        12.25,
        12.5,
    ]


def test_a_freeze_that_the_phone_detected_is_not_akinetic():
    assert not suspected_s([WALKING] + [STOPPED] * 20, alerted_s=10.5)
