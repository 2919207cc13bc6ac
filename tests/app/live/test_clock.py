import pytest

from app.live.clock import SessionClock
from tests.clock import NOON_UTC_S


def test_a_played_clock_stands_at_the_recordings_start_until_it_is_started(system):
    clock = SessionClock(40.0, speed=4, system=system)
    system.advance(10)
    assert (clock.now_s(), clock.is_running, clock.shift_s) == (40, False, 0)
    clock.start()
    system.advance(2)
    assert (clock.now_s(), clock.is_running) == (48, True)
    assert clock.utc_s(44) == NOON_UTC_S + 11


def test_negative_recorded_times_are_shifted_by_whole_seconds_to_after_zero(system):
    clock = SessionClock(-2.5, system=system)
    assert (clock.start_s, clock.shift_s) == (0, 3)


def test_a_live_clock_is_the_computers_and_cannot_be_hurried(system):
    clock = SessionClock(40.0, speed=4, live=True, system=system)
    system.advance(10)
    assert clock.now_s() == NOON_UTC_S + 10
    clock.start()
    system.advance(2)
    assert (clock.now_s(), clock.shift_s) == (NOON_UTC_S + 12, NOON_UTC_S - 40)


def test_setting_the_computers_clock_moves_dates_and_not_capture_times(clock, system):
    system.jump(3600)
    assert clock.now_s() == NOON_UTC_S
    assert clock.utc_s(NOON_UTC_S - 5) == pytest.approx(NOON_UTC_S + 3595, abs=1e-6)


def test_waiting_says_whether_the_moment_came_or_the_session_stopped(clock, stopping):
    assert clock.wait_until(NOON_UTC_S, stopping)
    stopping.set()
    assert not clock.wait_until(NOON_UTC_S + 1, stopping)
