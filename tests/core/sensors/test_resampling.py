import numpy as np
import pytest

from core.sensors.phone import Samples
from core.sensors.resampling import Resampler


def sine(time_s, frequency_hz=2.0):
    time_s = np.asarray(time_s, float)
    return Samples(time_s, np.outer(np.sin(2 * np.pi * frequency_hz * time_s), [1, 2, 3]))


def settled(samples):
    """The ticks' times and x accelerations, without the first second."""
    (run,) = Resampler().push(samples)
    time_s = (run.first_tick + np.arange(len(run.channels))) / 64
    return time_s[64:], run.acc_m_s2[64:, 0]


def test_ticks_are_the_64ths_of_a_second_between_the_first_sample_and_the_last():
    (run,) = Resampler().push(sine(np.linspace(10.01, 11.01, 51)))
    assert run.first_tick == 641
    assert len(run.channels) == 64
    assert run.gap_s is None


def test_steady_readings_pass_unchanged_and_an_absent_sensor_stays_absent():
    acc = np.tile([0.5, -1.0, 9.8], (100, 1))
    gyr = np.tile([0.1, 0.2, 0.3], (100, 1))
    (run,) = Resampler().push(Samples(np.arange(100) / 50, acc, gyr))
    assert np.allclose(run.acc_m_s2, [0.5, -1.0, 9.8])
    assert np.allclose(run.channels[:, 3:6], [0.1, 0.2, 0.3])
    assert np.isnan(run.channels[:, 6:]).all()


@pytest.mark.parametrize(("rate_hz", "lag_s"), [(25, 0.12), (50, 0.06), (100, 0.06), (400, 0.06)])
def test_the_signal_lags_by_three_samples_and_at_least_60_ms(rate_hz, lag_s):
    time_s, acc = settled(sine(np.arange(4 * rate_hz) / rate_hz))
    assert acc == pytest.approx(np.sin(2 * np.pi * 2 * (time_s - lag_s)), abs=0.02)


@pytest.mark.parametrize(("frequency_hz", "amplitude"), [(8, 1.0), (15, 1.0), (40, 0.0), (59, 0.0)])
def test_trembling_passes_and_what_would_alias_does_not(frequency_hz, amplitude):
    _, acc = settled(sine(np.arange(1000) / 200, frequency_hz))
    assert np.sqrt(2) * acc.std() == pytest.approx(amplitude, abs=0.03)


def test_jitter_and_lost_samples_hardly_distort_the_signal():
    jittered_s = np.arange(400) / 100 + np.random.default_rng(0).uniform(-0.002, 0.002, 400)
    time_s, acc = settled(sine(np.delete(jittered_s, [150, 230, 310])))
    assert acc == pytest.approx(np.sin(2 * np.pi * 2 * (time_s - 0.06)), abs=0.06)


def test_a_tick_uses_no_sample_captured_after_it():
    calm = sine(np.arange(200) / 50)
    jolted = sine(calm.time_s)
    jolted.acc_m_s2[calm.time_s > 2] += 50
    (calm_run,) = Resampler().push(calm)
    (jolted_run,) = Resampler().push(jolted)
    assert np.array_equal(calm_run.acc_m_s2[:129], jolted_run.acc_m_s2[:129])
    assert not np.allclose(calm_run.acc_m_s2[129:135], jolted_run.acc_m_s2[129:135])


@pytest.mark.parametrize("batch", [1, 7, 333])
def test_a_signal_in_pieces_gives_the_same_as_in_one_go(batch):
    samples = sine(np.cumsum(np.random.default_rng(1).uniform(0.01, 0.03, 500)))
    (whole,) = Resampler().push(samples)
    resampler = Resampler()
    runs = [run for at in range(0, 500, batch) for run in resampler.push(samples[at : at + batch])]
    assert np.array_equal(np.vstack([run.acc_m_s2 for run in runs]), whole.acc_m_s2)


@pytest.mark.parametrize(
    ("resumed_s", "first_tick", "gap_s"), [(1.5, 65, None), (1.51, 97, (1.0, 1.51))]
)
def test_half_a_second_between_batches_is_bridged_and_more_is_a_gap(resumed_s, first_tick, gap_s):
    resampler = Resampler()
    resampler.push(sine(np.linspace(0, 1, 51)))
    (run,) = resampler.push(sine(np.linspace(resumed_s, 3, 76)))
    assert run.first_tick == first_tick
    assert run.gap_s == gap_s


@pytest.mark.parametrize(("resumed_s", "gaps_s"), [(1.5, [None]), (1.51, [None, (1.0, 1.51)])])
def test_a_silence_of_over_half_a_second_splits_a_batch(resumed_s, gaps_s):
    time_s = np.concatenate([np.linspace(0, 1, 51), np.linspace(resumed_s, 3, 76)])
    assert [run.gap_s for run in Resampler().push(sine(time_s))] == gaps_s


def test_nothing_from_before_a_gap_leaks_into_the_run_after_it():
    resampler = Resampler()
    resampler.push(Samples(np.linspace(0, 1, 51), np.full((51, 3), 100.0)))
    (run,) = resampler.push(Samples(np.linspace(2, 3, 51), np.ones((51, 3))))
    assert np.allclose(run.acc_m_s2, 1)


def test_an_empty_batch_gives_no_run():
    assert Resampler().push(sine([])) == []
