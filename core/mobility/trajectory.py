"""One camera's views of one person, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.patient.person import Person
from core.tracking.track import Track

_EDGE_SHARE = 0.01
"""A box within this share of the image's left, right or bottom edge may have its feet cut off."""
_VELOCITY_SMOOTHING_S = 0.3
"""Positions are smoothed over this time before they are differentiated."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A row for each frame, in the home's frame. Indexing selects rows of every array at once."""

    time_s: Array
    position_m: Array
    """(n, 2): the torso's centre, projected on the floor."""
    height_m: Array
    heading_deg: Array
    """Counter-clockwise from +x. NaN where it is not known."""
    feet_m2: Array
    """The variance of the feet's surface: xx, xy and yy. NaN where they are hidden or cut off."""
    postures: Array
    """The values of `Posture`, as strings."""

    @classmethod
    def of(cls, views: Sequence[Person]) -> "Trajectory":
        return cls(
            time_s=np.array([view.time_s for view in views]),
            position_m=np.array([(view.track.x_m, view.track.y_m) for view in views]),
            height_m=np.array([view.track.height_m for view in views]),
            heading_deg=np.array([view.heading_deg for view in views], float),
            feet_m2=np.array([_feet_m2(view.track) for view in views]),
            postures=np.array([view.posture.value for view in views]),
        )

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Array) -> "Trajectory":
        return Trajectory(*(column[rows] for column in vars(self).values()))

    def shows_feet(self) -> Array:
        """For each frame, whether the feet were measured."""
        return np.isfinite(self.feet_m2[:, 0])

    def smoothed(self, values: Array, over_s: float) -> Array:
        """`values`, which have a row a frame, smoothed by local linear regression.

        The weights are Gaussian, with a standard deviation of `over_s`. Fitting a line keeps the
        ends and uneven frames from biasing the result.
        """
        offsets_s = self.time_s - self.time_s[:, None]
        weights = np.exp(-((offsets_s / over_s) ** 2) / 2)
        first_moment = (weights * offsets_s).sum(axis=1, keepdims=True)
        second_moment = (weights * offsets_s**2).sum(axis=1, keepdims=True)
        weights = weights * (second_moment + 1e-9 - first_moment * offsets_s)
        return weights / weights.sum(axis=1, keepdims=True) @ values

    def velocity_m_s(self) -> Array:
        """(n, 2): the smoothed velocity across the floor."""
        position_m = self.smoothed(self.position_m, _VELOCITY_SMOOTHING_S)
        return np.gradient(position_m, self.time_s, axis=0)


def _feet_m2(track: Track) -> Array:
    """The feet's variance, rotated from the camera's line of sight into the home's frame."""
    body = track.body
    if not (body and body.feet_m2 and _has_feet_in_picture(track)):
        return np.full(3, np.nan)
    along, between, across = body.feet_m2
    cos = np.cos(np.radians(body.view_deg))
    sin = np.sin(np.radians(body.view_deg))
    rotation = np.array([[cos, -sin], [sin, cos]])
    (xx, xy), (_, yy) = rotation @ [[along, between], [between, across]] @ rotation.T
    return np.array([xx, xy, yy])


def _has_feet_in_picture(track: Track) -> bool:
    if track.box is None:
        return False
    left, _, right, bottom = track.box
    return left >= _EDGE_SHARE and max(right, bottom) <= 1 - _EDGE_SHARE
