import pytest

from app.live.deliveries import Deliveries
from app.live.worker import Worker
from core.errors import InputError, SensorLost
from core.sensors.health import Grade, Health


class Sensor(Worker):
    """Delivers eight times a second, unless it is told to be silent or to raise."""

    is_silent = False
    error = None
    problem = ""

    def _work(self):
        while not self._sleep(0.125):
            if self.error:
                raise self.error
            if not self.is_silent:
                self._note_delivery(self._clock.now_s() - 0.5)

    def _problem(self):
        return self.problem


@pytest.fixture
def sensor(clock, system, stopping):
    sensor = Sensor("Hall", clock, stopping)
    sensor.start()
    system.wait_for_sleepers()
    return sensor


def condition(worker):
    health = worker.health()
    return health.grade, health.problem


def test_a_sensor_is_starting_then_good_and_poor_while_it_has_a_problem(sensor, system):
    assert sensor.health() == Health("Hall", Grade.STARTING)
    system.run(1)
    assert sensor.health() == Health("Hall", Grade.GOOD, rate_hz=8, delay_s=0.5)
    sensor.problem = "dusty"
    assert sensor.health() == Health("Hall", Grade.POOR, "dusty", rate_hz=8, delay_s=0.5)


def test_more_than_two_seconds_of_silence_is_down_and_then_counts_as_a_gap(sensor, system):
    system.run(1)
    sensor.is_silent = True
    system.run(2)
    assert condition(sensor) == (Grade.GOOD, "")
    system.run(0.125)
    assert sensor.health() == Health("Hall", Grade.DOWN, "silent for 2 s", delay_s=0.5)
    sensor.problem = "dusty"
    assert condition(sensor) == (Grade.DOWN, "silent for 2 s: dusty")
    sensor.is_silent = False
    system.run(0.25)
    assert (sensor.health().gaps, sensor.health().rate_hz) == (1, 8)


def test_after_an_unexpected_error_it_restarts_and_shows_that_for_ten_seconds(
    sensor, system, caplog
):
    system.run(1)
    sensor.error = KeyError("x")
    system.run(0.125)
    sensor.error = None
    system.run(9.875)
    assert condition(sensor) == (Grade.POOR, "restarted after KeyError('x')")
    system.run(0.125)
    assert condition(sensor) == (Grade.GOOD, "")
    assert caplog.messages == ["Hall failed, and restarts"]


def test_a_lost_sensor_is_tried_again_each_second_and_is_good_with_its_next_delivery(
    sensor, system
):
    sensor.error = SensorLost("unplugged")
    system.run(0.125)
    assert condition(sensor) == (Grade.DOWN, "unplugged")
    assert sensor.prepared.is_set()
    sensor.error = None
    system.run(1)
    assert condition(sensor) == (Grade.DOWN, "unplugged")
    system.run(0.125)
    assert condition(sensor) == (Grade.GOOD, "")


def test_bad_input_ends_the_worker_and_shows_for_good(sensor, system):
    sensor.error = InputError("a.csv", "it is cut", "Copy it again")
    system.run(0.125)
    system.advance(100)
    assert sensor.ended and sensor.prepared.is_set()
    assert condition(sensor) == (Grade.DOWN, "a.csv: it is cut. Copy it again.")


def test_a_worker_that_is_stopped_has_ended_without_a_fault(sensor, stopping):
    assert not sensor.ended
    stopping.set()
    sensor.join()
    assert condition(sensor) == (Grade.ENDED, "")


@pytest.mark.parametrize(("apart_s", "count", "gaps"), [(2.5, 5, 0), (2.6, 5, 1), (7, 50, 0)])
def test_a_batch_is_no_gap_if_its_samples_could_fill_the_time(apart_s, count, gaps):
    deliveries = Deliveries()
    deliveries.add(10, 10, 1)
    deliveries.add(10 + apart_s, 10, count)
    assert (deliveries.gaps, deliveries.delay_s) == (gaps, 0)


def test_the_rate_is_that_of_the_last_two_seconds():
    deliveries = Deliveries()
    for time_s, count in ((0, 1), (1, 500), (2, 30), (2.5, 10), (3, 20)):
        deliveries.add(time_s, time_s, count)
    assert deliveries.rate_hz() == 30
    assert deliveries.rate_hz(min_span_s=2) == 0
