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

SEEDS, DURATION_S = range(4000, 4016), 70


def errands(seed):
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
    """Every other scene has a second person, who hides the patient and is mistaken for them."""
    motions = [errands(seed), filmed_clips.improvise(seed + 100, DURATION_S, only_walks=True)]
    clip, found = filmed_clips.shoot("errands", motions[: 1 + seed % 2], seed), {}
    freezes = [(one.start_s, one.end_s) for one in motions[0].freezes]
    for rule in ContextRule:
        outputs = filmed_clips.run(
            clip, pipeline=Pipeline(Setup(detector=DetectorSettings(context=rule)))
        )
        rows = [(d.time_s, d.probability, d.freezing) for d in outputs if isinstance(d, Decision)]
        time_s, probability, alert = np.array(rows).T
        found[rule] = Trial(time_s, probability, alert > 0, covered(freezes, time_s))
    return found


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
