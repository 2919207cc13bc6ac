"""A virtual phone on the patient's belt."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from core.arrays import Array
from core.sensors.phone import GRAVITY_M_S2, Phone, Samples
from core.simulation.motion import JOINT, Motion, body_axes
from core.simulation.scenario import Scenario

_RATE_HZ = 100
_ON_BELT_M = (0.03, -0.15, 0.05)
"""Forward, left and up from the pelvis: the right hip."""
_FIELD_UT = (-12.0, 16.0, -44.0)
"""The Earth's, in the home's frame: north is 127° from +x."""
_RATTLE_SHARE = 0.35
"""Soft tissue and a loose clip add broadband vibration in proportion to the movement."""
_RATTLE_BAND_HZ = (3.5, 9)
_RATTLE_SMOOTHING_S = 0.15
"""The movement's strength is averaged over about this long."""
_BREATH_HZ = 0.25
_BREATH_M_S2 = 0.025
"""Breathing tips the belt forwards and back, which tells someone still from a table."""
_MAX_UNSMOOTHED_INTERVAL_S = 1.5 / _RATE_HZ
"""Motion with longer intervals was captured. Differentiating twice would blow its jitter up."""

# Standard deviations: of a bias that is drawn once an axis, and of each sample's noise.
_ACC_BIAS_M_S2 = 0.04
_ACC_NOISE_M_S2 = 0.02
_GYR_BIAS_RAD_S = 0.004
_GYR_NOISE_RAD_S = 0.005
_FIELD_BIAS_UT = 1.0
_FIELD_NOISE_UT = 0.6


class SimulatedPhone(Phone):
    """Worn by the scenario's first person, turned in a random way."""

    def __init__(self, scenario: Scenario, *, endless: bool = False) -> None:
        self.name = "phone"
        self.start_s = 0.0
        self.rate_hz = float(_RATE_HZ)
        self.warnings: list[str] = []
        self._endless = endless
        self._duration_s = scenario.duration_s
        self.samples = worn_by(scenario.people[0].motion, scenario.duration_s, scenario.seed)

    def batches(self) -> Iterator[Samples]:
        laps = itertools.count() if self._endless else range(1)
        for lap in laps:
            yield replace(self.samples, time_s=self.samples.time_s + lap * self._duration_s)


def worn_by(
    motion: Motion, duration_s: float, seed: int, mounting: Rotation | None = None
) -> Samples:
    """What a phone measures as it moves and turns with the pelvis.

    `mounting` turns the phone's axes into forward, left and up. Without one it is random.
    """
    random = np.random.default_rng(seed)
    time_s = np.arange(int(duration_s * _RATE_HZ)) / _RATE_HZ
    joints_m = _smooth_joints(motion, time_s)
    axes = body_axes(joints_m)
    position_m = joints_m[:, JOINT["pelvis"]] + axes @ _ON_BELT_M
    acceleration = np.pad(np.diff(position_m, 2, axis=0), ((1, 1), (0, 0)), "edge") * _RATE_HZ**2
    acceleration += _rattle(acceleration, random)
    breath_m_s2 = _BREATH_M_S2 * np.sin(2 * np.pi * _BREATH_HZ * time_s)
    acceleration += breath_m_s2[:, None] * axes[:, :, 0]
    if mounting is None:
        mounting = Rotation.random(random_state=random)
    phone_to_home = Rotation.from_matrix(axes) * mounting
    home_to_phone = phone_to_home.inv()
    turn_rad_s = (phone_to_home[:-1].inv() * phone_to_home[1:]).as_rotvec() * _RATE_HZ

    acc = home_to_phone.apply(acceleration + np.array([0, 0, GRAVITY_M_S2]))
    gyr = np.vstack([turn_rad_s[:1], turn_rad_s])
    field = home_to_phone.apply(_FIELD_UT) + random.normal(0, _FIELD_NOISE_UT, acc.shape)
    return Samples(
        time_s,
        acc + random.normal(0, _ACC_BIAS_M_S2, 3) + random.normal(0, _ACC_NOISE_M_S2, acc.shape),
        gyr + random.normal(0, _GYR_BIAS_RAD_S, 3) + random.normal(0, _GYR_NOISE_RAD_S, gyr.shape),
        field + random.normal(0, _FIELD_BIAS_UT, 3),
    )


def _smooth_joints(motion: Motion, time_s: Array) -> Array:
    joints_m = CubicSpline(motion.time_s, motion.joints_m)(np.minimum(time_s, motion.duration_s))
    interval_s = float(np.median(np.diff(motion.time_s)))
    if interval_s > _MAX_UNSMOOTHED_INTERVAL_S:
        joints_m = gaussian_filter1d(joints_m, interval_s * _RATE_HZ, axis=0, mode="nearest")
    return joints_m


def _rattle(acceleration: Array, random: np.random.Generator) -> Array:
    band = signal.butter(1, _RATTLE_BAND_HZ, "bandpass", fs=_RATE_HZ, output="sos")
    noise = signal.sosfilt(band, random.standard_normal(acceleration.shape), axis=0)
    level = np.sqrt(gaussian_filter1d(acceleration[:, 2] ** 2, _RATTLE_SMOOTHING_S * _RATE_HZ))
    return _RATTLE_SHARE * level[:, None] * noise / noise.std()
