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
"""The circle is divided into this many headings, 3° apart."""
_ANGLES_DEG = np.arange(_BINS) * 360 / _BINS
_DIRECTIONS = np.exp(1j * np.radians(_ANGLES_DEG))
"""Each heading as a complex number of length 1."""

_AXIS_LOOKS_PER_S = 5.0
"""Successive frames share their errors, so a second of them is worth only this many looks."""
_FRONT_LOOKS_PER_S = 1.5
"""Front and back differ little, and the classifier knows simulated bodies only."""
_TRAVEL_LOOKS_PER_S = 2.0
"""The weight of the direction of travel, at a brisk walk."""
_SLOW_M_S = 0.25
"""Up to this speed the direction of travel has no weight."""
_BRISK_M_S = 0.6
"""From this speed on it has its full weight."""
_TRAVEL_CONCENTRATION = 25
"""Of a von Mises distribution: a walker faces within about 11° of their line of travel."""
_BACKWARDS_LIKELIHOOD = 0.35
"""Of walking backwards, against 1 for forwards."""
_SIDEWAYS_LIKELIHOOD = 0.1
"""Added in every direction, since people now and then step sideways."""
_MIN_SHAPE_LIKELIHOOD = 0.08
"""Added to the classifier's likelihood, whose mean is 1, so that it never rules a heading out."""
_HIDDEN_LAYERS = 2
_MAX_LAYER_INPUT = 6
"""The classifier's hidden layers have their inputs clipped to plus or minus this."""

_MAX_EVIDENCE_S = 0.35
"""One frame counts for no more than this, however long after the last it comes."""
_PEAK_COSINE = 0.7
"""The estimate averages the headings within about 45° of the likeliest."""
_BODY_WANDER_DEG = 45
"""The standard deviation of a person's turning in one second."""
_BODY_JUMPS_PER_S = 0.01
"""How often a heading is taken to change to any other at once."""
_OFFSET_WANDER_DEG = 2.0
"""The standard deviation of the gyroscope offset's drift in one second."""
_OFFSET_JUMPS_PER_S = 2e-5
"""How often the phone slips: so rarely that walking backwards is not mistaken for it."""


def facing_log_odds(body: Body, model: Model | None = None) -> Array:
    """The classifier's log probability of each sector, counted from facing away from the camera."""
    model = model or load_model("facing")
    values = (np.array(body.outline) - model["mean"]) / model["scale"]
    for layer in range(_HIDDEN_LAYERS):
        inputs = np.clip(values, -_MAX_LAYER_INPUT, _MAX_LAYER_INPUT)
        values = np.maximum(inputs @ model[f"weights{layer}"] + model[f"bias{layer}"], 0)
    return log_softmax(values @ model["weights2"] + model["bias2"])


def no_heading_evidence() -> Array:
    """Evidence that favours no heading."""
    return np.zeros(_BINS)


def heading_evidence(track: Track, *, upright: bool) -> Array:
    """The log likelihood of each heading in the home's frame, for one second of such frames."""
    if track.body is None or track.body.top_m is None:
        return no_heading_evidence()
    evidence = _shape_evidence(track.body)
    if upright and track.speed_m_s > _SLOW_M_S:
        evidence += _travel_evidence(track)
    return evidence


def _shape_evidence(body: Body) -> Array:
    """From the outline, which shows the body's axis better than which end of it is the front."""
    sectors = np.exp(facing_log_odds(body))
    centres_deg = np.arange(len(sectors)) * 360 / len(sectors) + body.view_deg
    likelihood = np.interp(_ANGLES_DEG, centres_deg, sectors * len(sectors), period=360)
    likelihood += _MIN_SHAPE_LIKELIHOOD
    axis_evidence = np.log((likelihood + np.roll(likelihood, _BINS // 2)) / 2)
    front_evidence = np.log(likelihood) - axis_evidence
    return _AXIS_LOOKS_PER_S * axis_evidence + _FRONT_LOOKS_PER_S * front_evidence


def _travel_evidence(track: Track) -> Array:
    """Mostly people go forwards, sometimes backwards, and now and then sideways."""
    along = np.cos(np.radians(_ANGLES_DEG) - math.atan2(track.vy_m_s, track.vx_m_s))
    forwards = np.exp(_TRAVEL_CONCENTRATION * (along - 1))
    backwards = np.exp(_TRAVEL_CONCENTRATION * (-along - 1))
    likelihood = forwards + _BACKWARDS_LIKELIHOOD * backwards + _SIDEWAYS_LIKELIHOOD
    briskness = min((track.speed_m_s - _SLOW_M_S) / (_BRISK_M_S - _SLOW_M_S), 1)
    return _TRAVEL_LOOKS_PER_S * briskness * np.log(likelihood)


class AngleBelief:
    """A distribution over an angle that wanders, and now and then jumps anywhere."""

    def __init__(self, wander_deg: float, jumps_per_s: float) -> None:
        """`wander_deg` is the standard deviation after one second."""
        self.mass = np.full(_BINS, 1 / _BINS)
        """The probability of each bin, counter-clockwise from 0°."""
        harmonics = np.arange(_BINS // 2 + 1)
        self._decay_per_s = (harmonics * math.radians(wander_deg)) ** 2 / 2
        self._jumps_per_s = jumps_per_s

    def update(self, elapsed_s: float, evidence: Array, shift_deg: float = 0.0) -> None:
        """Lets `elapsed_s` pass, then takes in `evidence` about this angle plus `shift_deg`."""
        spectrum = np.fft.rfft(self.mass) * np.exp(-elapsed_s * self._decay_per_s)
        diffused = np.fft.irfft(spectrum, _BINS)
        if shift_deg:
            evidence = np.interp(_ANGLES_DEG + shift_deg, _ANGLES_DEG, evidence, period=360)
        mass = np.maximum(diffused, 0) + self._jumps_per_s * elapsed_s / _BINS + 1e-12
        mass *= np.exp(min(elapsed_s, _MAX_EVIDENCE_S) * (evidence - evidence.max()))
        self.mass = mass / mass.sum()

    def estimate(self) -> tuple[float, float]:
        """The mean around the likeliest angle, and the spread of the whole, both in degrees."""
        likeliest = _DIRECTIONS[self.mass.argmax()]
        near_peak = (_DIRECTIONS * np.conj(likeliest)).real > _PEAK_COSINE
        mean = complex((self.mass * _DIRECTIONS)[near_peak].sum())
        deviations_rad = np.angle(_DIRECTIONS * np.conj(mean))
        sd_rad = math.sqrt(float(self.mass @ deviations_rad**2))
        return math.degrees(np.angle(mean)), math.degrees(sd_rad)


def body_heading_belief() -> AngleBelief:
    """A uniform belief about which way a person faces."""
    return AngleBelief(_BODY_WANDER_DEG, _BODY_JUMPS_PER_S)


def gyroscope_offset_belief() -> AngleBelief:
    """A uniform belief about the angle from the phone's yaw to its wearer's heading."""
    return AngleBelief(_OFFSET_WANDER_DEG, _OFFSET_JUMPS_PER_S)
