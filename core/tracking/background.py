"""What each pixel sees when nobody is there, and how it learns a changed room.

Takač (2014) trains a depth-and-colour codebook on an empty room and then freezes it. This model
starts from any frame and keeps learning, except where the tracker says that a person is.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array
from core.kernels import kernel

# The three ways in which a pixel can differ from the background.
NEARER = 1
"""Clearly in front of it. Only this proves that something arrived."""
DOUBTFUL = 2
"""Barely in front, or with no known background, so it may be a person or flicker."""
UNCOVERED = 3
"""Behind it: what someone hid in the first frame, or what furniture hid until it was moved."""


class BackgroundSettings(NamedTuple):
    """When a pixel differs from the background, and how soon the background adopts it."""

    tolerance_m: float = 0.04
    tolerance_per_m: float = 0.006
    """Times depth squared: four times a Kinect v1's noise."""
    tolerance_spreads: float = 4.0
    """A restless pixel gets this many times its own mean deviation instead."""
    smoothing_s: float = 4.0
    colour_change: float = 90.0
    """Summed over R, G and B. A change this large halves the depth tolerance."""
    min_brightness: float = 60.0
    """Summed likewise. Darker colour is mostly noise."""
    hole_after_s: float = 2.0
    """A pixel without depth for this long is treated as having no known background."""
    learn_nearer_s: float = 20.0
    learn_doubtful_s: float = 1.5
    learn_uncovered_s: float = 0.5


class Background(NamedTuple):
    """Images at the working resolution, changed in place."""

    depth_m: Array
    spread_m: Array
    """The depth's mean deviation."""
    hole_s: Array
    """For how long the pixel has given no depth."""
    colour: Array
    candidate_m: Array
    """The depth that may replace the background, and when it was first seen."""
    candidate_since_s: Array

    @classmethod
    def starting_from(cls, depth_mm: Array) -> "Background":
        """A background that is this depth image, with no colour known yet."""
        depth_m = depth_mm.astype(np.float32) * np.float32(0.001)
        return cls(
            depth_m=depth_m,
            spread_m=np.zeros_like(depth_m),
            hole_s=np.zeros_like(depth_m),
            colour=np.zeros((*depth_m.shape, 3), np.uint8),
            candidate_m=np.zeros_like(depth_m),
            candidate_since_s=np.zeros(depth_m.shape),
        )


class Foreground(NamedTuple):
    """The pixels that differ from the background, a row each."""

    pixel: Array
    """Row and column at the working resolution."""
    change: Array
    """NEARER, DOUBTFUL or UNCOVERED."""
    depth_m: Array
    position_m: Array
    """In the floor frame."""
    area_m2: Array
    """The surface that the pixel covers; 0 for one that can be no part of a person."""

    @classmethod
    def allocate(cls, count: int) -> "Foreground":
        """Zeroed buffers for `count` pixels."""
        return cls(
            pixel=np.zeros((count, 2), np.int32),
            change=np.zeros(count, np.uint8),
            depth_m=np.zeros(count, np.float32),
            position_m=np.zeros((count, 3), np.float32),
            area_m2=np.zeros(count, np.float32),
        )

    def first(self, count: int) -> "Foreground":
        """The first `count` rows, sharing their memory."""
        return Foreground(*(column[:count] for column in self))


@kernel
def learn(
    background: Background,
    foreground: Foreground,
    people: Array,
    time_s: float,
    settings: BackgroundSettings,
) -> None:
    """Adopts pixels that have held a new depth for long enough, unless a person is there.

    A row of `people` is x, y and the radius within which a person is taken to be, in metres.
    """
    for index in range(len(foreground.depth_m)):
        row = foreground.pixel[index, 0]
        column = foreground.pixel[index, 1]
        x_m = foreground.position_m[index, 0]
        y_m = foreground.position_m[index, 1]
        depth_m = foreground.depth_m[index]
        change = foreground.change[index]
        near_person = False
        for person in range(len(people)):
            squared_m2 = (x_m - people[person, 0]) ** 2 + (y_m - people[person, 1]) ** 2
            radius_m = people[person, 2]
            near_person |= squared_m2 < radius_m * radius_m
        tolerance_m = settings.tolerance_m + settings.tolerance_per_m * depth_m**2
        if change == NEARER:
            wait_s = settings.learn_nearer_s
        elif change == DOUBTFUL:
            wait_s = settings.learn_doubtful_s
        else:
            wait_s = settings.learn_uncovered_s
        if near_person and change != UNCOVERED:
            background.candidate_m[row, column] = 0
        elif abs(depth_m - background.candidate_m[row, column]) > tolerance_m:
            background.candidate_m[row, column] = depth_m
            background.candidate_since_s[row, column] = time_s
        elif time_s - background.candidate_since_s[row, column] >= wait_s:
            background.depth_m[row, column] = (depth_m + background.candidate_m[row, column]) / 2
            background.spread_m[row, column] = 0
            background.hole_s[row, column] = 0
            background.colour[row, column] = 0
