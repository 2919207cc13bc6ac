"""Turns a few control curves into joints: steps, sway, sitting, trembling and falling.

Lengths are shares of body height, after Winter (2009), Biomechanics and Motor Control of Human
Movement. Body frame: x forward, y left, z up, with the origin on the floor under the pelvis.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from core.arrays import Array
from core.simulation.motion import JOINTS

RATE_HZ = 100
HEAD_RADIUS_M = 0.1

_SEATED_PELVIS_M = 0.55
_LEG_SEGMENT = 0.248
_ANKLE_M = 0.07
_STANCE = 0.6
"""The share of a stride that a foot spends on the floor."""


@dataclass(frozen=True, eq=False)
class Controls:
    """Curves at RATE_HZ. Those without a unit run from 0 to 1."""

    x_m: Array
    y_m: Array
    heading_deg: Array
    seated: Array
    lean_deg: Array
    reclined: Array
    toppled: Array
    tremble: Array
    shuffle: Array


@dataclass(frozen=True, eq=False)
class _Gait:
    strides: Array
    """Strides taken so far; the left heel strikes at each whole number."""
    step_m: Array
    course: Array
    """The direction of travel from straight ahead, in radians."""
    stepping: Array
    bounce_m: Array
    quiver_m: Array


def animate(controls: Controls, height_m: float, seed: int) -> Array:
    """(times, 17, 3) joints in the home's frame."""
    gait = _gait(controls, np.random.default_rng(seed))
    joints = _trunk(controls, gait, height_m)
    for side, sign in (("left", 1), ("right", -1)):
        limbs = _arm(joints["neck"], sign, controls, gait, height_m)
        limbs |= _leg(joints["pelvis"], sign, controls, gait, height_m)
        joints |= {f"{side}_{name}": joint for name, joint in limbs.items()}
    body = np.stack([joints[name] for name in JOINTS], axis=1)
    angles_deg = np.column_stack([88 * controls.toppled, controls.heading_deg])
    turn = Rotation.from_euler("yz", angles_deg, degrees=True).as_matrix()
    origin = _vectors(controls.x_m, controls.y_m, 0.09 * controls.toppled)
    return np.einsum("tij,tkj->tki", turn, body) + origin[:, None]


def _vectors(x: Array | float, y: Array | float, z: Array | float) -> Array:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def _band_noise(count: int, low_hz: float, high_hz: float, random: np.random.Generator) -> Array:
    band = signal.butter(3, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
    noise = signal.sosfilt(band, random.standard_normal(count + 2000))[1000:]
    return noise[:count] / noise.std()


def _gait(controls: Controls, random: np.random.Generator) -> _Gait:
    count = len(controls.x_m)
    on_feet = np.clip(1 - 8 * controls.seated, 0, 1)
    speed = np.hypot(np.gradient(controls.x_m), np.gradient(controls.y_m)) * RATE_HZ * on_feet
    turning = np.abs(np.gradient(controls.heading_deg)) * RATE_HZ
    stepping = gaussian_filter1d(np.tanh(speed / 0.15 + turning / 30), 0.1 * RATE_HZ, truncate=6)
    cadence_hz = (1.35 + 0.45 * speed) * (1 - controls.shuffle) + 4.3 * controls.shuffle
    cadence_hz *= 1 + (0.03 + 0.1 * controls.shuffle) * _band_noise(count, 0.2, 1.0, random)
    strides = np.cumsum(cadence_hz * np.minimum(1, 3 * stepping)) / (2 * RATE_HZ)
    step_m = speed / cadence_hz
    # The harmonics are the jolt of each heel strike.
    angle = 4 * np.pi * strides
    wave = -np.cos(angle) - 0.11 * np.cos(2 * angle - 0.8) - 0.03 * np.cos(3 * angle - 1.9)
    size_m = 0.004 * stepping + 0.035 * step_m**2
    size_m = size_m * (1 - controls.shuffle) + 0.0011 * controls.shuffle
    lurch = _band_noise(count, 1.0, 2.8, random)
    quiver_m = controls.tremble * (0.0007 * _band_noise(count, 3.0, 6.0, random) + 0.0016 * lurch)
    travel = np.arctan2(np.gradient(controls.y_m), np.gradient(controls.x_m))
    return _Gait(
        strides,
        step_m,
        travel - np.radians(controls.heading_deg),
        stepping,
        size_m * wave,
        quiver_m,
    )


def _spine(controls: Controls) -> Array:
    lean = np.radians(controls.lean_deg * (1 - controls.reclined) - 86 * controls.reclined)
    return _vectors(np.sin(lean), 0.0, np.cos(lean))


def _trunk(controls: Controls, gait: _Gait, height_m: float) -> dict[str, Array]:
    standing_m = 0.53 * height_m - 0.06 * gait.step_m**2
    level_m = standing_m + controls.seated * (_SEATED_PELVIS_M - standing_m)
    sway_m = 0.015 * gait.stepping * (1 - 0.8 * controls.shuffle) * np.sin(2 * np.pi * gait.strides)
    pelvis = _vectors(
        0.5 * np.roll(gait.bounce_m, 12) + 0.6 * np.roll(gait.quiver_m, 17),
        sway_m + 0.7 * np.roll(gait.quiver_m, 31),
        level_m + gait.bounce_m + gait.quiver_m,
    )
    spine = _spine(controls)
    return {
        "pelvis": pelvis,
        "neck": pelvis + 0.31 * height_m * spine,
        "head": pelvis + (0.47 * height_m - HEAD_RADIUS_M) * spine,
    }


def _arm(neck: Array, sign: int, controls: Controls, gait: _Gait, size: float) -> dict[str, Array]:
    shoulder = neck - 0.025 * size * _spine(controls) + (0, sign * 0.105 * size, 0)
    swing = -sign * 0.5 * gait.step_m * np.cos(2 * np.pi * gait.strides) + 1.5 * controls.reclined
    flex = swing + 0.25 + controls.seated * (1 - controls.reclined)
    elbow = shoulder + 0.175 * size * _vectors(np.sin(swing), sign * 0.12, -np.cos(swing))
    wrist = elbow + 0.16 * size * _vectors(np.sin(flex), 0.0, -np.cos(flex))
    return {"shoulder": shoulder, "elbow": elbow, "wrist": wrist}


def _leg(
    pelvis: Array, sign: int, controls: Controls, gait: _Gait, size: float
) -> dict[str, Array]:
    phase = (gait.strides + (sign < 0) / 2) % 1
    swing = np.clip((phase - _STANCE) / (1 - _STANCE), 0, 1)
    ahead_m = 2 * gait.step_m * (_STANCE / 2 - phase + swing**2 * (3 - 2 * swing))
    lift_m = gait.stepping * (0.015 + 0.12 * gait.step_m) * np.sin(np.pi * swing)
    hip = pelvis + (0, sign * 0.052 * size, 0)
    ankle = _vectors(
        ahead_m * np.cos(gait.course)
        + 0.4 * controls.seated
        + (0.48 * size - 0.4) * controls.reclined,
        sign * 0.052 * size + 0.5 * ahead_m * np.sin(gait.course),
        _ANKLE_M + lift_m + (_SEATED_PELVIS_M - _ANKLE_M) * controls.reclined,
    )
    reach = ankle - hip
    length = np.linalg.norm(reach, axis=1, keepdims=True)
    bulge = np.sqrt(np.maximum((_LEG_SEGMENT * size) ** 2 - length**2 / 4, 0))
    knee = hip + reach / 2 + bulge * _vectors(-reach[:, 2], 0.0, reach[:, 0]) / length
    knee[:, 0] += sign * 10 * gait.quiver_m
    return {"hip": hip, "knee": knee, "ankle": ankle, "toe": ankle + (0.09 * size, 0, -0.035)}
