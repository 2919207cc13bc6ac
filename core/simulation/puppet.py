"""Turns a few control curves into joints: steps, sway, sitting, trembling and falling.

A length named `_SHARE` is a share of body height, after Winter (2009), Biomechanics and Motor
Control of Human Movement. Body frame: x forward, y left, z up, with the origin on the floor under
the pelvis.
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

_PELVIS_HEIGHT_SHARE = 0.53
_PELVIS_TO_NECK_SHARE = 0.31
_PELVIS_TO_CROWN_SHARE = 0.47
_NECK_TO_SHOULDER_SHARE = 0.025
_HALF_SHOULDERS_SHARE = 0.105
_UPPER_ARM_SHARE = 0.175
_FOREARM_SHARE = 0.16
_HALF_HIPS_SHARE = 0.052
_LEG_SEGMENT_SHARE = 0.248
"""The thigh and the shank are equally long."""
_LYING_LEG_SHARE = 0.48
_FOOT_SHARE = 0.09
_ANKLE_HEIGHT_M = 0.07
_ANKLE_ABOVE_TOE_M = 0.035

_SEATED_PELVIS_M = 0.55
_SEATED_FEET_AHEAD_M = 0.4
_RECLINED_DEG = 86
"""How far back the trunk lies on a bed."""
_TOPPLED_DEG = 88
"""How far forward the whole body turns in a fall."""
_TOPPLED_LIFT_M = 0.09
"""Raises a fallen body, so that it lies on the floor and not in it."""

_STANCE = 0.6
"""The share of a stride that a foot spends on the floor."""
_STEPPING_SPEED_M_S = 0.15
_STEPPING_TURN_DEG_S = 30
"""The feet step in full once the body moves or turns well above one of these two rates."""
_STEPPING_EASE_S = 0.1
_BASE_CADENCE_HZ = 1.35
_CADENCE_HZ_PER_M_S = 0.45
"""Steps a second are the base plus this times the speed."""
_SHUFFLE_CADENCE_HZ = 4.3
_CADENCE_VARIATION = 0.03
"""The standard deviation of the cadence, as a share of it."""
_SHUFFLE_EXTRA_VARIATION = 0.1
_CADENCE_VARIATION_BAND_HZ = (0.2, 1.0)
_BASE_BOUNCE_M = 0.004
_BOUNCE_PER_M = 0.035
"""The pelvis bounces by the base plus this times the square of the step's length."""
_SHUFFLE_BOUNCE_M = 0.0011
_CROUCH_PER_M = 0.06
"""The pelvis is lower by this times the square of the step's length."""
_SWAY_M = 0.015
_BASE_FOOT_LIFT_M = 0.015
_FOOT_LIFT_PER_STEP = 0.12
"""A swinging foot rises by the base plus this share of the step's length."""
_ARM_SWING_RAD_PER_M = 0.5
"""For each metre of the step's length."""
_RECLINED_ARM_RAD = 1.5
_ELBOW_BEND_RAD = 0.25

# Trembling is a run of failed steps: the weight shifts from side to side, and the knees shake. The
# sizes follow the median spectrum of the freezes in the tDCS recordings.
_WEIGHT_SHIFT_HZ = 1.3
_WEIGHT_SHIFT_VARIATION = 0.1
_TREMBLING_M_S2 = {
    1: (0.1, 0.45, 0.05),
    2: (0.2, 0.1, 0.2),
    3: (0.1, 0.35, 0.1),
    4: (0.25, 0.1, 0.45),
    5: (0.05, 0.3, 0.05),
    6: (0.1, 0.05, 0.2),
}
"""For each harmonic of the weight shift, the pelvis' acceleration forwards, sideways and up."""
_TREMBLING_UNEVENNESS = 0.3
_KNEE_TREMOR_GAIN = 10
"""The knees tremble this many times as far as the pelvis."""
_SETTLING_SAMPLES = 1000
"""Filtered noise is made this much longer at each end, and its start is dropped."""


@dataclass(frozen=True, eq=False)
class Controls:
    """Curves at RATE_HZ. Those without a unit run from 0 to 1."""

    x_m: Array
    y_m: Array
    heading_deg: Array
    seated: Array
    lean_deg: Array
    reclined: Array
    """Lying back on a bed."""
    toppled: Array
    """Fallen forwards."""
    tremble: Array
    shuffle: Array


@dataclass(frozen=True, eq=False)
class _Gait:
    strides: Array
    """Strides taken so far; the left heel strikes at each whole number."""
    step_m: Array
    course_rad: Array
    """The direction of travel from straight ahead."""
    stepping: Array
    """From 0, with the feet still, to 1."""
    bounce_m: Array
    """The rise and fall of the pelvis with each step."""
    tremor_m: Array
    """(times, 3): the displacement of the pelvis by trembling, forwards, left and up."""


def animate(controls: Controls, height_m: float, seed: int) -> Array:
    """(times, 17, 3) joints in the home's frame."""
    gait = _gait(controls, np.random.default_rng(seed))
    joints = _trunk(controls, gait, height_m)
    for side, sign in (("left", 1), ("right", -1)):
        limbs = _arm(joints["neck"], sign, controls, gait, height_m)
        limbs |= _leg(joints["pelvis"], sign, controls, gait, height_m)
        joints |= {f"{side}_{name}": joint for name, joint in limbs.items()}
    body = np.stack([joints[name] for name in JOINTS], axis=1)
    angles_deg = np.column_stack([_TOPPLED_DEG * controls.toppled, controls.heading_deg])
    turn = Rotation.from_euler("yz", angles_deg, degrees=True).as_matrix()
    origin = _vectors(controls.x_m, controls.y_m, _TOPPLED_LIFT_M * controls.toppled)
    return np.einsum("tij,tkj->tki", turn, body) + origin[:, None]


def _vectors(x: Array | float, y: Array | float, z: Array | float) -> Array:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def _band_noise(count: int, band_hz: tuple[float, float], random: np.random.Generator) -> Array:
    """Band-passed noise with a standard deviation of 1."""
    band = signal.butter(3, band_hz, "bandpass", fs=RATE_HZ, output="sos")
    white = random.standard_normal(count + 2 * _SETTLING_SAMPLES)
    noise = signal.sosfilt(band, white)[_SETTLING_SAMPLES:]
    return noise[:count] / noise.std()


def _gait(controls: Controls, random: np.random.Generator) -> _Gait:
    dx_m = np.gradient(controls.x_m)
    dy_m = np.gradient(controls.y_m)
    on_feet = np.clip(1 - 8 * controls.seated, 0, 1)  # stepping stops as soon as sitting begins
    speed_m_s = np.hypot(dx_m, dy_m) * RATE_HZ * on_feet
    turn_deg_s = np.abs(np.gradient(controls.heading_deg)) * RATE_HZ
    stepping = np.tanh(speed_m_s / _STEPPING_SPEED_M_S + turn_deg_s / _STEPPING_TURN_DEG_S)
    stepping = gaussian_filter1d(stepping, _STEPPING_EASE_S * RATE_HZ, truncate=6)
    cadence_hz = _cadence_hz(speed_m_s, controls.shuffle, random)
    pace = np.minimum(1, 3 * stepping)  # steps reach their full rate before their full size
    strides = np.cumsum(cadence_hz * pace) / (2 * RATE_HZ)
    step_m = speed_m_s / cadence_hz
    return _Gait(
        strides=strides,
        step_m=step_m,
        course_rad=np.arctan2(dy_m, dx_m) - np.radians(controls.heading_deg),
        stepping=stepping,
        bounce_m=_bounce_m(strides, step_m, stepping, controls.shuffle),
        tremor_m=_tremor_m(controls.tremble, random),
    )


def _cadence_hz(speed_m_s: Array, shuffle: Array, random: np.random.Generator) -> Array:
    walking_hz = _BASE_CADENCE_HZ + _CADENCE_HZ_PER_M_S * speed_m_s
    mean_hz = walking_hz * (1 - shuffle) + _SHUFFLE_CADENCE_HZ * shuffle
    variation = _CADENCE_VARIATION + _SHUFFLE_EXTRA_VARIATION * shuffle
    return mean_hz * (1 + variation * _band_noise(len(shuffle), _CADENCE_VARIATION_BAND_HZ, random))


def _bounce_m(strides: Array, step_m: Array, stepping: Array, shuffle: Array) -> Array:
    angle = 4 * np.pi * strides  # one cycle a step
    # The harmonics are the jolt of each heel strike.
    wave = -np.cos(angle) - 0.11 * np.cos(2 * angle - 0.8) - 0.03 * np.cos(3 * angle - 1.9)
    walking_m = _BASE_BOUNCE_M * stepping + _BOUNCE_PER_M * step_m**2
    return (walking_m * (1 - shuffle) + _SHUFFLE_BOUNCE_M * shuffle) * wave


def _tremor_m(tremble: Array, random: np.random.Generator) -> Array:
    def wander() -> Array:
        return _band_noise(len(tremble), _CADENCE_VARIATION_BAND_HZ, random)

    shift_hz = _WEIGHT_SHIFT_HZ * (1 + _WEIGHT_SHIFT_VARIATION * wander())
    angle = 2 * np.pi * np.cumsum(shift_hz) / RATE_HZ
    tremor_m = np.zeros((len(tremble), 3))
    for harmonic, sizes_m_s2 in _TREMBLING_M_S2.items():
        sizes_m = np.array(sizes_m_s2) / (2 * np.pi * harmonic * _WEIGHT_SHIFT_HZ) ** 2
        wave = np.sin(harmonic * angle) * (1 + _TREMBLING_UNEVENNESS * wander())
        tremor_m += wave[:, None] * sizes_m
    return tremble[:, None] * tremor_m


def _spine(controls: Controls) -> Array:
    """Unit vectors from the pelvis towards the neck."""
    lean = np.radians(
        controls.lean_deg * (1 - controls.reclined) - _RECLINED_DEG * controls.reclined
    )
    return _vectors(np.sin(lean), 0.0, np.cos(lean))


def _trunk(controls: Controls, gait: _Gait, height_m: float) -> dict[str, Array]:
    standing_m = _PELVIS_HEIGHT_SHARE * height_m - _CROUCH_PER_M * gait.step_m**2
    level_m = standing_m + controls.seated * (_SEATED_PELVIS_M - standing_m)
    sway_size_m = _SWAY_M * gait.stepping * (1 - 0.8 * controls.shuffle)
    sway_m = sway_size_m * np.sin(2 * np.pi * gait.strides)
    # A smaller copy of the bounce, some samples late, gives the forward movement.
    pelvis = _vectors(0.5 * np.roll(gait.bounce_m, 12), sway_m, level_m + gait.bounce_m)
    pelvis += gait.tremor_m
    spine = _spine(controls)
    return {
        "pelvis": pelvis,
        "neck": pelvis + _PELVIS_TO_NECK_SHARE * height_m * spine,
        "head": pelvis + (_PELVIS_TO_CROWN_SHARE * height_m - HEAD_RADIUS_M) * spine,
    }


def _arm(
    neck: Array, sign: int, controls: Controls, gait: _Gait, height_m: float
) -> dict[str, Array]:
    """`sign` is 1 for the left arm and -1 for the right."""
    shoulder = neck - _NECK_TO_SHOULDER_SHARE * height_m * _spine(controls)
    shoulder = shoulder + (0, sign * _HALF_SHOULDERS_SHARE * height_m, 0)
    swing_rad = -sign * _ARM_SWING_RAD_PER_M * gait.step_m * np.cos(2 * np.pi * gait.strides)
    upper_rad = swing_rad + _RECLINED_ARM_RAD * controls.reclined
    lower_rad = upper_rad + _ELBOW_BEND_RAD + controls.seated * (1 - controls.reclined)
    upper_arm = _vectors(np.sin(upper_rad), sign * 0.12, -np.cos(upper_rad))  # a little outwards
    forearm = _vectors(np.sin(lower_rad), 0.0, -np.cos(lower_rad))
    elbow = shoulder + _UPPER_ARM_SHARE * height_m * upper_arm
    wrist = elbow + _FOREARM_SHARE * height_m * forearm
    return {"shoulder": shoulder, "elbow": elbow, "wrist": wrist}


def _leg(
    pelvis: Array, sign: int, controls: Controls, gait: _Gait, height_m: float
) -> dict[str, Array]:
    """`sign` is 1 for the left leg and -1 for the right."""
    offset_strides = 0.0 if sign > 0 else 0.5
    phase = (gait.strides + offset_strides) % 1
    swing = np.clip((phase - _STANCE) / (1 - _STANCE), 0, 1)
    eased_swing = swing**2 * (3 - 2 * swing)
    ahead_m = 2 * gait.step_m * (_STANCE / 2 - phase + eased_swing)
    clearance_m = _BASE_FOOT_LIFT_M + _FOOT_LIFT_PER_STEP * gait.step_m
    lift_m = gait.stepping * clearance_m * np.sin(np.pi * swing)
    aside_m = sign * _HALF_HIPS_SHARE * height_m
    hip = pelvis + (0, aside_m, 0)
    ankle = _vectors(
        ahead_m * np.cos(gait.course_rad)
        + _SEATED_FEET_AHEAD_M * controls.seated
        + (_LYING_LEG_SHARE * height_m - _SEATED_FEET_AHEAD_M) * controls.reclined,
        aside_m + 0.5 * ahead_m * np.sin(gait.course_rad),
        _ANKLE_HEIGHT_M + lift_m + (_SEATED_PELVIS_M - _ANKLE_HEIGHT_M) * controls.reclined,
    )
    knee = _knee(hip, ankle, _LEG_SEGMENT_SHARE * height_m)
    knee[:, 0] += sign * _KNEE_TREMOR_GAIN * gait.tremor_m[:, 2]
    toe = ankle + (_FOOT_SHARE * height_m, 0, -_ANKLE_ABOVE_TOE_M)
    return {"hip": hip, "knee": knee, "ankle": ankle, "toe": toe}


def _knee(hip: Array, ankle: Array, segment_m: float) -> Array:
    """Halfway from hip to ankle, and as far forward of that line as the two segments allow."""
    reach = ankle - hip
    length_m = np.linalg.norm(reach, axis=1, keepdims=True)
    bulge_m = np.sqrt(np.maximum(segment_m**2 - length_m**2 / 4, 0))
    return hip + reach / 2 + bulge_m * _vectors(-reach[:, 2], 0.0, reach[:, 0]) / length_m
