"""What the cameras add to the learned detector. Half simulated: real waist signals, a made-up body.

The pipeline gets the real accelerations, and depth frames of a body that does the matching thing.
It never sees a label, and its errors of tracking, posture, activity and identity are left in.
"""

import csv
import functools
import gzip
import itertools
from collections import Counter, deque
from dataclasses import dataclass, replace
from unittest import mock

import numpy as np

from benchmarks import matching_body
from benchmarks.waist import Signal, files_of, joined, load_signal
from core.annotation.scoring import MIN_EPISODE_S, Trial, outcomes, score
from core.errors import InputError
from core.freezing.context import passes_mask
from core.freezing.detector import NEUTRAL_SENSITIVITY, DetectorSettings
from core.freezing.episodes import EpisodeFinder
from core.outputs import ActivitySample, Decision
from core.patient.people import PatientSettings
from core.pipeline import Pipeline, Setup
from core.scene.bump import BumpDetector
from core.sensors.camera import Intrinsics
from core.sensors.phone import Samples
from core.sensors.windows import DECISIONS_PER_S
from core.simulation.body import Person
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import Interval
from core.simulation.room import LIVING_ROOM
from core.simulation.scenario import Scenario
from core.simulation.set_up import ZONES, film_empty_room
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import Sighting

SENSITIVITIES = (NEUTRAL_SENSITIVITY, 0.75)
MOUNT = replace(LIVING_ROOM, intrinsics=Intrinsics(142.5, 142.5, 79.5, 59.5, 160, 120))
FRAME_RATE_HZ = 4
"""Too slow for identity to compare steps, which in a made-up body are out of time with the real."""
CAMERA_LEAD_S = 1.0
"""The phone's first burst comes after this, so that someone alone starts out as the patient."""
BATCH_S = 2.0
"""The phone's samples arrive in bursts of this length."""

TRIALS_PER_PATIENT = 5
"""A few patients hold most of the freezes, and must not decide the result."""
MAX_TRIAL_S = 50.0
WALK_S = 6.0
MAX_CHORE_S = 12.0
EVERY_NTH_CHORE = 3


@dataclass(frozen=True)
class Scene:
    """A real signal that starts at time 0, and what the body does meanwhile."""

    kind: str
    signal: Signal
    plan: matching_body.Plan


@dataclass(frozen=True)
class Watched:
    """What the pipeline made of a scene, a row a decision."""

    kind: str
    decisions: list[Decision]
    activities: list
    """None where the cameras did not know the patient."""
    frozen: np.ndarray


def from_zero(signal):
    return replace(signal, time_s=signal.time_s - signal.time_s[0])


def freezes_of(path):
    """Those of the first `MAX_TRIAL_S`, each labelled with its trigger."""
    with gzip.open(path, "rt") as file:
        rows = csv.reader(file)
        trigger_column = next(rows).index("trigger")
        rows = itertools.takewhile(lambda row: float(row[0]) < MAX_TRIAL_S, rows)
        freezes = []
        for trigger, run in itertools.groupby(rows, key=lambda row: row[trigger_column]):
            times_s = [row[0] for row in run]
            if trigger:
                freezes.append(Interval(float(times_s[0]), float(times_s[-1]), trigger))
    return freezes


def patient_scenes():
    """Each tDCS patient's first trials with a freeze that has to be found."""
    random = np.random.default_rng(0)
    taken = Counter()
    for path in files_of("tdcs"):
        if taken[path.parent] == TRIALS_PER_PATIENT:
            continue
        freezes = freezes_of(path)
        if any(freeze.end_s - freeze.start_s >= MIN_EPISODE_S for freeze in freezes):
            taken[path.parent] += 1
            signal = from_zero(load_signal(path).between(0, MAX_TRIAL_S))
            yield Scene("trial", signal, matching_body.trial_plan(signal, freezes, random))


def chore_of(path):
    with gzip.open(path, "rt") as file:
        return next(csv.DictReader(file))["activity"]


def chore_scenes():
    """SmartFallMM's chores, each after one of its walks."""
    chores = {path: chore_of(path) for path in files_of("smartfall")}
    walks = [load_signal(path) for path, chore in chores.items() if chore == "walking"]
    walks = [from_zero(walk.between(0, WALK_S)) for walk in walks if walk.length_s > WALK_S]
    walks = list(filter(matching_body.walks_throughout, walks))
    paths = [path for path, chore in chores.items() if chore != "walking"]
    for path, walk in zip(paths[::EVERY_NTH_CHORE], itertools.cycle(walks)):
        try:
            signal = joined(walk, load_signal(path).between(0, MAX_CHORE_S))
        except InputError as error:
            print(f"left out: {error}")
            continue
        yield Scene(chores[path], signal, matching_body.chore_plan(signal, chores[path], WALK_S))


@functools.cache
def empty_room_mm():
    return film_empty_room(Scenario(()), MOUNT).depth_mm


def film(scene, seed):
    """The patient's height in metres, and what the tracker sees of the scene."""
    random = np.random.default_rng(seed)
    height_m = random.uniform(1.52, 1.9)
    motion = matching_body.acted(scene.plan, height_m, random.uniform(0, 16), random)
    patient = Person("patient", motion, girth=random.uniform(0.85, 1.3))
    camera = SimulatedCamera(Scenario((patient,), seed=seed), MOUNT, FRAME_RATE_HZ)
    tracker = CameraTracker(MOUNT.intrinsics, MOUNT.pose, empty_room_mm())
    # Nothing knocks this camera, and checking for it would take a third of the time.
    with mock.patch.object(BumpDetector, "update", lambda detector, frame: False):
        sightings = [
            Sighting(MOUNT.name, frame.time_s, tracker.process(frame)) for frame in camera.frames()
        ]
    return height_m, sightings


def watch(scene, height_m, sightings):
    """Runs the pipeline once. The context never depends on the alert, so it serves every rule."""
    setup = Setup({MOUNT.name: MOUNT.placement}, ZONES, PatientSettings(height_m))
    pipeline = Pipeline(setup)
    samples = Samples(scene.signal.time_s, scene.signal.acc)
    waiting = deque(sightings)
    outputs = []
    for end_s in [CAMERA_LEAD_S, *np.arange(BATCH_S, samples.time_s[-1] + BATCH_S, BATCH_S)]:
        while waiting and waiting[0].time_s < end_s:
            pipeline.add_sighting(waiting.popleft())
        count = int(np.searchsorted(samples.time_s, end_s))
        if count:
            outputs += pipeline.add_samples(samples[:count])
            samples = samples[count:]
    decisions = [output for output in outputs if isinstance(output, Decision)]
    activities = [output.activity for output in outputs if isinstance(output, ActivitySample)]
    rows = scene.signal.rows_at([decision.time_s for decision in decisions])
    return Watched(scene.kind, decisions, activities, scene.signal.frozen[rows])


def ignored(watched):
    return np.array([decision.phone_probability for decision in watched.decisions])


def weighed(watched):
    return np.array([decision.probability for decision in watched.decisions])


def only_against(watched):
    """Without the facts that raise the odds. Here places say nothing, so those can only cost."""
    return np.minimum(ignored(watched), weighed(watched))


def masked(watched):
    passes = [
        now is None or passes_mask([before or now, now])
        for before, now in itertools.pairwise([None, *watched.activities])
    ]
    return np.where(passes, ignored(watched), 0.0)


RULES = (ignored, weighed, only_against, masked)
"""Each gives a scene's probabilities."""


def trial_of(watched, rule, sensitivity):
    alert_rule = DetectorSettings(sensitivity=sensitivity).alert_rule()
    time_s = np.array([decision.time_s for decision in watched.decisions])
    probability = rule(watched)
    finder = EpisodeFinder()
    alert = []
    for row in zip(time_s.tolist(), probability.tolist(), strict=True):
        finder.step(*row, alert_rule)
        alert.append(finder.current is not None)
    return Trial(time_s, probability, np.array(alert), watched.frozen)


def summary(trials):
    """Rates are for an hour without freezing."""
    scores = score(trials)
    text = (
        f"{scores.false_alerts} false alerts ({scores.false_alerts_per_hour:.1f} an hour),"
        f" {scores.wrong_minutes_per_hour:.1f} wrong minutes an hour"
    )
    if scores.episodes:
        found = round(scores.episodes_found * scores.episodes)
        text += f", found {found} of {scores.episodes}, sensitivity {scores.sensitivity:.1%}"
    return text


def report(name, scenes):
    activities = [activity for scene in scenes for activity in scene.activities]
    minutes = len(activities) / DECISIONS_PER_S / 60
    known = np.mean([activity is not None for activity in activities])
    print(f"{len(scenes)} {name}, {minutes:.0f} minutes; the patient is known in {known:.0%}")
    for sensitivity in SENSITIVITIES:
        for rule in RULES:
            trials = [trial_of(scene, rule, sensitivity) for scene in scenes]
            print(f"  sensitivity {sensitivity}, {rule.__name__}: {summary(trials)}")
            false_in = Counter(
                scene.kind
                for scene, trial in zip(scenes, trials, strict=True)
                for outcome in outcomes(trial)
                if outcome.kind == "false"
            )
            if len(false_in) > 1:
                print(f"    false in {dict(sorted(false_in.items()))}")


def main():
    for name, scenes in (("trials", patient_scenes()), ("chores", chore_scenes())):
        report(name, [watch(scene, *film(scene, seed)) for seed, scene in enumerate(scenes)])


if __name__ == "__main__":
    main()
