import datetime

import pytest

from core.reporting.statistics import Tally
from core.reporting.unusual import Change, unusual_days
from tests.core.reporting.rows import DAY

USUAL_M_S = [1.0, 1.02, 0.98, 1.01, 0.99] * 3


def flagged(speeds_m_s, *, last_monitored_h=8.0, normal=(), last_after_days=0):
    """The changes by day, counted from 0, when walking speed is all that was measured."""
    days = [DAY + datetime.timedelta(number) for number in range(len(speeds_m_s))]
    days[-1] += datetime.timedelta(last_after_days)
    figures = {
        day: Tally().figures() | {"monitored_h": 8.0, "speed_m_s": speed_m_s}
        for day, speed_m_s in zip(days, speeds_m_s, strict=True)
    }
    figures[days[-1]]["monitored_h"] = last_monitored_h
    changes = unusual_days(figures, days, [days[number] for number in normal])
    return {days.index(day): changes[day] for day in changes}


def test_a_slow_day_is_flagged_with_its_value_and_the_usual_one():
    assert flagged([*USUAL_M_S, 0.7]) == {15: [Change("speed_m_s", 0.7, 1.0)]}


@pytest.mark.parametrize(("speed_m_s", "days"), [(0.9, [15]), (0.97, []), (1.1, []), (1.15, [15])])
def test_a_trifle_is_not_flagged_even_after_identical_days(speed_m_s, days):
    assert list(flagged([1.0] * 15 + [speed_m_s])) == days


@pytest.mark.parametrize(("days_before", "days"), [(12, []), (13, [13])])
def test_the_fourteenth_day_is_the_first_that_can_be_flagged(days_before, days):
    assert list(flagged([*USUAL_M_S[:days_before], 0.7])) == days


@pytest.mark.parametrize(("monitored_h", "days"), [(2.99, []), (3.0, [15])])
def test_a_day_needs_three_hours_of_monitoring_to_be_judged(monitored_h, days):
    assert list(flagged([*USUAL_M_S, 0.7], last_monitored_h=monitored_h)) == days


@pytest.mark.parametrize(("pause_days", "days"), [(49, [15]), (50, [])])
def test_a_day_needs_eleven_others_in_the_60_days_before_it(pause_days, days):
    assert list(flagged([*USUAL_M_S, 0.7], last_after_days=pause_days)) == days


def test_a_lasting_change_does_not_become_usual_by_itself():
    assert list(flagged(USUAL_M_S + [0.7] * 20)) == list(range(15, 35))


@pytest.mark.parametrize(("speed_m_s", "days"), [(0.68, []), (0.65, [16]), (1.4, [16])])
def test_a_day_called_normal_excuses_its_like_but_not_a_worse_or_opposite_one(speed_m_s, days):
    assert list(flagged([*USUAL_M_S, 0.7, speed_m_s], normal=[15])) == days


def test_a_change_is_worded_with_its_direction_and_unit():
    slower = Change("speed_m_s", 0.704, 0.951)
    quicker = Change("cadence_per_min", 118.4, 101.2)
    assert str(slower) == "Walking speed was lower: 0.7 m/s, against a usual 0.95"
    assert str(quicker) == "Cadence was higher: 118 a minute, against a usual 101"
