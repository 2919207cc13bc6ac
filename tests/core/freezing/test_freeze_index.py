import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.outputs import Decision
from core.pipeline import Pipeline
from core.sensors.phone import Samples
from tests.signals import vertical


def decisions(samples):
    return [output for output in Pipeline().add_samples(samples) if isinstance(output, Decision)]


def medians(samples):
    return np.median([(d.freeze_index, d.band_power_m2_s4) for d in decisions(samples)], axis=0)


@pytest.mark.parametrize("rate_hz", [20, 33, 60, 128, 500])
def test_index_and_power_are_the_same_at_any_rate_with_jitter(rate_hz):
    jitter = np.random.default_rng(0).uniform(-0.15, 0.15, 10 * rate_hz)
    samples = vertical((np.arange(10 * rate_hz) + jitter) / rate_hz, (1.6, 0.5), (6.0, 1.0))
    assert medians(samples) == pytest.approx((4.0, 0.625), rel=0.1)


def test_it_does_not_matter_how_the_phone_is_turned_and_only_vertical_movement_counts():
    samples = vertical(np.arange(1000) / 100, (1.6, 0.5), (6.0, 1.0))
    swaying = samples.acc_m_s2 + np.outer(np.sin(2 * np.pi * 2 * samples.time_s), (3, 0, 0))
    turned = Rotation.from_euler("xyz", (70, -30, 10), degrees=True).apply(swaying)
    assert medians(Samples(samples.time_s, turned)) == pytest.approx(medians(samples), rel=1e-3)


def test_fast_vibration_does_not_alias_into_the_freeze_band():
    assert medians(vertical(np.arange(5000) / 500, (59.0, 2.0)))[1] < 1e-3


def test_standing_still_has_a_high_index_but_is_no_freeze():
    made = decisions(vertical(np.arange(1000) / 100, (6.0, 0.05)))
    assert all(d.freeze_index > 10 and not d.moore_bachlin and not d.freezing for d in made)


def test_decisions_come_four_times_a_second_on_the_phones_own_clock():
    times_s = [d.time_s for d in decisions(vertical(1.7e9 + 0.1 + np.arange(600) / 100, (2, 1)))]
    assert times_s[0] == 1.7e9 + 2.75 and set(np.diff(times_s)) == {0.25}
