import datetime
import zoneinfo
from contextlib import closing

import pytest

from core.errors import InputError
from core.reporting.history import History, load_history
from core.storage.event_log import EventLog
from tests.core.reporting.rows import DAY, MIDNIGHT_S


def log(home, days_after, kind="quarter", source="live"):
    with closing(EventLog(home, source)) as events:
        events.add(MIDNIGHT_S + days_after * 86400, kind, source)


@pytest.mark.parametrize(("monitored_days", "length"), [(6, 7), (8, 8), (28, 28), (29, 28)])
def test_the_usual_period_is_the_last_one_to_four_weeks(tmp_path, monitored_days, length):
    log(tmp_path, 1 - monitored_days)
    log(tmp_path, 0)
    days = load_history(tmp_path, "UTC", None, None).days
    assert len(days) == length
    assert days[-1] == DAY


@pytest.mark.parametrize(("accepted", "refused"), [(1, 0), (366, 367)])
def test_a_period_lasts_from_1_to_366_days(tmp_path, accepted, refused):
    log(tmp_path, 0)
    history = load_history(tmp_path, "UTC", DAY, DAY + datetime.timedelta(accepted - 1))
    assert len(history.days) == accepted
    with pytest.raises(InputError, match="no period"):
        load_history(tmp_path, "UTC", DAY, DAY + datetime.timedelta(refused - 1))


def test_the_60_days_before_the_period_are_loaded_but_are_not_within_it(tmp_path):
    for days_after in (-60.5, -60, 0, 0.5, 1):
        log(tmp_path, days_after)
    history = load_history(tmp_path, "UTC", DAY, DAY)
    assert [(row.utc_s - MIDNIGHT_S) / 86400 for row in history.rows["quarter"]] == [-60, 0, 0.5]
    assert len(history.within("quarter")) == 2


def test_simulated_rows_are_reported_only_until_there_are_live_ones(tmp_path):
    def sources():
        history = load_history(tmp_path, "UTC", DAY, DAY)
        return history.is_live, {row.detail for row in history.within("quarter", "medication")}

    log(tmp_path, 0, source="simulated")
    log(tmp_path, 0, source="played")
    log(tmp_path, 0, "medication", "entered")
    assert sources() == (False, {"simulated", "played", "entered"})
    log(tmp_path, 0)
    assert sources() == (True, {"live", "entered"})


def test_a_log_without_monitored_time_is_refused(tmp_path):
    log(tmp_path, 0, "medication", "entered")
    with pytest.raises(InputError, match="nothing has been monitored"):
        load_history(tmp_path, "UTC", None, None)


@pytest.mark.parametrize(
    ("day", "hours"), [("2026-03-28", 24), ("2026-03-29", 23), ("2026-10-25", 25)]
)
def test_a_day_on_which_the_clocks_change_has_an_hour_less_or_more(day, hours):
    days = [datetime.date.fromisoformat(day)]
    assert len(History(zoneinfo.ZoneInfo("Europe/Amsterdam"), days, {}, True).hours_s) == hours
