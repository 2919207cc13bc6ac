"""What the pipeline gives out."""

from dataclasses import dataclass

from core.freezing.episodes import Episode
from core.mobility.records import Measurement
from core.patient.activity import Activity
from core.patient.person import Person
from core.patient.task import Task


@dataclass(frozen=True)
class Scene:
    """Everyone in one camera's frame."""

    time_s: float
    camera: str
    people: tuple[Person, ...]


@dataclass(frozen=True)
class Decision:
    time_s: float
    freeze_index: float
    band_power_m2_s4: float
    moore_bachlin: bool
    probability: float
    freezing: bool
    """Whether the alert is on."""
    held_back: str | None
    """What the camera saw, where it overruled the phone."""
    cadence_per_min: float | None = None
    """Of the patient's recent walking."""
    phone_probability: float = 0.0
    """Before context."""
    raised_by: str | None = None
    """What made a freeze likelier."""
    suspected: bool = False
    """An akinetic freeze may be under way."""
    context_log_odds: float = 0.0


@dataclass(frozen=True)
class ActivitySample:
    time_s: float
    task: Task | None
    """By the phone."""
    activity: Activity | None
    """With a camera, like the rest."""
    x_m: float | None = None
    y_m: float | None = None
    zone: str | None = None


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: str
    detail: str


Output = Scene | Decision | ActivitySample | Episode | Event | Measurement
