"""Measures the phone's task tree on real people, and trains resources/models/task.npz."""

import csv
from concurrent.futures import ProcessPoolExecutor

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


def task_of(label):
    return Task.TRANSITION if "_to_" in label else Task.STAIRS if "stairs" in label else Task(label)


def load(job):
    """One run, with the phone turned at random: its windows and features, also augmented."""
    seed, path = job
    random, rows = np.random.default_rng(seed), list(csv.DictReader(read_lines(path)))
    numbers = np.array(
        [[row[name] for name in ("time_s", "acc_x", "acc_y", "acc_z")] for row in rows], float
    )
    time_s, acc = numbers[:, 0], Rotation.random(random_state=random).apply(numbers[:, 1:])
    labels, windows = np.array([row["activity"] for row in rows]), Windows(WINDOW_S)
    (run,) = Resampler().push(Samples(time_s, acc))
    takes = [take_of(time_s, acc, labels)] + [
        take_of(*as_another_phone(time_s, acc, labels, random)) for _ in range(2)
    ]
    return path.parent.name, [window for _, window in windows.push(run)], takes


def fit(runs):
    takes = [take for _, _, own in runs for take in own]
    features, labels = (
        np.vstack([t.features for t in takes]),
        np.concatenate([t.frozen for t in takes]),
    )
    is_gait, model = np.isin(labels, GAITS), {}
    for node, rows, classes in (
        ("ambulatory", labels != "", is_gait),
        ("stairs", is_gait, np.array([GAITS.index(x) if x in GAITS else 0 for x in labels])),
    ):
        count = len(set(classes[rows]))
        bayes = LinearDiscriminantAnalysis("lsqr", 0.02, np.full(count, 1 / count)).fit(
            features[rows], classes[rows]
        )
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
    people, pairs = sorted({run[0] for run in runs}), []
    for fold in range(FOLDS):
        model = fit([run for run in runs if people.index(run[0]) % FOLDS != fold])
        for person, windows, (plain, *_) in runs:
            if people.index(person) % FOLDS == fold:
                tree = TaskTree(model)
                said = [tree.step(*pair) for pair in zip(windows, plain.features, strict=True)]
                pairs += [
                    (task_of(label), task)
                    for label, task in zip(plain.frozen, said, strict=True)
                    if label
                ]
    true, said = np.array(pairs).T
    rates = {task: np.mean(said[true == task] == task) for task in sorted(set(true))}
    print(", ".join(f"{task} {rate:.1%}" for task, rate in rates.items()))
    steady = np.mean([rate for task, rate in rates.items() if task != Task.TRANSITION])
    print(f"mean sensitivity {np.mean(list(rates.values())):.1%}; without transitions {steady:.1%}")
    print(
        f"ambulatory or not: {np.mean([a.is_ambulatory == b.is_ambulatory for a, b in pairs]):.1%}"
    )
    return true, said


if __name__ == "__main__":
    all_runs = load_runs()
    measure(all_runs)
    np.savez_compressed(resource("models", "task.npz"), **fit(all_runs))
