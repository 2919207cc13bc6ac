"""The activity classifier of Takač (2014), 8.2: posture, then bend, turn and move SVMs.

Its features come from the track and from the phone's motion about gravity, so unlike the thesis'
they do not depend on how the phone is worn. Without a phone, vision's heading stands in.
"""

import math
from enum import StrEnum

import numpy as np

from core.arrays import Array
from core.models import Model, load_model
from core.patient.person import Person
from core.patient.phone_motion import PhoneMotion
from core.patient.posture import Posture, height_share
from core.patient.track_history import velocity_m_s

WINDOW_S = 0.5


class Activity(StrEnum):
    STAND = "stand"
    FORWARD_WALK = "forward_walk"
    NON_FORWARD = "non_forward"
    WIDE_TURN = "wide_turn"
    SPOT_TURN = "spot_turn"
    BEND = "bend"
    SIT = "sit"
    LIE = "lie"


NODES: dict[str, tuple[Activity | None, ...]] = {
    "bend": (None, Activity.BEND, Activity.SIT),
    "turn": (None, Activity.WIDE_TURN, Activity.SPOT_TURN),
    "move": (Activity.STAND, Activity.FORWARD_WALK, Activity.NON_FORWARD),
}
"""In order, with each one's answers. None passes the question on."""


def activity_features(
    views: list[Person],
    heading_deg: float | None,
    phone: PhoneMotion | None,
    time_s: float,
    height_m: float | None,
) -> Array:
    """`views` cover the last second or so, and `time_s` is the moment of the decision."""
    now = views[-1]
    recent = [view for view in views[:-1] if view.time_s >= now.time_s - WINDOW_S] or views[-2:-1]
    recent = [*recent, now]
    vx, vy = np.add(velocity_m_s(recent), (now.track.vx_m_s, now.track.vy_m_s)) / 2
    heading = math.atan2(vy, vx) if heading_deg is None else math.radians(heading_deg)
    body, elapsed_s = now.track.body, max(now.time_s - recent[0].time_s, 0.2)
    camera = [
        vx * math.cos(heading) + vy * math.sin(heading),
        abs(vy * math.cos(heading) - vx * math.sin(heading)),
        min(math.hypot(vx, vy), 0.7),
        height_share(now.track, height_m),
        (now.track.height_m - recent[0].track.height_m) / elapsed_s,
        body.lean_m if body else 0.0,
        body.length_m if body else 0.45,
        now.posture is Posture.SITTING,
        now.posture in (Posture.SITTING_DOWN, Posture.STANDING_UP),
    ]
    return np.array([*camera, *_turning(recent, phone, time_s - 0.07)], float)


def _turning(recent: list[Person], phone: PhoneMotion | None, end_s: float) -> list[float]:
    """The turning rate, the tilting rate, the shaking, and whether a gyroscope gave them."""
    if phone:
        before, after = phone.yaw_deg(end_s - WINDOW_S + 0.07), phone.yaw_deg(end_s)
        if before is not None and after is not None:
            rate = math.radians(abs(after - before)) / (WINDOW_S - 0.07)
            shaking = float(phone.lift(end_s - WINDOW_S, end_s)[1].std())
            return [
                min(rate, 1.6),
                min(phone.tilt_rate_rad_s(end_s - WINDOW_S, end_s), 1.2),
                min(shaking, 1.0),
                1,
            ]
    first, last = recent[0].heading_deg, recent[-1].heading_deg
    turned_deg = 0.0 if first is None or last is None else math.remainder(last - first, 180)
    return [min(math.radians(abs(turned_deg)) / WINDOW_S, 1.6), 0.0, 0.0, 0]


def classify_activity(features: Array, posture: Posture, model: Model | None = None) -> Activity:
    if posture is Posture.LYING:
        return Activity.LIE
    model = model or load_model("activity")
    for node, answers in NODES.items():
        apart = features * model[f"{node}_scale"] - model[f"{node}_support"]
        scores = np.exp(-(apart**2).sum(axis=1)) @ model[f"{node}_weights"] + model[f"{node}_bias"]
        if answer := answers[scores.argmax()]:
            return answer
    raise AssertionError("the last node always answers")
