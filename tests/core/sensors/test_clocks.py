import numpy as np
import pytest

from core.sensors.clocks import ClockMap
from core.sensors.phones.pairing import Pairing


@pytest.mark.parametrize(("two_way", "within_s"), [(True, 0.005), (False, 0.015)])
def test_offset_and_drift_are_found_through_uneven_delays(two_way, within_s):
    random, clock, errors_s = np.random.default_rng(0), ClockMap(), []
    true = lambda device_s: 5000 + device_s * (1 + 200e-6)  # noqa: E731
    for device_s in np.arange(0, 600, 0.2):
        there_s, back_s = 0.003 + random.exponential(0.04, 2)
        if two_way:
            clock.observe_round_trip(
                device_s, true(device_s) + there_s, device_s + there_s + back_s
            )
        else:
            clock.observe_arrival(device_s, true(device_s) + there_s)
        errors_s.append(clock.to_ours(np.array([device_s]))[0] - true(device_s))
    assert np.abs(errors_s[500:]).max() < within_s
    assert clock.drift == pytest.approx(200e-6, abs=30e-6)
    assert np.abs(np.diff(errors_s)).max() < 0.021 * 0.2


def test_a_clock_that_jumps_is_followed_at_once():
    clock = ClockMap()
    clock.observe_round_trip(10, 110.01, 10.02)
    clock.observe_round_trip(11, 400.01, 11.02)
    assert clock.to_ours(np.array([11.0]))[0] == pytest.approx(400)


def test_only_the_computer_on_which_pairing_was_turned_on_listens_to_the_network():
    assert Pairing().listen_on == Pairing(open_on="another computer").listen_on == "127.0.0.1"
    assert Pairing().opened(True).listen_on != "127.0.0.1"
    assert Pairing().token != Pairing().token and not Pairing().admits("é\ud800")


def test_a_long_backlog_that_arrives_at_once_does_not_move_the_offset():
    clock = ClockMap()
    clock.observe_arrival(0.0, 1000.0)
    for device_s in range(10, 300, 10):
        clock.observe_arrival(device_s, 1300 + device_s / 1000)
        assert abs(clock.offset_s(device_s) - 1000) < 0.2
