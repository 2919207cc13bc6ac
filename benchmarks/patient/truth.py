"""Labels a body's true activity by rule, from its joints. These labels are the model's own."""

import math

import numpy as np

from core.patient.activity import WINDOW_S, Activity
from core.simulation.motion import JOINT, body_axes, heading_deg, torso_centre

USUAL_LEAN_PERCENTILE = 25
MAX_USUAL_LEAN_DEG = 35
"""A person's usual lean is that percentile of their lean, but no more than this."""
LYING_LEAN_DEG = 60
LYING_HIP_M = 0.35
"""A body that leans further than the first, with its hips below the second, is lying."""
BENDING_LEAN_DEG = 22
BENDING_HEAD_M_S = 0.25
"""A body bends if it leans this much more than usual, or its head rises or sinks this fast."""
SITTING_HIP_SHARE = 0.85
"""Hips below this share of the leg's length are seated."""
TURNING_DEG_S = 40
WIDE_TURN_M_S = 0.35
"""A turn at a higher speed is a wide one, and otherwise one on the spot."""
STANDING_M_S = 0.2
FORWARD_DEG = 45
"""Travel within this angle of the facing is a forward walk."""


def lean_deg(joints_m):
    return np.degrees(np.arccos(np.clip(body_axes(joints_m)[..., 2, 2], -1, 1)))


def activity_rule(motion):
    """A function from a time to what the body did in the half second up to it."""
    usual_lean_deg = min(
        np.percentile(lean_deg(motion.joints_m), USUAL_LEAN_PERCENTILE), MAX_USUAL_LEAN_DEG
    )
    leg_m = sum(
        np.linalg.norm(
            motion.joints_m[0, JOINT[f"left_{a}"]] - motion.joints_m[0, JOINT[f"left_{b}"]]
        )
        for a, b in (("hip", "knee"), ("knee", "ankle"))
    )

    def activity_at(time_s):
        before = motion.at(time_s - WINDOW_S)
        now = motion.at(time_s)
        hip_m = (now[JOINT["left_hip"], 2] + now[JOINT["right_hip"], 2]) / 2
        vx, vy, _ = (torso_centre(now) - torso_centre(before)) / WINDOW_S
        rise_m_s = (now - before)[JOINT["head"], 2] / WINDOW_S
        speed_m_s = math.hypot(vx, vy)
        facing_deg = float(heading_deg(now))
        if lean_deg(now) > LYING_LEAN_DEG and hip_m < LYING_HIP_M:
            return Activity.LIE
        if lean_deg(now) > usual_lean_deg + BENDING_LEAN_DEG or abs(rise_m_s) > BENDING_HEAD_M_S:
            return Activity.BEND
        if hip_m < SITTING_HIP_SHARE * leg_m:
            return Activity.SIT
        if abs(math.remainder(facing_deg - heading_deg(before), 360)) / WINDOW_S > TURNING_DEG_S:
            return Activity.WIDE_TURN if speed_m_s > WIDE_TURN_M_S else Activity.SPOT_TURN
        if speed_m_s < STANDING_M_S:
            return Activity.STAND
        off_deg = abs(math.remainder(math.degrees(math.atan2(vy, vx)) - facing_deg, 360))
        return Activity.FORWARD_WALK if off_deg < FORWARD_DEG else Activity.NON_FORWARD

    return activity_at
