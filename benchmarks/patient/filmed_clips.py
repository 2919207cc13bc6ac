"""Films captured and improvised motion through the simulator and the real tracker."""

import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.datasets import data_folder
from benchmarks.tracking_simulated import film, random_mount
from core.patient.person import PATIENT
from core.pipeline import Pipeline
from core.sensors.camera import Intrinsics
from core.simulation.body import Person
from core.simulation.motion import read_joints_file, torso_centre
from core.simulation.phone import worn_by
from core.simulation.room import FLOOR
from core.simulation.scenario import Scenario
from core.simulation.script import Script
from core.tracking.track import Sighting

LENS = Intrinsics(285.0, 285.0, 159.5, 119.5, 320, 240)
"""The resolution at which the tracker works, for speed."""
RATE_HZ = 15
TRAINING_SETS = ("cmu",)
TEST_SETS = ("accad", "bandai")
TRAINING_SEEDS = range(1000, 1040)
TEST_SEEDS = range(2000, 2012)
CENTRAL_Y_M = (2.6, 4.6)
CENTRAL_X_PER_Y = 0.22
"""Outside the area that these two bound, an improvising person only walks, and so stays in view."""


@dataclass
class Clip:
    """What the tracker saw of some simulated people, and what the first one's phone measured."""

    name: str
    people: tuple[Person, ...]
    sightings: list[Sighting]
    samples: object

    def owner(self, track, time_s):
        """Which of the people this track is on."""
        centres_m = [torso_centre(person.motion.at(time_s)) for person in self.people]
        return int(np.argmin([math.hypot(track.x_m - x, track.y_m - y) for x, y, _ in centres_m]))


def somewhere(random):
    """A random x and y in metres, within the camera's view."""
    y_m = random.uniform(2.2, 5.0)
    return random.uniform(-0.36, 0.36) * y_m, y_m


def improvise(seed, duration_s=40.0, only_walks=False):
    """A little of everything, by someone between brisk and very slow."""
    random = np.random.default_rng(seed)
    build = {
        "height_m": random.uniform(1.52, 1.9),
        "stoop_deg": random.uniform(0, 16),
        "seed": seed,
    }
    speed_m_s = random.uniform(0.6, 1.2) if only_walks else random.uniform(0.3, 1.2)
    script = Script(*somewhere(random), random.uniform(0, 360), speed_m_s=speed_m_s, **build).wait(
        0.5
    )
    while script.now_s < duration_s:
        x_m, y_m, heading_deg = script.place
        sign = random.choice([-1, 1])
        is_central = CENTRAL_Y_M[0] < y_m < CENTRAL_Y_M[1] and abs(x_m) < CENTRAL_X_PER_Y * y_m
        action_count = 3 if only_walks else 11
        action = random.integers(action_count) if is_central else 0
        match action:
            case 0 | 1:
                script.walk_to(*somewhere(random))
            case 2 | 3:
                script.wait(random.uniform(0.5, 2.5))
            case 4 | 5:
                script.curve(sign * random.uniform(70, 180), random.uniform(0.35, 0.7))
            case 6:
                script.turn_to(
                    heading_deg + sign * random.uniform(60, 175), random.uniform(45, 130)
                )
            case 7:
                ahead, left = [(-1, 0), (0, 1), (0, -1), (-0.7, 0.7 * sign)][random.integers(4)]
                script.step(0.8 * ahead, 0.8 * left, random.uniform(0.28, 0.7))
            case 8:
                script.bend(random.uniform(0.3, 2))
            case 9:
                script.wait(0.4).sit_down().wait(random.uniform(1.5, 4)).stand_up()
            case _:
                script.freeze(random.choice(["trembling", "shuffling"]), random.uniform(2, 4))
    return script.motion()


def shoot(name, motions, seed, **changes):
    """A `Clip` of people with random clothes and builds, from a random mount on an open floor."""
    random = np.random.default_rng(seed)
    people = tuple(
        Person(
            str(i), motion, *random.integers(30, 220, (2, 3)).tolist(), random.uniform(0.85, 1.3)
        )
        for i, motion in enumerate(motions)
    )
    mount = replace(random_mount(random), intrinsics=LENS)
    scenario = Scenario(people, (mount,), (FLOOR,), seed=seed, **changes)
    sightings = [Sighting("camera", time_s, tracks) for time_s, tracks in film(scenario, RATE_HZ)]
    return Clip(name, people, sightings, worn_by(motions[0], scenario.duration_s, seed))


def _shoot_job(job):
    source, seed = job
    if source is None:
        return shoot("scripted", [improvise(seed)], seed)
    random = np.random.default_rng(seed)
    motion = read_joints_file(source).placed(
        random.uniform(-0.4, 0.4), random.uniform(3, 4.3), random.uniform(0, 360)
    )
    return shoot(f"{source.parent.name}/{source.name}", [motion], seed)


def clips(sets, seeds, takes=1):
    """Each captured clip is filmed `takes` times, from other sides and with another build."""
    paths = [path for name in sets for path in sorted((data_folder() / "motion" / name).iterdir())]
    jobs = [(path, seed) for seed, path in enumerate(paths * takes)]
    jobs += [(None, seed) for seed in seeds]
    with ProcessPoolExecutor() as pool:
        return list(pool.map(_shoot_job, jobs))


def training_clips():
    return clips(TRAINING_SETS, TRAINING_SEEDS, takes=4)


def run(clip, *, with_phone=True, told=False, pipeline=None):
    """The pipeline's outputs. With `told`, the researcher has named the first person's track."""
    pipeline = pipeline or Pipeline()
    outputs = []
    samples_fed = 0
    named_id = None
    for sighting in clip.sightings:
        if with_phone:
            samples_due = int(np.searchsorted(clip.samples.time_s, sighting.time_s))
            if samples_due > samples_fed:
                outputs += pipeline.add_samples(clip.samples[samples_fed:samples_due])
                samples_fed = samples_due
        outputs += pipeline.add_sighting(sighting)
        patient_ids = [
            person.track.track_id
            for person in outputs[-1].people
            if told and clip.owner(person.track, person.time_s) == 0
        ]
        if patient_ids and patient_ids[0] != named_id:
            named_id = patient_ids[0]
            pipeline.name_track(named_id, PATIENT)
    return outputs + pipeline.finish()
