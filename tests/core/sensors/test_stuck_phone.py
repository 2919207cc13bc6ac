import numpy as np
import pytest

from core.sensors.phone import Samples
from core.sensors.stuck_phone import StuckPhoneDetector
from tests.signals import as_chrome_sends, on_a_table


def stuck_since_s(samples, time_s, batch=1000):
    detector = StuckPhoneDetector()
    arrived = samples[samples.time_s < time_s + 0.1]
    for start in range(0, len(arrived), batch):
        detector.push(arrived[start : start + batch])
    return detector.stuck_since_s(time_s)


@pytest.mark.parametrize("batch", [1, 7, 1000])
def test_three_seconds_without_a_change_is_stuck_until_the_next_one(batch):
    samples = on_a_table(10)
    samples.acc_m_s2[100:400] = samples.acc_m_s2[100]
    samples.gyr_rad_s[100:400] = samples.gyr_rad_s[100]
    found = [stuck_since_s(samples, time_s, batch) for time_s in (4.75, 5, 7.75, 8)]
    assert found == [None, 2, 2, None]


@pytest.mark.parametrize(
    ("acc", "gyr", "is_stuck"),
    [
        ((0.13, 0.2, 9.81), None, True),
        ((0, 0, 0), None, True),
        ((0.1, 0.2, 9.8), (0, 0, 0), True),
        ((0.1, 0.2, 9.8), None, False),
    ],
)
def test_constants_are_stuck_unless_a_browser_without_a_gyroscope_rounded_them(acc, gyr, is_stuck):
    rotation = np.tile(gyr, (250, 1)) if gyr else None
    samples = Samples(np.arange(250) / 50, np.tile(acc, (250, 1)), rotation)
    assert (stuck_since_s(samples, 4) is not None) == is_stuck


def test_a_browser_on_a_table_is_not_stuck_while_its_gyroscope_flickers():
    assert stuck_since_s(as_chrome_sends(on_a_table(6, 0.006)), 5) is None


def test_a_coarse_sensor_that_seldom_changed_before_is_at_rest():
    acc = np.tile([0.15, 0.0, 9.81], (500, 1))
    acc[:200:25, 0] = 0.3
    assert stuck_since_s(Samples(np.arange(500) / 50, acc), 9) is None
