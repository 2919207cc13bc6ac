"""Who does what in which room, filmed from where."""

from dataclasses import dataclass

from core.simulation.body import Person
from core.simulation.room import HOME, LIVING_ROOM, Box, Mount, Span


@dataclass(frozen=True, eq=False)
class Scenario:
    """Everything that the virtual cameras and phone need. `seed` decides the sensors' noise."""

    people: tuple[Person, ...]
    """The first is the patient, and wears the phone."""
    mounts: tuple[Mount, ...] = (LIVING_ROOM,)
    boxes: tuple[Box, ...] = HOME
    dark_s: Span = (0.0, 0.0)
    """When the lights are off."""
    seed: int = 0

    @property
    def duration_s(self) -> float:
        return max(person.motion.duration_s for person in self.people)
