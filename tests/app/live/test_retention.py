import shutil
from pathlib import Path

import pytest

from app.live import retention as module
from app.live.retention import Retention
from core.storage.home_folder import HomeFolder
from core.storage.recordings.retention import protect
from core.storage.recordings.retention_file import load_retention_state
from core.storage.recordings.settings import RecordingSettings
from tests.clock import NOON_UTC_S, ManualClock
from tests.stored_recordings import DAY_S, label, remaining, store

HOUR_S = 3600
YEAR_S = 365 * DAY_S


class Run:
    """One run of the program, with a check every few hours."""

    def __init__(self, home, utc_s=NOON_UTC_S):
        self.clock = ManualClock(utc_s)
        self.kinds = []
        self.retention = Retention(home, self.clock, lambda kind, _: self.kinds.append(kind))

    def go(self, hours=0, keep_days=30, keep_gb=100):
        limits = RecordingSettings(keep_days=keep_days, keep_gb=keep_gb)
        self.retention.check(limits)
        while hours > 0:
            self.clock.advance(min(hours, 6) * HOUR_S)
            self.retention.check(limits)
            hours -= 6
        return self

    @property
    def warnings(self):
        return self.kinds.count("recordings_expiring")


@pytest.fixture(autouse=True)
def seldom_checked(monkeypatch):
    monkeypatch.setattr(module, "_MAX_COUNTED_S", 6 * HOUR_S)


@pytest.fixture
def home(tmp_path):
    return tmp_path


def test_a_new_home_has_no_age_limit_and_an_older_one_keeps_its_own(home):
    store(home, "old", 10 * YEAR_S)
    assert Run(home).go(48, RecordingSettings().keep_days).kinds == []
    old_home = HomeFolder(Path(__file__).parents[2] / "fixtures/0.1/home")
    assert old_home.load().recording.keep_days == 30


def test_a_home_opened_35_days_later_warns_once_and_deletes_a_day_after(home):
    store(home, "a", 36 * DAY_S)
    store(home, "b", 35 * DAY_S)
    run = Run(home).go(23.99)
    assert (run.kinds, remaining(home)) == (["recordings_expiring"], ["a", "b"])
    run.go(0.02)
    assert (run.kinds[1:], remaining(home)) == (["recording_deleted"] * 2, [])


def test_recordings_that_come_of_age_in_turn_are_warned_of_once_and_go_at_the_limit(home):
    store(home, "a", 29 * DAY_S - HOUR_S)
    store(home, "b", 28.5 * DAY_S)
    run = Run(home).go(0.99)
    assert run.warnings == 0
    assert run.go(0.02).warnings == 1
    assert (run.go(25).warnings, remaining(home)) == (1, ["b"])


def test_a_shorter_limit_is_warned_of_afresh(home):
    store(home, "a", 31 * DAY_S)
    store(home, "b", 20 * DAY_S)
    run = Run(home).go(12).go(13, keep_days=10)
    assert (run.warnings, remaining(home)) == (2, ["b"])


def test_the_day_of_warning_goes_on_after_a_restart_and_counts_only_time_that_ran(home):
    store(home, "old", 35 * DAY_S)
    Run(home).go(12)
    later = Run(home, NOON_UTC_S + 9 * DAY_S).go(5)
    later.clock.advance(9 * DAY_S)  # a suspend, of which six hours count here
    assert (later.go(0.9).kinds, remaining(home)) == ([], ["old"])
    assert later.go(0.2).kinds == ["recording_deleted"]


def test_a_damaged_state_file_starts_the_warning_again(home):
    store(home, "old", 35 * DAY_S)
    Run(home).go(23)
    (home / "retention.json").write_text("{")
    assert Run(home).go(23).kinds == ["recordings_expiring"]


@pytest.mark.parametrize("keep_days", [None, 60])
def test_a_lifted_or_longer_limit_withdraws_the_warning(home, keep_days):
    store(home, "old", 35 * DAY_S)
    run = Run(home).go(23)
    assert load_retention_state(home).is_warned_of("old", 30)
    assert not load_retention_state(home).is_warned_of("old", keep_days)
    run.go(2, keep_days).go(23)
    assert run.kinds == ["recordings_expiring"] * 2


@pytest.mark.parametrize("jump_s", [YEAR_S, -YEAR_S])
def test_a_clock_that_is_set_midway_deletes_nothing_however_long_it_stays_wrong(home, jump_s):
    store(home, "recent", DAY_S)
    run = Run(home).go(1)
    run.clock.jump(jump_s)
    run.go(48)
    run.clock.jump(-jump_s)
    assert run.go(48).kinds == []


def test_a_clock_that_is_a_year_ahead_at_the_start_deletes_nothing_once_corrected(home):
    store(home, "recent", DAY_S)
    run = Run(home, NOON_UTC_S + YEAR_S).go(23)
    run.clock.jump(-YEAR_S)
    run.go(48)
    assert remaining(home) == ["recent"]
    assert not load_retention_state(home).is_warned_of("recent", 30)


def test_a_recording_dated_before_an_earlier_one_ages_by_running_time(home):
    store(home, "first", 4 * DAY_S, number=1)
    store(home, "clock set back", YEAR_S, number=2)
    Run(home).go(48, keep_days=3)
    assert remaining(home) == ["clock set back"]
    Run(home).go(23, keep_days=3)
    assert remaining(home) == ["clock set back"]
    Run(home).go(2, keep_days=3)
    assert remaining(home) == []


def test_a_recording_made_before_a_slow_clock_was_corrected_is_not_taken_for_old(home):
    run = Run(home, NOON_UTC_S - YEAR_S)
    store(home, "the very first", YEAR_S)
    run.go(1).clock.jump(YEAR_S)
    run.go(1)
    assert Run(home, NOON_UTC_S + DAY_S).go(48).kinds == []


def test_a_recording_dated_in_the_future_still_expires(home):
    store(home, "clock ahead", -YEAR_S)
    Run(home).go(49, keep_days=2)
    assert remaining(home) == []


@pytest.mark.parametrize(
    ("keep_gb", "kept"), [(3.001e-6, "abc"), (2.999e-6, "bc"), (1.999e-6, "c"), (0.999e-6, "")]
)
def test_by_size_the_first_made_go_first_whatever_their_dates(home, keep_gb, kept):
    store(home, "a", -YEAR_S, number=1)
    store(home, "b", 10, number=2)
    store(home, "c", YEAR_S, number=3)
    run = Run(home).go(keep_days=None, keep_gb=keep_gb)
    assert remaining(home) == list(kept)
    assert not run.retention.is_over_limit


def test_protected_and_labelled_recordings_outlast_both_limits_unwarned_but_count(home):
    protect(store(home, "protected", 90 * DAY_S), True)
    label(store(home, "labelled", 80 * DAY_S))
    store(home, "new", 10)
    run = Run(home).go(48, keep_gb=1.9e-6)
    assert (run.warnings, remaining(home)) == (0, ["labelled", "protected"])
    assert run.retention.is_over_limit


def test_a_folder_that_is_not_plainly_one_of_the_homes_recordings_is_never_deleted(home):
    (store(home, "damaged", 90 * DAY_S) / "recording.json").write_text("{")
    (store(home, "foreign", 90 * DAY_S) / "recording.json").unlink()
    archived = shutil.move(store(home, "linked", 90 * DAY_S), home / "archive")
    (home / "recordings/linked").symlink_to(archived)
    Run(home).go(48, keep_gb=1e-9)
    assert remaining(home) == ["damaged", "foreign", "linked"]
    assert (archived / "0001.mcap").exists()
