"""What is measured of one stretch of movement. None is what could not be measured."""

from dataclasses import dataclass

CAMERA = "camera"
PHONE = "phone"
"""The values of a measurement's `source`."""
STAND_UP = "stand_up"
SIT_DOWN = "sit_down"
"""The values of a transition's `kind`."""


@dataclass(frozen=True)
class Measurement:
    """A stretch of movement, with its times on the clock of the pipeline's input."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class Walk(Measurement):
    """A walk from its first footfall to its last. `steps` counts both of them."""

    source: str
    speed_m_s: float
    cadence_per_min: float
    step_length_m: float
    steps: int
    step_time_s: float
    asymmetry: float | None = None
    """The left step's length less the right's, over their mean."""
    sway_m: float | None = None
    """Of the trunk, from side to side."""


@dataclass(frozen=True)
class Turn(Measurement):
    """A change of heading in one direction, on the spot or while walking."""

    source: str
    angle_deg: float
    """Positive to the left."""
    steps: int | None
    """None where a camera could not see the feet well enough."""


@dataclass(frozen=True)
class Transition(Measurement):
    """Rising from a seat or sitting down on one, between rest on the seat and full height."""

    kind: str
    """`STAND_UP` or `SIT_DOWN`."""


@dataclass(frozen=True)
class Sway(Measurement):
    """While standing still: the root mean square of the trunk's distance from its mean place."""

    forward_m: float
    sideways_m: float


@dataclass(frozen=True)
class Tug(Measurement):
    """A Timed Up and Go. The turn before the chair counts as sitting down."""

    stand_up_s: float
    walk_out_s: float
    turn_s: float
    walk_back_s: float
    sit_down_s: float


TABLES: dict[type, str] = {
    Walk: "walks",
    Turn: "turns",
    Transition: "transitions",
    Sway: "sway",
    Tug: "tug",
}
"""The name under which each kind of measurement is stored and exported."""
