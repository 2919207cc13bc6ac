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


class SimulatedPhone(Phone):
    """Worn by the scenario's first person, turned in a random way."""

    def __init__(self, scenario: Scenario, *, endless: bool = False) -> None:
        self.name = "phone"
        self.start_s, self.rate_hz = 0.0, float(_RATE_HZ)
        self.warnings: list[str] = []
        self._endless, self._duration_s = endless, scenario.duration_s
        self.samples = worn_by(scenario.people[0].motion, scenario.duration_s, scenario.seed)

    def batches(self) -> Iterator[Samples]:
        for lap in itertools.count() if self._endless else range(1):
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
    phone = Rotation.from_matrix(axes) * (
        Rotation.random(random_state=random) if mounting is None else mounting
    )
    turned = (phone[:-1].inv() * phone[1:]).as_rotvec() * _RATE_HZ
    field_ut = phone.inv().apply(_FIELD_UT) + random.normal(0, 0.6, (len(time_s), 3))
    acc = phone.inv().apply(acceleration + np.array([0, 0, GRAVITY_M_S2]))
    gyr = np.vstack([turned[:1], turned])
    return Samples(
        time_s,
        acc + random.normal(0, 0.04, 3) + random.normal(0, 0.02, acc.shape),
        gyr + random.normal(0, 0.004, 3) + random.normal(0, 0.005, gyr.shape),
        field_ut + random.normal(0, 1.0, 3),
    )


def _smooth_joints(motion: Motion, time_s: Array) -> Array:
    joints_m = CubicSpline(motion.time_s, motion.joints_m)(np.minimum(time_s, motion.duration_s))
    interval_s = float(np.median(np.diff(motion.time_s)))
    if interval_s > 1.5 / _RATE_HZ:  # captured: differentiating twice would blow its jitter up
        joints_m = gaussian_filter1d(joints_m, interval_s * _RATE_HZ, axis=0, mode="nearest")
    return joints_m


def _rattle(acceleration: Array, random: np.random.Generator) -> Array:
    band = signal.butter(1, (3.5, 9), "bandpass", fs=_RATE_HZ, output="sos")
    noise = signal.sosfilt(band, random.standard_normal(acceleration.shape), axis=0)
    level = np.sqrt(gaussian_filter1d(acceleration[:, 2] ** 2, 0.15 * _RATE_HZ))
    return _RATTLE_SHARE * level[:, None] * noise / noise.std()
