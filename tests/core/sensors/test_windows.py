import numpy as np
import pytest

from core.sensors.resampling import Run
from core.sensors.windows import Windows


def ramp(first_tick, count, gap_s=None):
    """Every channel holds the number of its tick."""
    ticks = np.arange(first_tick, first_tick + count, dtype=float)
    return Run(first_tick, np.tile(ticks[:, None], 9), gap_s)


def times_s(windows, run):
    return [time_s for time_s, _ in windows.push(run)]


def test_windows_end_on_the_quarter_seconds_of_the_phones_clock():
    assert times_s(Windows(2), ramp(645, 210)) == [12.75, 13.0, 13.25]


@pytest.mark.parametrize(("first_tick", "first_decision_s"), [(1, 2.5), (2, 2.75)])
def test_the_first_decision_waits_for_160_samples(first_tick, first_decision_s):
    assert times_s(Windows(4), ramp(first_tick, 200))[0] == first_decision_s


def test_a_window_holds_the_latest_accelerations_up_to_its_own_time():
    window = dict(Windows(4).push(ramp(0, 400)))[5.0]
    assert window.shape == (256, 3)
    assert window[:, 0].tolist() == list(range(65, 321))


def test_the_mean_stands_in_for_what_came_before_the_signal():
    window = dict(Windows(4).push(ramp(0, 170)))[2.5]
    assert window[:, 0].tolist() == [80] * 95 + list(range(161))


def test_after_a_gap_the_wait_starts_again_and_no_window_reaches_back():
    windows = Windows(4)
    windows.push(ramp(0, 400))
    after = dict(windows.push(ramp(640, 170, gap_s=(6.25, 10.0))))
    assert list(after) == [12.5]
    assert after[12.5].min() == 640


@pytest.mark.parametrize("batch", [1, 25, 300])
def test_a_signal_in_pieces_gives_the_same_windows_as_in_one_go(batch):
    whole = dict(Windows(4).push(ramp(3, 600)))
    windows = Windows(4)
    pieces = [pair for tick in range(3, 603, batch) for pair in windows.push(ramp(tick, batch))]
    assert [time_s for time_s, _ in pieces] == list(whole)
    assert all(np.array_equal(window, whole[time_s]) for time_s, window in pieces)
