"""What is measured of one stretch of movement. None is what could not be measured."""

from dataclasses import dataclass

CAMERA, PHONE = "camera", "phone"


@dataclass(frozen=True)
class Measurement:
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Walk(Measurement):
    """From its first footfall to its last."""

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
    source: str
    angle_deg: float
    """Positive to the left."""
    steps: int | None


@dataclass(frozen=True)
class Transition(Measurement):
    kind: str
    """stand_up or sit_down."""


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
