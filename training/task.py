"""Measures the phone's tasks and walks on real people, and trains resources/models/task.npz.

Run it with `python -m training.task`.
"""

import warnings
from collections import defaultdict

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from core.mobility.phone_gait import PhoneGait
from core.mobility.records import Walk
from core.patient.task import Task, TaskTree
from core.sensors.resampling import RATE_HZ
from resources import resource
from training.task_corpus import FOLDS, GAITS, MADE_UP, load_corpus

NO_GAIT, LEVEL, STAIRS = range(3)
DRAWS = {
    ("stroke", LEVEL): 16_000,
    ("stroke", NO_GAIT): 1000,
    ("tdcs", LEVEL): 7000,
    ("tdcs", NO_GAIT): 1000,
    ("fallalld", LEVEL): 6000,
    ("fallalld", STAIRS): 9000,
    ("fallalld", NO_GAIT): 12_000,
    ("dsads", NO_GAIT): 8000,
    (MADE_UP, NO_GAIT): 10_000,
}
"""How many examples of each set and class are drawn, so that the largest set does not rule."""
HIDDEN_UNITS = 64
EPOCHS = 12
WEIGHT_DECAY = 0.05
PRIOR_LOG_ODDS = np.array([1.5, 0, 0], np.float32)
"""Added to the classes' scores, because far more of a day than of the examples is no gait."""


def class_of(labels):
    return np.select([labels == "walking", np.isin(labels, GAITS)], [LEVEL, STAIRS], NO_GAIT)


def draw_examples(recordings):
    random = np.random.default_rng(0)
    drawn_features = []
    drawn_classes = []
    for (set_name, wanted), count in DRAWS.items():
        rows = [
            features[(labels != "") & (class_of(labels) == wanted)]
            for recording in recordings
            if recording.set_name == set_name
            for features, labels in recording.examples
        ]
        drawn_features.append(random.choice(np.vstack(rows), count))
        drawn_classes.append(np.full(count, wanted))
    return np.vstack(drawn_features), np.concatenate(drawn_classes)


def fit(recordings):
    """The network's arrays, with the features' standardisation folded into its first layer."""
    features, classes = draw_examples(recordings)
    mean = features.mean(axis=0)
    deviation = features.std(axis=0)
    network = MLPClassifier(
        (HIDDEN_UNITS,),
        alpha=WEIGHT_DECAY,
        batch_size=512,
        learning_rate_init=0.003,
        max_iter=EPOCHS,
        random_state=0,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit((features - mean) / deviation, classes)
    hidden_weights, class_weights = network.coefs_
    hidden_bias, class_bias = network.intercepts_
    return {
        "hidden_weights": hidden_weights / deviation[:, None],
        "hidden_bias": hidden_bias - (mean / deviation) @ hidden_weights,
        "class_weights": class_weights,
        "class_bias": class_bias + PRIOR_LOG_ODDS,
    }


def follow(recording, model):
    """The label and the task at each decision, and the walks, as if no freeze were alerted."""
    tree = TaskTree(model)
    gait = PhoneGait()
    labels = []
    tasks = []
    measured = []
    for (row, window), features in zip(recording.decisions(), recording.features, strict=True):
        task = tree.step(window, features)
        labels.append(recording.labels[row])
        tasks.append(task)
        measured += gait.step(row / RATE_HZ, window, None, is_gait=task.is_gait, frozen=False)
    walks = [walk for walk in [*measured, *gait.finish()] if isinstance(walk, Walk)]
    return np.array(labels), np.array(tasks), walks


def measure(recordings, models):
    """Prints how each label is named, by `models[fold]`, which has not seen that fold's people."""
    tasks_by_label = defaultdict(list)
    in_walk_by_label = defaultdict(list)
    stroke_shares = []
    for recording in recordings:
        labels, tasks, walks = follow(recording, models[recording.fold])
        time_s = np.array([row for row, _ in recording.decisions()]) / RATE_HZ
        is_in_walk = np.zeros(len(time_s), bool)
        for walk in walks:
            is_in_walk |= (walk.start_s <= time_s) & (time_s <= walk.end_s)
        groups = {label: labels == label for label in set(labels) - {""}}
        if recording.set_name == "stroke":
            groups["whole files"] = slice(None)
            walked_s = sum(walk.end_s - walk.start_s for walk in walks)
            stroke_shares.append(walked_s * RATE_HZ / len(recording.acc))
        for label, rows in groups.items():
            tasks_by_label[recording.set_name, label].extend(tasks[rows])
            in_walk_by_label[recording.set_name, label].extend(is_in_walk[rows])
    for (set_name, label), tasks in sorted(tasks_by_label.items()):
        shares = {task: np.mean(np.array(tasks) == task) for task in Task}
        named = ", ".join(f"{task} {share:.1%}" for task, share in shares.items() if share)
        in_walk = np.mean(in_walk_by_label[set_name, label])
        print(f"{set_name}, {label}: in a measured walk {in_walk:.1%}; {named}")
    halves = sum(share >= 1 / 2 for share in stroke_shares)
    print(f"stroke: at least half measured in {halves} of {len(stroke_shares)} walks")


def main():
    corpus = load_corpus()
    models = [fit([each for each in corpus if each.fold != fold]) for fold in range(FOLDS)]
    measure([each for each in corpus if each.set_name != MADE_UP], models)
    np.savez_compressed(resource("models", "task.npz"), **fit(corpus))


if __name__ == "__main__":
    main()
