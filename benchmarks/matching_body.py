"""A simulated body that does what a real waist signal says, in the simulator's living room.

The signal gives the speed of walking and the moments of rising, bending and sitting. The labels
only stop the body during a freeze. Its route is random, so a freeze is as likely anywhere on it.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy import signal as filters
from scipy.ndimage import binary_dilation, gaussian_filter1d, uniform_filter1d

from core.simulation import puppet
from core.simulation.motion import Motion

PLAN_HZ = 20
_WAYPOINTS_M = np.array([(-0.6, 2.0), (0.5, 2.0), (-0.9, 3.1), (-0.7, 4.0), (0.5, 4.3)])
"""Around the free floor. The last is in front of the kitchen door."""
_ARRIVED_M = 0.35
_STEERING_DEG_S = 120
_CORNERING_SHARE = 0.3
"""Of the speed, while the body faces away from its waypoint."""

_STEP_BAND_HZ = (1.0, 3.0)
_STEP_HZ = 1.8
_LEG_M = 0.9
_MOVING_SD_M_S2 = 0.3
"""A waist whose acceleration varies less is at rest."""
_ON_THE_SPOT_M_S = 0.35
"""Steps that would give a lower speed are taken for a turn on the spot."""
_MIN_WALKING_SHARE = 0.8
_SPOT_TURN_DEG_S = 45
_TURN_AROUND_FREEZE_S = 1.5
"""A freeze in a turn has this much turning before and after it."""
_MAX_CREEP_M_S = 0.25
_MAX_FROZEN_TURN_DEG_S = 25

_TRANSFER_S = 1.6
"""Sitting down or standing up."""
_TRANSFER_LEAN_DEG = 35
_SEAT_BEHIND_FEET_M = 0.4
_PICKING_UP_LEAN_DEG = 75
_WORKING_LEAN_DEG = 15
"""Over a basin or a broom."""
_SWEEPING_M_S = 0.15
_SWEEPING_DEG_S = 15
_EASE_S = 0.18


@dataclass
class Plan:
    """What a body does, in arrays at `PLAN_HZ`. Those without a unit run from 0 to 1."""

    time_s: np.ndarray
    speed_m_s: np.ndarray
    turn_deg_s: np.ndarray
    """On the spot. Where it is zero, a body that advances steers for its next waypoint."""
    seated: np.ndarray
    lean_deg: np.ndarray
    tremble: np.ndarray
    shuffle: np.ndarray

    @classmethod
    def standing(cls, length_s):
        time_s = np.arange(0, length_s, 1 / PLAN_HZ)
        return cls(time_s, *np.zeros((6, len(time_s))))

    def during(self, start_s, end_s):
        return (self.time_s >= start_s) & (self.time_s < end_s)

    def move(self, rows, speed_m_s, turn_deg_s=0.0):
        self.speed_m_s[rows] = speed_m_s
        self.turn_deg_s[rows] = turn_deg_s

    def sit(self, start_s, end_s):
        """Begins to sit down at `start_s`, and is up again at `end_s`."""
        rows = self.during(start_s, end_s)
        within_s = np.minimum(self.time_s - start_s, end_s - self.time_s)[rows]
        self.move(rows, 0)
        self.seated[rows] = np.minimum(within_s / _TRANSFER_S, 1)
        self.lean_deg[rows] = _TRANSFER_LEAN_DEG * np.sin(np.pi * self.seated[rows])


def trial_plan(signal, freezes, random):
    """For a patient's trial from a chair and back. `freezes` are intervals with their triggers."""
    plan = _walking_plan(signal)
    for freeze in freezes:
        if freeze.label == "turn":
            rows = plan.during(freeze.start_s, freeze.end_s)
            around = binary_dilation(rows, iterations=round(_TURN_AROUND_FREEZE_S * PLAN_HZ))
            plan.move(around, 0, _SPOT_TURN_DEG_S)
    for freeze in freezes:
        rows = plan.during(freeze.start_s, freeze.end_s)
        if freeze.label == "turn":
            plan.move(rows, 0, random.uniform(0, _MAX_FROZEN_TURN_DEG_S))
        else:
            plan.move(rows, random.uniform(0, _MAX_CREEP_M_S))
        legs = plan.tremble if random.integers(2) else plan.shuffle
        legs[rows] = 1
    moving_s = plan.time_s[_is_moving(signal, plan.time_s)]
    if moving_s[0] > _TRANSFER_S:
        plan.sit(-math.inf, min(moving_s[0] + _TRANSFER_S, freezes[0].start_s))
    if moving_s[-1] < signal.length_s - _TRANSFER_S:
        plan.sit(max(moving_s[-1] - _TRANSFER_S, freezes[-1].end_s), math.inf)
    return plan


def chore_plan(signal, chore, start_s):
    """For a walk, and from `start_s` the chore. The body stands through any that is not named."""
    plan = _walking_plan(signal)
    if chore == "timed_up_and_go":
        return plan
    rows = plan.during(start_s, math.inf)
    plan.move(rows, 0)
    match chore:
        case "picking_up":
            tilt_rad = _tilt_rad(signal, plan.time_s[rows])
            plan.lean_deg[rows] = _PICKING_UP_LEAN_DEG * tilt_rad / tilt_rad.max()
        case "washing_hands":
            plan.lean_deg[rows] = _WORKING_LEAN_DEG
        case "sweeping":
            plan.lean_deg[rows] = _WORKING_LEAN_DEG
            plan.move(rows, _SWEEPING_M_S, _SWEEPING_DEG_S)
        case "stepping_up":
            plan.shuffle[rows] = 1
        case "sit_stand":
            moving_s = plan.time_s[rows & _is_moving(signal, plan.time_s)]
            if len(moving_s):
                plan.sit(moving_s[0], moving_s[-1])
    return plan


def walks_throughout(signal):
    """Some clips that are named as walks hold mostly standing."""
    return np.mean(_walking_plan(signal).speed_m_s > 0) > _MIN_WALKING_SHARE


def acted(plan, height_m, stoop_deg, random):
    """The joints of a body that follows the plan."""
    time_s = np.arange(0, plan.time_s[-1], 1 / puppet.RATE_HZ)

    def eased(values):
        smooth = gaussian_filter1d(values, _EASE_S * PLAN_HZ, mode="nearest")
        return np.interp(time_s, plan.time_s, smooth)

    x_m, y_m, heading_deg = _route(plan, random).T
    controls = puppet.Controls(
        x_m=eased(x_m),
        y_m=eased(y_m),
        heading_deg=eased(heading_deg),
        seated=eased(plan.seated),
        lean_deg=eased(np.maximum(plan.lean_deg, stoop_deg)),
        reclined=np.zeros(len(time_s)),
        toppled=np.zeros(len(time_s)),
        tremble=eased(plan.tremble),
        shuffle=eased(plan.shuffle),
    )
    return Motion(time_s, puppet.animate(controls, height_m, seed=0))


def _walking_plan(signal):
    """Walks as fast as the waist's bounce implies, so a hesitation slows the body unlabelled."""
    plan = Plan.standing(signal.length_s)
    speed_m_s = _speed_m_s(signal, plan.time_s)
    is_moving = _is_moving(signal, plan.time_s)
    is_walking = is_moving & (speed_m_s > _ON_THE_SPOT_M_S)
    plan.move(is_moving, 0, _SPOT_TURN_DEG_S)
    plan.move(is_walking, speed_m_s[is_walking])
    return plan


def _speed_m_s(signal, time_s):
    """By the inverted pendulum (Zijlstra and Hof, 2003), at a typical cadence and leg length."""
    band = filters.butter(2, _STEP_BAND_HZ, "bandpass", fs=PLAN_HZ, output="sos")
    upward_m_s2 = filters.sosfiltfilt(band, np.linalg.norm(_acc_at(signal, time_s), axis=1))
    amplitude_m_s2 = np.sqrt(2 * uniform_filter1d(upward_m_s2**2, PLAN_HZ).clip(0))
    bounce_m = 2 * amplitude_m_s2 / (2 * np.pi * _STEP_HZ) ** 2
    return _STEP_HZ * 2 * np.sqrt(2 * _LEG_M * bounce_m)


def _is_moving(signal, time_s):
    acc = _acc_at(signal, time_s)
    variance = _second_mean(acc**2) - _second_mean(acc) ** 2
    return variance.sum(axis=1) > _MOVING_SD_M_S2**2


def _tilt_rad(signal, time_s):
    """From the direction of gravity at the first of these times."""
    up = _second_mean(_acc_at(signal, time_s))
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    return np.arccos((up @ up[0]).clip(-1, 1))


def _acc_at(signal, time_s):
    since_s = signal.time_s - signal.time_s[0]
    return np.column_stack([np.interp(time_s, since_s, axis) for axis in signal.acc.T])


def _second_mean(values):
    return uniform_filter1d(values, PLAN_HZ, axis=0)


def _route(plan, random):
    """Rows of x and y in metres and the heading in degrees."""
    place_m = complex(*random.choice(_WAYPOINTS_M[:-1]))
    goal_m = _next_waypoint(place_m, random)
    heading_deg = np.angle(goal_m - place_m, deg=True)
    onto_seat_m = _SEAT_BEHIND_FEET_M * np.diff(plan.seated, prepend=plan.seated[0])
    rows = []
    for speed_m_s, turn_deg_s, back_m in zip(
        plan.speed_m_s.tolist(), plan.turn_deg_s.tolist(), onto_seat_m.tolist(), strict=True
    ):
        if abs(goal_m - place_m) < _ARRIVED_M:
            goal_m = _next_waypoint(place_m, random)
        ahead_m = speed_m_s / PLAN_HZ
        if speed_m_s and not turn_deg_s:
            to_goal_m = goal_m - place_m
            bearing_deg = math.degrees(math.atan2(to_goal_m.imag, to_goal_m.real))
            error_deg = math.remainder(bearing_deg - heading_deg, 360)
            limit_deg = _STEERING_DEG_S / PLAN_HZ
            heading_deg += min(max(error_deg, -limit_deg), limit_deg)
            ahead_m *= max(math.cos(math.radians(error_deg)), _CORNERING_SHARE)
        heading_deg += turn_deg_s / PLAN_HZ
        place_m += cmath.rect(ahead_m - back_m, math.radians(heading_deg))
        rows.append((place_m.real, place_m.imag, heading_deg))
    return np.array(rows)


def _next_waypoint(place_m, random):
    """One of the two that are furthest away."""
    waypoints_m = _WAYPOINTS_M @ (1, 1j)
    return complex(random.choice(waypoints_m[np.argsort(np.abs(waypoints_m - place_m))[-2:]]))
