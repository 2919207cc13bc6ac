"""The scenarios that `fogwatch simulate` and the demo offer by name."""

from collections.abc import Callable
from pathlib import Path

from core.errors import InputError
from core.simulation.body import Person
from core.simulation.motion import read_joints_file
from core.simulation.room import FLOOR, KITCHEN, LIVING_ROOM
from core.simulation.scenario import Scenario
from core.simulation.script import Script

_OUT_OF_VIEW_LEFT = (-1.6, 1.0)
_OUT_OF_VIEW_RIGHT = (1.7, 1.0)
_JOINTS_FILE_CENTRE_M = (0.0, 3.5)
"""Where the middle of a joints file's path is put."""


def _patient_script() -> Script:
    return Script(*_OUT_OF_VIEW_LEFT, 30, height_m=1.72, speed_m_s=0.8, stoop_deg=8).wait(1)


def _partner_script() -> Script:
    return Script(*_OUT_OF_VIEW_RIGHT, 150, height_m=1.63, speed_m_s=1.1, seed=1)


def _partner(script: Script) -> Person:
    return Person("partner", script.motion(), (196, 84, 96), (56, 66, 104), girth=0.92)


def demo() -> Scenario:
    """Three freezes, an alert held back in the armchair, and a partner. It ends as it begins."""
    patient = _patient_script().walk_to(-0.2, 2.0).walk_to(0.45, 4.1).freeze("trembling", 7)
    patient.walk_to(0.5, 5.5).walk_to(0.9, 6.7).turn_to(0).bend().turn_to(-60)
    patient.freeze("shuffling", 6).turn_to(-110).walk_to(0.5, 5.3).walk_to(0.5, 4.2)
    patient.walk_to(0.55, 3.7).walk_to(0.85, 3.25).turn_to(180).sit_down().wait(1).jiggle(12)
    partner = _partner_script().wait_until(patient.now_s + 1).walk_to(0.1, 2.0).walk_to(-0.4, 3.5)
    partner.turn_to(0).wait(3).walk_to(-0.1, 2.0).walk_to(*_OUT_OF_VIEW_RIGHT).turn_to(150)
    patient.wait_until(partner.now_s - 1).stand_up().walk_to(-0.1, 2.9).freeze("trembling", 7)
    patient.walk_to(-0.4, 1.9).walk_to(*_OUT_OF_VIEW_LEFT).turn_to(30).wait(1)
    people = (Person("patient", patient.motion()), _partner(partner))
    return Scenario(people, (LIVING_ROOM, KITCHEN))


def doorway() -> Scenario:
    """A trembling freeze at the doorway, then on into the kitchen."""
    patient = _patient_script().walk_to(-0.2, 2.0).walk_to(0.45, 4.1).freeze("trembling", 6)
    patient.walk_to(0.5, 5.5).walk_to(0.6, 7.2).wait(2)
    return Scenario((Person("patient", patient.motion()),), (LIVING_ROOM, KITCHEN))


def freezes() -> Scenario:
    """One freeze of each kind: trembling, shuffling and akinetic."""
    patient = _patient_script().walk_to(-0.2, 2.0).walk_to(0.4, 4.0).freeze("trembling", 6)
    patient.walk_to(-0.6, 3.6).walk_to(-0.4, 2.2).turn_to(20).freeze("shuffling", 6)
    patient.walk_to(0.5, 4.1).freeze("akinetic", 6).walk_to(0, 2.2).wait(1)
    return Scenario((Person("patient", patient.motion()),))


def sitting() -> Scenario:
    """Restless legs in the armchair, which only the camera can tell from freezing."""
    patient = _patient_script().walk_to(-0.2, 2.0).walk_to(0.85, 3.25).turn_to(180).sit_down()
    patient.wait(1).jiggle(12).wait(3).stand_up().walk_to(-0.3, 2.4).wait(1)
    return Scenario((Person("patient", patient.motion()),))


def crossing() -> Scenario:
    """Two people pass each other twice."""
    patient = _patient_script().walk_to(-0.6, 2.2).walk_to(0.6, 3.9).walk_to(-0.7, 2.4).wait(1)
    partner = _partner_script().wait(0.5).walk_to(0.6, 2.0).walk_to(-0.8, 3.9).wait(3.5)
    partner.walk_to(0.5, 2.3).wait(1)
    return Scenario((Person("patient", patient.motion()), _partner(partner)))


def fall() -> Scenario:
    """A fall in the living room, and ten seconds on the floor."""
    patient = _patient_script().walk_to(-0.4, 2.0).walk_to(-0.2, 2.6).fall().wait(10)
    return Scenario((Person("patient", patient.motion()),))


STORIES: dict[str, Callable[[], Scenario]] = {
    story.__name__: story for story in (demo, doorway, freezes, sitting, crossing, fall)
}


def load_scenario(name: str) -> Scenario:
    """A story by its name, or a joints file acted out on an open floor 3.5 m from the camera."""
    if name in STORIES:
        return STORIES[name]()
    if not Path(name).is_file():
        raise InputError(
            name, "there is no such scenario", f"Give a joints file or one of {', '.join(STORIES)}"
        )
    motion = read_joints_file(Path(name)).placed(*_JOINTS_FILE_CENTRE_M)
    return Scenario((Person("patient", motion),), boxes=(FLOOR,))
