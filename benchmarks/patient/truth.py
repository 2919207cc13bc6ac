"""Labels a body's true activity by rule, from its joints. These labels are the model's own."""

import math

import numpy as np

from core.patient.activity import WINDOW_S, Activity
from core.simulation.motion import JOINT, body_axes, heading_deg, torso_centre


def lean_deg(joints_m):
    return np.degrees(np.arccos(np.clip(body_axes(joints_m)[..., 2, 2], -1, 1)))


def activity_rule(motion):
    """A function from a time to what the body did in the half second up to it."""
    usual_lean_deg = min(np.percentile(lean_deg(motion.joints_m), 25), 35)
    leg_m = sum(
        np.linalg.norm(
            motion.joints_m[0, JOINT[f"left_{a}"]] - motion.joints_m[0, JOINT[f"left_{b}"]]
        )
        for a, b in (("hip", "knee"), ("knee", "ankle"))
    )

    def activity_at(time_s):
        before, now = motion.at(time_s - WINDOW_S), motion.at(time_s)
        hip_m = (now[JOINT["left_hip"], 2] + now[JOINT["right_hip"], 2]) / 2
        vx, vy, _ = (torso_centre(now) - torso_centre(before)) / WINDOW_S
        rise_m_s = (now - before)[JOINT["head"], 2] / WINDOW_S
        speed_m_s, facing_deg = math.hypot(vx, vy), float(heading_deg(now))
        if lean_deg(now) > 60 and hip_m < 0.35:
            return Activity.LIE
        if lean_deg(now) > usual_lean_deg + 22 or abs(rise_m_s) > 0.25:
            return Activity.BEND
        if hip_m < 0.85 * leg_m:
            return Activity.SIT
        if abs(math.remainder(facing_deg - heading_deg(before), 360)) / WINDOW_S > 40:
            return Activity.WIDE_TURN if speed_m_s > 0.35 else Activity.SPOT_TURN
        if speed_m_s < 0.2:
            return Activity.STAND
        off_deg = abs(math.remainder(math.degrees(math.atan2(vy, vx)) - facing_deg, 360))
        return Activity.FORWARD_WALK if off_deg < 45 else Activity.NON_FORWARD

    return activity_at
