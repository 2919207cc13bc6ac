"""An alarm says which camera and where."""

from dataclasses import replace

import pytest

from core.mobility.alarm_rules import AlarmRules
from core.mobility.whereabouts import Whereabouts
from core.patient.person import PATIENT
from core.scene.zones import ZoneKind
from tests.core.mobility.builders import UNSEEN, person
from tests.core.mobility.test_alarm_rules import DOOR, by_camera, by_phone, phone_fall, rules_with

MIRROR = replace(DOOR, name="Mirror", kind=ZoneKind.IGNORED, x_m=3)
TABLE = replace(DOOR, name="Table", x_m=-0.5)


@pytest.mark.parametrize(
    ("x_m", "place"), [(2.4, "near Door"), (2.99, "near Door"), (3.01, "at x 3.0 m, y 0.5 m")]
)
def test_outside_the_zones_it_gives_the_nearest_within_2_m_or_else_the_position(x_m, place):
    whereabouts = Whereabouts()
    view = person(0, x_m=x_m, y_m=0.5, camera="Hall")
    whereabouts.note(view, [TABLE, DOOR, MIRROR])
    assert whereabouts.of_person(view) == f"Someone {place} (camera: Hall)"


@pytest.mark.parametrize(
    ("time_s", "seen"),
    [
        (119, "Last seen 119 s earlier"),
        (120, "Last seen 2 min earlier"),
        (7200, "Last seen 2 h earlier"),
        (-30, "Seen 30 s later"),
    ],
)
def test_out_of_view_it_says_where_and_when_the_patient_was_last_seen(time_s, seen):
    whereabouts = Whereabouts()
    whereabouts.note(person(0, name=PATIENT, zone=DOOR, camera="Hall"), [DOOR])
    whereabouts.note(person(1, name=PATIENT, **UNSEEN), [])
    whereabouts.note(person(2, name="Maria"), [])
    words = whereabouts.of_patient(time_s, None, " fell")
    assert words == f"The patient fell. {seen} at Door (camera: Hall)"


def test_the_phones_fall_and_long_lie_give_the_last_known_place():
    rules = AlarmRules()
    by_camera([person(0.5, name=PATIENT, zone=DOOR)], rules=rules)
    assert [detail for *_, detail in by_phone(*phone_fall(down_s=12), rules=rules)] == [
        "The patient, by the phone. Last seen 5 s earlier at Door (camera: a)",
        "The patient: not up since the fall. Last seen 13 s earlier at Door (camera: a)",
    ]


def test_not_moving_gives_the_place():
    rules = rules_with(motionless_min=1)
    details = [
        alarm.detail
        for time_s in range(70)
        for alarm in rules.check_motionless(time_s, None, None, person(time_s, zone=DOOR), ())
    ]
    assert details == ["The patient at Door (camera: a) has not moved for 1 min"]
