"""How well a track's movement agrees with the phone's: starts and stops, turning, and steps.

Takač (2014) proposes this in 10.2. Each cue gives the log odds, for one quarter of a second, that
this person wears the phone rather than someone else does.
"""

import math

import numpy as np

from core.arrays import Array
from core.patient.person import Person
from core.patient.phone_motion import PhoneMotion
from core.patient.track_history import TrackHistory, velocity_m_s
from core.sensors.resampling import RATE_HZ

_STILL_M_S2, _STEPPING_M_S2 = 0.12, 0.3
_STANDING_M_S, _WALKING_M_S = 0.12, 0.35
_TURN_OVER_S, _STEPS_OVER_S = 1.5, 2.0


def movement_evidence(trace: TrackHistory, phone: PhoneMotion, end_s: float) -> float:
    views = trace.between(end_s - 1.0, end_s)
    if len(views) < 2 or not phone.covers(end_s - _STEPS_OVER_S, end_s):
        return 0.0
    speed_m_s = math.hypot(*velocity_m_s(views))
    _, lift = phone.lift(end_s - 1.0, end_s)
    turning = _turning(trace.between(end_s - _TURN_OVER_S, end_s), phone)
    if speed_m_s < _STANDING_M_S:
        # A frozen patient stands still with a shaking phone, so only a stride counts against them.
        return turning + (-0.3 if _strides(phone.lift(end_s - _STEPS_OVER_S, end_s)[1]) else 0.0)
    if speed_m_s < _WALKING_M_S:
        return turning
    if lift.std() < _STILL_M_S2:
        return -1.0
    together = 0.12 if lift.std() > _STEPPING_M_S2 else 0.0
    return together + turning + _steps(trace.between(end_s - _STEPS_OVER_S, end_s), phone)


def _strides(lift: Array) -> bool:
    power = np.abs(np.fft.rfft(lift - lift.mean())) ** 2
    hz = np.fft.rfftfreq(len(lift), 1 / RATE_HZ)
    return bool(lift.std() > 0.8 and power[(hz > 1.2) & (hz < 2.4)].sum() > 0.6 * power.sum())


def _turning(views: list[Person], phone: PhoneMotion) -> float:
    seen = [view for view in views if view.heading_deg is not None]
    if len(seen) < 3 or seen[-1].time_s - seen[0].time_s < 1.0:
        return 0.0
    # Vision's heading trails the truth by about this much.
    before, after = (phone.yaw_deg(view.time_s - 0.15) for view in (seen[0], seen[-1]))
    if before is None or after is None:
        return 0.0
    # Modulo half a turn, since vision may mistake front for back.
    turned_deg = (seen[-1].heading_deg or 0) - (seen[0].heading_deg or 0)
    if_same = 0.85 * _bell(math.remainder(turned_deg - (after - before), 180)) + 0.15 / 180
    if_other = 0.6 * _bell(math.remainder(turned_deg, 180)) + 0.4 / 180
    straight_on = abs(after - before) < 20 and abs(math.remainder(turned_deg, 360)) < 20
    return 0.0 if straight_on else 0.25 * math.log(if_same / if_other)


def _bell(off_deg: float) -> float:
    return math.exp(-((off_deg / 16) ** 2) / 2) / (16 * math.sqrt(2 * math.pi))


def _steps(views: list[Person], phone: PhoneMotion) -> float:
    """The head is lowest just when the phone is pressed hardest."""
    tops = np.array(
        [(v.time_s, v.track.body.top_m) for v in views if v.track.body and v.track.body.top_m]
    )
    if len(tops) < 12 or tops[-1, 0] - tops[0, 0] < 1.2:
        return 0.0
    time_s, lift = phone.lift(tops[0, 0] - 0.2, tops[-1, 0] + 1e-3)
    taper = np.hanning(17) / np.hanning(17).sum()
    pressed = np.interp(tops[:, 0], time_s, np.convolve(lift - lift.mean(), taper, "same"))
    both = np.column_stack([-pressed, tops[:, 1]])
    trend = np.vander(tops[:, 0] - tops[:, 0].mean(), 3)
    both -= trend @ np.linalg.lstsq(trend, both, rcond=None)[0]
    agreement = float(both[:, 0] @ both[:, 1] / (np.linalg.norm(both, axis=0).prod() + 1e-9))
    # Gentle when it disagrees, since clocks that differ by a tenth of a second spoil it too.
    return min(max(1.4 * (agreement - 0.5), -0.2), 0.5)
