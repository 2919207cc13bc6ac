"""Measures the phone's task tree on real people, and trains resources/models/task.npz.

Run it with `python -m training.task`.
"""

import csv
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmarks.datasets import data_folder
from core.freezing.features import WINDOW_S
from core.patient.task import Task, TaskTree
from core.sensors.phone import Samples
from core.sensors.resampling import Resampler
from core.sensors.windows import Windows
from core.text.text_file import read_lines
from resources import resource
from training.freezing.corpus import FOLDS, as_another_phone, take_of

GAITS = ("walking", "stairs_up", "stairs_down")
AUGMENTED_COPIES = 2
SHRINKAGE = 0.02
"""Of the discriminant analysis's covariance."""


class Run(NamedTuple):
    """One recording of one person."""

    person: str
    windows: list
    takes: list
    """The features and labels as recorded, followed by the augmented copies."""


def task_of(label):
    if "_to_" in label:
        return Task.TRANSITION
    return Task.STAIRS if "stairs" in label else Task(label)


def load(job):
    """One run, with the phone turned at random: its windows and features, also augmented."""
    seed, path = job
    random = np.random.default_rng(seed)
    rows = list(csv.DictReader(read_lines(path)))
    numbers = np.array(
        [[row[name] for name in ("time_s", "acc_x", "acc_y", "acc_z")] for row in rows], float
    )
    time_s = numbers[:, 0]
    acc = Rotation.random(random_state=random).apply(numbers[:, 1:])
    labels = np.array([row["activity"] for row in rows])
    windows = Windows(WINDOW_S)
    (run,) = Resampler().push(Samples(time_s, acc))
    takes = [take_of(time_s, acc, labels)]
    for _ in range(AUGMENTED_COPIES):
        takes.append(take_of(*as_another_phone(time_s, acc, labels, random)))
    return Run(path.parent.name, [window for _, window in windows.push(run)], takes)


def fit(runs):
    takes = [take for run in runs for take in run.takes]
    features = np.vstack([take.features for take in takes])
    labels = np.concatenate([take.frozen for take in takes])
    is_gait = np.isin(labels, GAITS)
    gait_numbers = np.array([GAITS.index(label) if label in GAITS else 0 for label in labels])
    model = {}
    for node, rows, classes in (
        ("ambulatory", labels != "", is_gait),
        ("stairs", is_gait, gait_numbers),
    ):
        count = len(set(classes[rows]))
        equal_priors = np.full(count, 1 / count)
        bayes = LinearDiscriminantAnalysis("lsqr", SHRINKAGE, equal_priors)
        bayes.fit(features[rows], classes[rows])
        padding = (count - len(bayes.coef_), 0)  # two classes come as one difference
        model[f"{node}_weights"] = np.pad(bayes.coef_, (padding, (0, 0))).T
        model[f"{node}_bias"] = np.pad(bayes.intercept_, padding)
    return model


def load_runs():
    with ProcessPoolExecutor() as pool:
        return list(
            pool.map(load, enumerate(sorted(data_folder().glob("activity/hapt/*/*.csv.gz"))))
        )


def measure(runs):
    """Prints each task's sensitivity, with each person scored by a model trained on others."""
    people = sorted({run.person for run in runs})
    pairs = []
    for fold in range(FOLDS):
        model = fit([run for run in runs if people.index(run.person) % FOLDS != fold])
        for person, windows, (plain, *_) in runs:
            if people.index(person) % FOLDS == fold:
                tree = TaskTree(model)
                predicted = [tree.step(*pair) for pair in zip(windows, plain.features, strict=True)]
                pairs += [
                    (task_of(label), task)
                    for label, task in zip(plain.frozen, predicted, strict=True)
                    if label
                ]
    true, predicted = np.array(pairs).T
    rates = {task: np.mean(predicted[true == task] == task) for task in sorted(set(true))}
    print(", ".join(f"{task} {rate:.1%}" for task, rate in rates.items()))
    steady = np.mean([rate for task, rate in rates.items() if task != Task.TRANSITION])
    print(f"mean sensitivity {np.mean(list(rates.values())):.1%}; without transitions {steady:.1%}")
    print(
        f"ambulatory or not: {np.mean([a.is_ambulatory == b.is_ambulatory for a, b in pairs]):.1%}"
    )
    return true, predicted


if __name__ == "__main__":
    all_runs = load_runs()
    measure(all_runs)
    np.savez_compressed(resource("models", "task.npz"), **fit(all_runs))
