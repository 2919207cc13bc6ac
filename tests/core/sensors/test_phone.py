from pathlib import Path

import numpy as np
import pytest

from core.errors import InputError
from core.sensors.phone import Samples, checked_rate_hz, require_fast_enough


def samples_at(time_s):
    return Samples(np.asarray(time_s, float), np.zeros((len(time_s), 3)))


def rate_of(time_s):
    return checked_rate_hz(Path("phone.csv"), samples_at(time_s))


def test_freezing_needs_20_hz_less_a_tenth():
    require_fast_enough("the phone", 18.0)
    with pytest.raises(InputError, match="too low to see trembling"):
        require_fast_enough("the phone", 17.9)


@pytest.mark.parametrize(("read_hz", "refused_hz"), [(5.1, 4.9), (1099, 1101)])
def test_a_file_is_read_from_5_to_1100_hz(read_hz, refused_hz):
    assert rate_of(np.arange(100) / read_hz) == pytest.approx(read_hz)
    with pytest.raises(InputError, match="its rate is"):
        rate_of(np.arange(100) / refused_hz)


def test_a_gap_does_not_lower_the_rate():
    time_s = np.arange(100) / 50
    assert rate_of([*time_s, *(time_s + 60)]) == pytest.approx(50)


def test_repeated_and_backward_times_are_dropped():
    assert samples_at([1, 2, 2, 5, 3, 4, 6]).after(1).time_s.tolist() == [2, 5, 6]
