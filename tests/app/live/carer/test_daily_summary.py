import datetime

from app.live.carer.daily_summary import SummarySchedule
from tests.clock import NOON_UTC_S

HOUR_S = 3600
DAY_S = 24 * HOUR_S


def periods(days, clock_error_s=lambda _: 0, start_s=NOON_UTC_S, hour=9):
    schedule = SummarySchedule(())
    due = (
        schedule.take_due(start_s + now_s + clock_error_s(now_s), now_s, hour, "Europe/Madrid")
        for now_s in range(0, days * DAY_S, 60)
    )
    return [period for period in due if period]


def test_a_clock_that_is_briefly_a_year_ahead_changes_nothing():
    assert len(periods(3)) == 3
    assert periods(3, lambda now_s: 365 * DAY_S if 0 < now_s < 600 else 0) == periods(3)


def test_a_clock_that_was_wrong_for_longer_silences_no_later_day():
    assert periods(3, lambda now_s: 365 * DAY_S if 0 < now_s < HOUR_S else 0)[1:] == periods(3)


def test_a_clock_that_is_set_back_repeats_no_day():
    assert periods(3, lambda now_s: -DAY_S if now_s > DAY_S else 0) == periods(2)


def test_after_days_asleep_only_the_last_day_is_reported():
    assert periods(1, lambda now_s: 4 * DAY_S if now_s else 0) == periods(5)[-2:]


def test_an_hour_that_is_skipped_or_comes_twice_gives_one_summary_and_leaves_no_time_out():
    for month, day, hours in ((3, 27, 23), (10, 30, 25)):
        start = datetime.datetime(2027, month, day, 12, tzinfo=datetime.UTC)
        first, second = periods(2, start_s=start.timestamp(), hour=2)
        assert first.end_utc_s == second.start_utc_s
        assert second.end_utc_s - first.start_utc_s == (24 + hours) * HOUR_S
