"""Scripted motion: say what a person does, and get their joints."""

import math
from dataclasses import astuple, dataclass, fields, replace
from typing import Literal, Self

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.scene.pose import Placement
from core.simulation.motion import Interval, Motion
from core.simulation.puppet import RATE_HZ, Controls, animate

FreezeKind = Literal["trembling", "shuffling", "akinetic"]

_SEAT_BEHIND_FEET_M = 0.4
_MAX_WALKING_TURN_DEG = 75
"""A walk that needs a larger change of heading begins with a turn on the spot."""
_WALKING_TURN_S = 0.4
"""A smaller change is made in this much of the walk's start, or in its first half if less."""
_MIN_WALK_S = 1e-3
"""Keeps a walk of no length from dividing by zero."""
_ARC_PIECE_DEG = 10
"""An arc is walked as straight pieces that each turn by at most this."""
_MIN_TURN_S = 0.2
"""Added to the time that a turn on the spot takes at its rate."""
_RISING_LEAN_DEG = 35
"""How far the trunk leans while sitting down or standing up."""
_BENDING_LEAN_DEG = 75
_SHUFFLE_SPEED_M_S = 0.07
_SWITCH_S = 0.01
"""How long trembling or shuffling takes to switch on or off, before easing."""
_EASE_S = 0.18
"""The standard deviation of the Gaussian that rounds the corners between keyframes."""
_FALL_EASE_S = 0.04
"""The same for a fall, short enough to leave an impact."""


@dataclass(frozen=True)
class _Keyframe:
    """One value of each of the puppet's `Controls`."""

    x_m: float
    y_m: float
    heading_deg: float
    seated: float = 0.0
    lean_deg: float = 0.0
    reclined: float = 0.0
    toppled: float = 0.0
    tremble: float = 0.0
    shuffle: float = 0.0


class Script:
    """Builds a motion from one action after another, in the home's frame.

    For example `Script(0, 2).walk_to(0, 4).freeze("trembling", 5).motion()`. Headings are
    counter-clockwise from +x.
    """

    def __init__(
        self,
        x_m: float,
        y_m: float,
        heading_deg: float = 90.0,
        *,
        height_m: float = 1.72,
        speed_m_s: float = 0.9,
        stoop_deg: float = 3.0,
        seated: bool = False,
        seed: int = 0,
    ) -> None:
        self._height_m = height_m
        self._speed_m_s = speed_m_s
        self._stoop_deg = stoop_deg
        self._seed = seed
        self._times_s = [0.0]
        self._keys = [_Keyframe(x_m, y_m, heading_deg, float(seated), stoop_deg)]
        self._activities: list[Interval] = []
        self._freezes: list[Interval] = []

    @property
    def now_s(self) -> float:
        """When the last action so far ends."""
        return self._times_s[-1]

    @property
    def place(self) -> tuple[float, float, float]:
        """x and y in metres and the heading in degrees, after the last action so far."""
        return self._keys[-1].x_m, self._keys[-1].y_m, self._keys[-1].heading_deg

    def wait(self, duration_s: float) -> Self:
        key = self._keys[-1]
        if key.toppled or key.reclined:
            return self._move(duration_s, "lie")
        return self._move(duration_s, "sit" if key.seated else "stand")

    def wait_until(self, time_s: float) -> Self:
        return self.wait(time_s - self.now_s) if time_s > self.now_s else self

    def walk_to(self, x_m: float, y_m: float, speed_m_s: float | None = None) -> Self:
        key = self._keys[-1]
        direction_deg = math.degrees(math.atan2(y_m - key.y_m, x_m - key.x_m))
        if abs(self._unwrapped(direction_deg) - key.heading_deg) > _MAX_WALKING_TURN_DEG:
            self.turn_to(direction_deg)
        duration_s = math.hypot(x_m - key.x_m, y_m - key.y_m) / (speed_m_s or self._speed_m_s)
        share = min(0.5, _WALKING_TURN_S / max(duration_s, _MIN_WALK_S))
        self._move(
            share * duration_s,
            "forward_walk",
            x_m=key.x_m + share * (x_m - key.x_m),
            y_m=key.y_m + share * (y_m - key.y_m),
            heading_deg=self._unwrapped(direction_deg),
        )
        return self._move((1 - share) * duration_s, "forward_walk", x_m=x_m, y_m=y_m)

    def step(self, ahead_m: float, left_m: float, speed_m_s: float = 0.4) -> Self:
        """Backwards or sideways, without turning."""
        key = self._keys[-1]
        x_m, y_m = Placement(key.x_m, key.y_m, key.heading_deg).to_home(np.array([ahead_m, left_m]))
        return self._move(math.hypot(ahead_m, left_m) / speed_m_s, "non_forward", x_m=x_m, y_m=y_m)

    def curve(self, angle_deg: float, radius_m: float) -> Self:
        """Walks round an arc; a positive angle is to the left."""
        pieces = math.ceil(abs(angle_deg) / _ARC_PIECE_DEG)
        for _ in range(pieces):
            length_m = math.radians(abs(angle_deg)) / pieces * radius_m
            heading_deg = self._keys[-1].heading_deg + angle_deg / pieces
            self._advance(
                length_m / self._speed_m_s, "wide_turn", length_m, heading_deg=heading_deg
            )
        return self

    def turn_to(self, heading_deg: float, rate_deg_s: float = 90.0) -> Self:
        target_deg = self._unwrapped(heading_deg)
        duration_s = _MIN_TURN_S + abs(target_deg - self._keys[-1].heading_deg) / rate_deg_s
        return self._move(duration_s, "spot_turn", heading_deg=target_deg)

    def sit_down(self) -> Self:
        """On a seat 0.4 m behind the feet."""
        self._advance(
            0.9, "bend", -0.6 * _SEAT_BEHIND_FEET_M, seated=0.6, lean_deg=_RISING_LEAN_DEG
        )
        return self._advance(
            0.9, "bend", -0.4 * _SEAT_BEHIND_FEET_M, seated=1, lean_deg=self._stoop_deg
        )

    def stand_up(self) -> Self:
        self._move(0.5, "bend", lean_deg=_RISING_LEAN_DEG)
        return self._advance(1.1, "bend", _SEAT_BEHIND_FEET_M, seated=0, lean_deg=self._stoop_deg)

    def lie_back(self) -> Self:
        """From sitting, onto a bed."""
        return self._move(2.5, "lie", reclined=1)

    def bend(self, hold_s: float = 1.0) -> Self:
        self._move(1.0, "bend", lean_deg=_BENDING_LEAN_DEG)
        self._move(hold_s, "bend")
        return self._move(1.0, "bend", lean_deg=self._stoop_deg)

    def fall(self) -> Self:
        return self._move(1.1, "lie", toppled=1, lean_deg=0)

    def get_up(self) -> Self:
        return self._move(4.0, "bend", toppled=0, lean_deg=self._stoop_deg)

    def freeze(self, kind: FreezeKind, duration_s: float) -> Self:
        self._freezes.append(Interval(self.now_s, self.now_s + duration_s, kind))
        if kind == "akinetic":
            return self.wait(duration_s)
        if kind == "trembling":
            return self._hold(duration_s, "stand", 0.0, "tremble", 1.0)
        return self._hold(duration_s, "stand", _SHUFFLE_SPEED_M_S * duration_s, "shuffle", 1.0)

    def jiggle(self, duration_s: float) -> Self:
        """Restless, stamping legs while seated: no freeze, but much like one to a waist sensor."""
        return self._hold(duration_s, "sit", 0.0, "tremble", 1.0)

    def motion(self) -> Motion:
        """The joints from time 0 to `now_s`, with the true activities and freezes."""
        time_s = np.arange(round(self.now_s * RATE_HZ) + 1) / RATE_HZ
        keys = np.array([astuple(key) for key in self._keys])
        channels = {}
        for field, values in zip(fields(_Keyframe), keys.T, strict=True):
            channel = np.interp(time_s, self._times_s, values)
            ease_s = _EASE_S
            if field.name == "toppled":
                channel **= 2  # a fall gathers speed
                ease_s = _FALL_EASE_S
            channels[field.name] = gaussian_filter1d(
                channel, ease_s * RATE_HZ, mode="nearest", truncate=6
            )
        joints_m = animate(Controls(**channels), self._height_m, self._seed)
        return Motion(time_s, joints_m, tuple(self._activities), tuple(self._freezes))

    def _unwrapped(self, heading_deg: float) -> float:
        """The same direction, as the angle within half a turn of the present heading."""
        current_deg = self._keys[-1].heading_deg
        return current_deg + (heading_deg - current_deg + 180) % 360 - 180

    def _hold(
        self, duration_s: float, activity: str, ahead_m: float, channel: str, level: float
    ) -> Self:
        """Holds one of the controls at `level`, while moving `ahead_m` forwards."""
        self._move(_SWITCH_S, activity, **{channel: level})
        self._advance(duration_s - 2 * _SWITCH_S, activity, ahead_m)
        return self._move(_SWITCH_S, activity, **{channel: 0.0})

    def _advance(self, duration_s: float, activity: str, ahead_m: float, **changes: float) -> Self:
        """Like `_move`, while going `ahead_m` along the present heading."""
        key = self._keys[-1]
        x_m = key.x_m + ahead_m * math.cos(math.radians(key.heading_deg))
        y_m = key.y_m + ahead_m * math.sin(math.radians(key.heading_deg))
        return self._move(duration_s, activity, x_m=x_m, y_m=y_m, **changes)

    def _move(self, duration_s: float, activity: str, **changes: float) -> Self:
        """Adds a keyframe `duration_s` after the last, which differs from it by `changes`."""
        self._activities.append(Interval(self.now_s, self.now_s + duration_s, activity))
        self._times_s.append(self.now_s + duration_s)
        self._keys.append(replace(self._keys[-1], **changes))
        return self
