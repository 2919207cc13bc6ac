"""Which way a person faces (Takač, 2014, chapter 6).

The thesis resets the gyroscope's offset whenever an eight-way classifier and the direction of
travel agree. Here both are likelihoods in a Bayes filter over the circle. That gives a continuous
angle with its uncertainty, keeps front and back apart, and recovers from a slipped phone.
"""

import math

import numpy as np

from core.arrays import Array
from core.models import Model, load_model, log_softmax
from core.tracking.track import Body, Track

_BINS = 120
_ANGLES_DEG = np.arange(_BINS) * 360 / _BINS
_UNIT = np.exp(1j * np.radians(_ANGLES_DEG))
_AXIS_LOOKS_PER_S = 5.0
"""Successive frames share their errors, so a second of them is worth only this many looks."""
_FRONT_LOOKS_PER_S = 1.5
"""Front and back differ little, and the classifier knows simulated bodies only."""
_TRAVEL_LOOKS_PER_S = 2.0
_WALKING_M_S = (0.25, 0.6)


def facing_log_odds(body: Body, model: Model | None = None) -> Array:
    """The classifier's log probability of each sector, counted from facing away from the camera."""
    model = model or load_model("facing")
    layer = (np.array(body.outline) - model["mean"]) / model["scale"]
    for number in (0, 1):
        layer = np.maximum(
            np.clip(layer, -6, 6) @ model[f"weights{number}"] + model[f"bias{number}"], 0
        )
    return log_softmax(layer @ model["weights2"] + model["bias2"])


def heading_evidence(track: Track, *, upright: bool) -> Array:
    """The log likelihood of each heading in the home's frame, for one second of such frames."""
    evidence = np.zeros(_BINS)
    if track.body is None or track.body.top_m is None:
        return evidence
    sectors = np.exp(facing_log_odds(track.body))
    centres_deg = np.arange(len(sectors)) * 360 / len(sectors) + track.body.view_deg
    shape = np.interp(_ANGLES_DEG, centres_deg, sectors * len(sectors), period=360) + 0.08
    axis = np.log((shape + np.roll(shape, _BINS // 2)) / 2)
    evidence += _AXIS_LOOKS_PER_S * axis + _FRONT_LOOKS_PER_S * (np.log(shape) - axis)
    slow, brisk = _WALKING_M_S
    if upright and track.speed_m_s > slow:
        along = np.cos(np.radians(_ANGLES_DEG) - math.atan2(track.vy_m_s, track.vx_m_s))
        # Mostly people go forwards, sometimes backwards, and now and then sideways.
        travel = np.exp(25 * (along - 1)) + 0.35 * np.exp(25 * (-along - 1)) + 0.1
        evidence += (
            _TRAVEL_LOOKS_PER_S * min((track.speed_m_s - slow) / (brisk - slow), 1) * np.log(travel)
        )
    return evidence


class AngleBelief:
    """A distribution over an angle that wanders, and now and then jumps anywhere."""

    def __init__(self, wander_deg: float, jumps_per_s: float) -> None:
        """`wander_deg` is the standard deviation after one second."""
        self.mass = np.full(_BINS, 1 / _BINS)
        self._decay = (np.arange(_BINS // 2 + 1) * math.radians(wander_deg)) ** 2 / 2
        self._jumps_per_s = jumps_per_s

    def update(self, elapsed_s: float, evidence: Array, less_deg: float = 0.0) -> None:
        """`evidence` is about this angle plus `less_deg`."""
        spread = np.fft.irfft(np.fft.rfft(self.mass) * np.exp(-elapsed_s * self._decay), _BINS)
        if less_deg:
            evidence = np.interp(_ANGLES_DEG + less_deg, _ANGLES_DEG, evidence, period=360)
        mass = np.maximum(spread, 0) + self._jumps_per_s * elapsed_s / _BINS + 1e-12
        mass *= np.exp(min(elapsed_s, 0.35) * (evidence - evidence.max()))
        self.mass = mass / mass.sum()

    def estimate(self) -> tuple[float, float]:
        """The mean around the likeliest angle, and the spread of the whole, both in degrees."""
        near = (_UNIT * np.conj(_UNIT[self.mass.argmax()])).real > 0.7
        mean = complex((self.mass * _UNIT)[near].sum())
        off = np.angle(_UNIT * np.conj(mean))
        return math.degrees(np.angle(mean)), math.degrees(math.sqrt(float(self.mass @ off**2)))


def body_heading_belief() -> AngleBelief:
    return AngleBelief(wander_deg=45, jumps_per_s=0.01)


def gyroscope_offset_belief() -> AngleBelief:
    """Jumps are so rare that walking backwards cannot talk it into one."""
    return AngleBelief(wander_deg=2.0, jumps_per_s=2e-5)
