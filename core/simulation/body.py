"""Flesh and clothes on the joints, as capsules."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.simulation.motion import JOINT, Motion, body_axes
from core.simulation.puppet import HEAD_RADIUS_M
from core.simulation.room import Colour

CAPSULE_START = slice(0, 3)
CAPSULE_END = slice(3, 6)
CAPSULE_RADIUS = 6
"""These three are the columns of `Person.capsules` that come before the colour."""

_SKIN = (214, 168, 140)
_SHOES = (48, 42, 40)


@dataclass(frozen=True, eq=False)
class Person:
    """A simulated person: how they move, what they wear and how they are built."""

    name: str
    motion: Motion
    shirt: Colour = (70, 110, 170)
    trousers: Colour = (70, 70, 80)
    girth: float = 1.0
    """A factor on the thickness of trunk and limbs: 0.85 is slight and 1.3 is heavy."""

    def capsules(self, time_s: float) -> Array:
        """A row a capsule: two end points in the home's frame, the radius in metres, and RGB."""
        joints = self.motion.at(time_s)
        at = {name: joints[index] for name, index in JOINT.items()}
        _, left, up = body_axes(joints).T
        waist = at["pelvis"] + 0.1 * up
        chest = at["neck"] - 0.11 * up
        parts = [
            (at["head"], at["head"] - 0.04 * up, HEAD_RADIUS_M, _SKIN),
            (at["neck"], at["head"], 0.05, _SKIN),
            (at["left_shoulder"], at["right_shoulder"], 0.055 * self.girth, self.shirt),
            (at["left_hip"], at["right_hip"], 0.1 * self.girth, self.trousers),
        ]
        for side, flank in (("left", 0.06 * left), ("right", -0.06 * left)):
            parts.append((waist + flank, chest + flank, 0.11 * self.girth, self.shirt))
            parts += [
                (at[f"{side}_{start}"], at[f"{side}_{end}"], radius_m * self.girth, colour)
                for start, end, radius_m, colour in (
                    ("shoulder", "elbow", 0.046, self.shirt),
                    ("elbow", "wrist", 0.036, _SKIN),
                    ("hip", "knee", 0.075, self.trousers),
                    ("knee", "ankle", 0.053, self.trousers),
                    ("ankle", "toe", 0.04, _SHOES),
                )
            ]
        return np.array([[*start, *end, radius, *colour] for start, end, radius, colour in parts])

    def height_m(self, time_s: float) -> float:
        """The body's highest point."""
        capsules = self.capsules(time_s)
        _, _, start_z_m = capsules[:, CAPSULE_START].T
        _, _, end_z_m = capsules[:, CAPSULE_END].T
        return float((np.maximum(start_z_m, end_z_m) + capsules[:, CAPSULE_RADIUS]).max())
