"""What the cameras add to the learned detector, in simulation, with the pipeline's own errors.

The simulator has few ways to fool a waist sensor, so its false alerts are not a real home's.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.patient import filmed_clips
from core.annotation.labels import covered
from core.annotation.scoring import Trial, score
from core.freezing.context import ContextRule
from core.freezing.detector import DetectorSettings
from core.outputs import Decision
from core.pipeline import Pipeline, Setup
from core.simulation.script import Script

SEEDS = range(4000, 4016)
DURATION_S = 70


def errands(seed):
    """A patient who walks about, and between walks freezes or does something that resembles it."""
    random = np.random.default_rng(seed)
    build = {"height_m": random.uniform(1.52, 1.9), "stoop_deg": random.uniform(0, 16)}
    script = Script(
        *filmed_clips.somewhere(random), speed_m_s=random.uniform(0.4, 1), seed=seed, **build
    )
    while script.now_s < DURATION_S:
        script.walk_to(*filmed_clips.somewhere(random))
        script.walk_to(random.uniform(-0.5, 0.5), random.uniform(2.9, 4.4))
        match random.integers(6):
            case 0 | 1:
                script.freeze(random.choice(["trembling", "shuffling"]), random.uniform(3, 8))
            case 2:
                script.wait(0.4).sit_down().wait(1).jiggle(random.uniform(2, 6)).stand_up()
            case 3:
                script.bend(random.uniform(0.3, 2))
            case 4:
                script.turn_to(script.place[2] + random.uniform(-175, 175), random.uniform(40, 120))
            case _:
                script.wait(random.uniform(1, 4))
    return script.motion()


def trials(seed):
    """One scene's trial under each context rule.

    Every other scene has a second person, who hides the patient and is mistaken for them.
    """
    patient = errands(seed)
    other = filmed_clips.improvise(seed + 100, DURATION_S, only_walks=True)
    motions = [patient, other] if seed % 2 else [patient]
    clip = filmed_clips.shoot("errands", motions, seed)
    freezes = [(freeze.start_s, freeze.end_s) for freeze in patient.freezes]
    return {rule: trial_of(clip, freezes, rule) for rule in ContextRule}


def trial_of(clip, freezes, rule):
    pipeline = Pipeline(Setup(detector=DetectorSettings(context=rule)))
    outputs = filmed_clips.run(clip, pipeline=pipeline)
    decisions = [output for output in outputs if isinstance(output, Decision)]
    time_s = np.array([decision.time_s for decision in decisions])
    return Trial(
        time_s=time_s,
        score=np.array([decision.probability for decision in decisions]),
        alert=np.array([decision.freezing for decision in decisions]),
        frozen=covered(freezes, time_s),
    )


def main(run=map):
    scenes = list(run(trials, SEEDS))
    for rule in ContextRule:
        scores = score([scene[rule] for scene in scenes])
        print(
            f"context {rule}: {scores.false_alerts} false alerts; found {scores.episodes_found:.1%}"
            f" of {scores.episodes} episodes; sensitivity {scores.sensitivity:.1%}"
        )


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        main(pool.map)
