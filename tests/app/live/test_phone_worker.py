import numpy as np
import pytest

from app.live.phone_worker import LinkWorker
from core.sensors.health import Grade
from core.sensors.phones.link import PhoneLink
from tests.signals import vertical


@pytest.fixture
def worker(clock, stopping):
    return LinkWorker(PhoneLink(), clock, lambda samples: None, stopping)


def stream(worker, system, rate_hz, for_s, late_s=0.0):
    for _ in range(round(for_s * rate_hz)):
        system.advance(1 / rate_hz)
        worker.link.deliver(vertical(np.array([system.steady_s() - late_s])))
    return worker.health()


def test_until_it_connects_the_phone_is_waited_for_or_the_links_problem_is_shown(worker):
    assert worker.health().problem == "waiting for it to connect"
    worker.link.problem = "the port is taken"
    worker.link.refused = 3
    assert (worker.health().problem, worker.health().dropped) == ("the port is taken", 3)


@pytest.mark.parametrize(
    ("rate_hz", "for_s", "problem"),
    [
        (17, 2, ""),
        (15, 2, "too slow to see freezing: 15 Hz, where 20 is needed"),
        (10, 0.9, ""),
        (10, 1.1, "too slow to see freezing: 10 Hz, where 20 is needed"),
    ],
)
def test_under_16_hz_is_too_slow_once_a_second_has_come(worker, system, rate_hz, for_s, problem):
    assert stream(worker, system, rate_hz, for_s).problem == problem


def test_samples_more_than_two_seconds_late_make_the_phone_poor(worker, system):
    assert stream(worker, system, 50, 1, late_s=2.2).problem == "its samples arrive 2 s late"
    assert stream(worker, system, 50, 1, late_s=1.9).grade is Grade.GOOD
