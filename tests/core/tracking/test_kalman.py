import numpy as np
import pytest

from core.tracking.kalman import PositionFilter

START_M = np.array([1.0, 2.0])


class TextbookFilter:
    """The same filter in matrix form. The state's rows are position and velocity."""

    def __init__(self, position_m, sd_m):
        self.state = np.array([position_m, (0.0, 0.0)])
        self.covariance = np.diag([sd_m**2, 1.0])

    def predict(self, dt):
        transition = np.array([[1, dt], [0, 1]])
        noise = 0.6 * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        self.state = transition @ self.state
        self.covariance = transition @ self.covariance @ transition.T + noise

    def correct(self, measured_m, sd_m):
        gain = self.covariance[:, 0] / (self.covariance[0, 0] + sd_m**2)
        self.state = self.state + np.outer(gain, measured_m - self.state[0])
        self.covariance = self.covariance - np.outer(gain, self.covariance[0])


def after_walking(velocity_m_s, rate_hz=10):
    position_filter = PositionFilter(START_M, 0.03)
    for frame in range(1, 3 * rate_hz + 1):
        position_filter.predict(1 / rate_hz)
        position_filter.correct(START_M + np.multiply(velocity_m_s, frame / rate_hz), 0.03)
    return position_filter


def test_it_agrees_with_the_matrix_form_at_uneven_intervals():
    random = np.random.default_rng(0)
    ours = PositionFilter(START_M, 0.05)
    textbook = TextbookFilter(START_M, 0.05)
    for _ in range(30):
        elapsed_s = random.uniform(0.02, 0.7)
        measured_m = random.normal(START_M, 0.3)
        sd_m = random.uniform(0.02, 0.1)
        for position_filter in (ours, textbook):
            position_filter.predict(elapsed_s)
            position_filter.correct(measured_m, sd_m)
        assert np.allclose([ours.position_m, ours.velocity_m_s], textbook.state)
        assert ours.position_variance_m2 == pytest.approx(textbook.covariance[0, 0])


@pytest.mark.parametrize("rate_hz", [3, 30])
def test_a_steady_walk_gives_its_velocity_and_is_extrapolated(rate_hz):
    position_filter = after_walking((0.8, -0.3), rate_hz)
    assert position_filter.velocity_m_s == pytest.approx((0.8, -0.3), abs=0.005)
    position_filter.predict(1.0)
    assert position_filter.position_m == pytest.approx((4.2, 0.8), abs=0.005)


def test_two_equally_precise_positions_are_averaged():
    position_filter = PositionFilter(START_M, 0.1)
    position_filter.correct(np.array([2.0, 4.0]), 0.1)
    assert position_filter.position_m == pytest.approx((1.5, 3.0))
    assert position_filter.position_variance_m2 == pytest.approx(0.005)


def test_after_a_halt_it_stays_put_and_knows_as_little_of_the_velocity_as_a_new_filter():
    halted = after_walking((0.8, -0.3))
    halted.halt()
    new = PositionFilter(halted.position_m, halted.position_variance_m2**0.5)
    for position_filter in (halted, new):
        position_filter.predict(0.5)
    assert halted.position_m == pytest.approx((3.4, 1.1), abs=0.005)
    assert halted.position_variance_m2 == pytest.approx(new.position_variance_m2)


@pytest.mark.parametrize(("sd_m", "halted_sd_m"), [(0.49, 0.49), (0.51, 0.5)])
def test_a_halt_caps_the_uncertainty_at_half_a_metre(sd_m, halted_sd_m):
    position_filter = PositionFilter(START_M, sd_m)
    position_filter.halt()
    assert position_filter.position_variance_m2 == pytest.approx(halted_sd_m**2)
