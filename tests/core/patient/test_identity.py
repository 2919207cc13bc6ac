"""Who is taken for the patient, and so whose place and posture weigh in an alert."""

import pytest

from core.patient.appearance import Member
from core.patient.identity import STRANGER, Identity
from core.patient.person import PATIENT

RED_SHIRT = (50.0, 45.0, 20.0, 10.0, 1.70, 30.0, 5.0, -20.0)
GREEN_SHIRT = (60.0, -40.0, 30.0, 10.0, 1.80, 30.0, 5.0, -20.0)


def patient_after(identity: Identity, *log_odds: float) -> int | None:
    """Adds this movement to tracks 1, 2 and so on, and decides among them."""
    by_track = dict(enumerate(log_odds, start=1))
    for track_id, movement in by_track.items():
        identity.add_movement(track_id, movement)
    identity.decide(by_track, has_phone=True)
    return identity.patient_id


def knowing(name: str) -> Identity:
    identity = Identity()
    identity.set_household([Member(name, (RED_SHIRT,) * 6)])
    return identity


def show(identity: Identity, track_id: int, look, times: int) -> None:
    for _ in range(times):
        identity.add_look(track_id, look)


@pytest.mark.parametrize(("log_odds", "expected"), [(2.9, None), (3.0, 1)])
def test_in_company_it_takes_log_odds_of_three_to_become_the_patient(log_odds, expected):
    assert patient_after(Identity(), log_odds, 0.0) == expected


@pytest.mark.parametrize(("log_odds", "expected"), [(1.9, None), (2.0, 1)])
def test_someone_alone_needs_less(log_odds, expected):
    assert patient_after(Identity(), log_odds) == expected


@pytest.mark.parametrize(("rival", "expected"), [(3.1, None), (3.0, 1)])
def test_a_new_patient_must_lead_everyone_else_by_two(rival, expected):
    assert patient_after(Identity(), 5.0, rival) == expected


@pytest.mark.parametrize(("loss", "expected"), [(2.0, 1), (2.1, None)])
def test_the_patient_keeps_the_name_down_to_log_odds_of_one(loss, expected):
    identity = Identity()
    patient_after(identity, 3.0, 0.0)
    assert patient_after(identity, -loss, 0.0) == expected


@pytest.mark.parametrize(("loss", "expected"), [(8.0, 1), (8.1, None)])
def test_however_long_movement_has_agreed_it_can_be_overturned(loss, expected):
    identity = Identity()
    patient_after(identity, 1000.0, 0.0)
    assert patient_after(identity, -loss, 0.0) == expected


@pytest.mark.parametrize(("gain", "expected"), [(7.9, None), (8.0, 1)])
def test_however_long_movement_has_disagreed_it_can_be_overturned(gain, expected):
    identity = Identity()
    patient_after(identity, -1000.0, 0.0)
    assert patient_after(identity, gain, 0.0) == expected


@pytest.mark.parametrize(
    ("present", "has_phone", "expected"),
    [([1], False, 1), ([1], True, None), ([1, 2], False, None)],
)
def test_with_nothing_to_go_by_only_someone_alone_is_the_patient(present, has_phone, expected):
    identity = Identity()
    identity.decide(present, has_phone=has_phone)
    assert identity.patient_id == expected


def test_once_anyone_is_enrolled_being_alone_is_not_enough():
    identity = knowing("Ada")
    identity.decide([1], has_phone=False)
    assert identity.patient_id is None


def test_an_empty_room_has_no_patient():
    identity = Identity()
    assert patient_after(identity, 9.0) == 1
    assert patient_after(identity) is None


def test_a_correction_outweighs_movement_and_a_later_one_takes_the_name_over():
    identity = Identity()
    identity.tell(2, PATIENT)
    assert patient_after(identity, 9.0, -5.0, -5.0) == 2
    identity.tell(3, PATIENT)
    assert patient_after(identity, 0.0, 0.0, 0.0) == 3


def test_someone_called_a_stranger_is_never_the_patient():
    identity = Identity()
    identity.tell(1, STRANGER)
    assert patient_after(identity, 9.0) is None
    assert identity.name_of(1) is None


@pytest.mark.parametrize(
    ("look", "times", "expected"),
    [(RED_SHIRT, 3, None), (RED_SHIRT, 4, "Ada"), (GREEN_SHIRT, 9, None)],
)
def test_a_member_is_named_after_four_looks_like_theirs(look, times, expected):
    identity = knowing("Ada")
    show(identity, 1, look, times)
    assert identity.name_of(1) == expected


@pytest.mark.parametrize(
    ("look", "log_odds", "expected"),
    [
        (RED_SHIRT, -1.1, None),
        (RED_SHIRT, -1.0, 1),
        (GREEN_SHIRT, 3.9, None),
        (GREEN_SHIRT, 4.0, 1),
    ],
)
def test_the_patients_clothes_count_four_for_and_other_clothes_one_against(
    look, log_odds, expected
):
    identity = knowing(PATIENT)
    show(identity, 1, look, times=4)
    assert patient_after(identity, log_odds, 0.0) == expected


@pytest.mark.parametrize(
    ("log_odds", "times", "expected"), [(4.5, 6, None), (4.6, 5, None), (4.6, 6, 2)]
)
def test_six_looks_while_movement_leaves_no_doubt_teach_the_patients_clothes(
    log_odds, times, expected
):
    identity = Identity()
    patient_after(identity, log_odds)
    show(identity, 1, RED_SHIRT, times)
    show(identity, 2, RED_SHIRT, times=4)
    identity.decide([2], has_phone=True)
    assert identity.patient_id == expected


def test_a_name_given_to_one_track_is_not_guessed_for_another():
    identity = knowing("Ada")
    show(identity, 1, RED_SHIRT, times=4)
    identity.tell(2, "Ada")
    assert [identity.name_of(1), identity.name_of(2)] == [None, "Ada"]


def test_someone_removed_from_the_household_loses_their_name():
    identity = knowing("Ada")
    show(identity, 1, RED_SHIRT, times=4)
    identity.tell(2, "Ada")
    identity.set_household([])
    assert [identity.name_of(1), identity.name_of(2)] == [None, None]
