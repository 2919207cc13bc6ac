"""One camera's views of one person, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.patient.person import Person

_EDGE = 0.01


@dataclass(frozen=True, eq=False)
class Trajectory:
    time_s: Array
    position_m: Array
    height_m: Array
    heading_deg: Array
    feet_m2: Array
    """The variance of the feet's surface: xx, xy and yy. NaN where they are hidden or cut off."""
    postures: Array

    @classmethod
    def of(cls, views: Sequence[Person]) -> "Trajectory":
        return cls(
            np.array([view.time_s for view in views]),
            np.array([(view.track.x_m, view.track.y_m) for view in views]),
            np.array([view.track.height_m for view in views]),
            np.array([view.heading_deg for view in views], float),
            np.array([_feet_m2(view) for view in views]),
            np.array([view.posture.value for view in views]),
        )

    def __getitem__(self, rows: slice | Array) -> "Trajectory":
        return Trajectory(*(column[rows] for column in vars(self).values()))

    def smoothed(self, values: Array, over_s: float) -> Array:
        """A line through each frame's neighbours, so that ends and uneven frames bias nothing."""
        apart_s = self.time_s - self.time_s[:, None]
        weights = np.exp(-((apart_s / over_s) ** 2) / 2)
        first, second = ((weights * apart_s**power).sum(axis=1, keepdims=True) for power in (1, 2))
        weights = weights * (second + 1e-9 - first * apart_s)
        return weights / weights.sum(axis=1, keepdims=True) @ values

    def velocity_m_s(self, over_s: float = 0.3) -> Array:
        return np.gradient(self.smoothed(self.position_m, over_s), self.time_s, axis=0)


def _feet_m2(view: Person) -> Array:
    box, body = view.track.box, view.track.body
    if not (box and body and body.feet_m2) or box[0] < _EDGE or max(box[2:]) > 1 - _EDGE:
        return np.full(3, np.nan)
    along, between, across = body.feet_m2
    cos, sin = np.cos(np.radians(body.view_deg)), np.sin(np.radians(body.view_deg))
    turn = np.array([[cos, -sin], [sin, cos]])
    return (turn @ [[along, between], [between, across]] @ turn.T)[(0, 0, 1), (0, 1, 1)]
