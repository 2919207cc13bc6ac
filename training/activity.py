"""Trains resources/models/activity.npz: the bend, turn and move SVMs. Train `facing` first.

Run it with `python -m training.activity`.
"""

import numpy as np

from benchmarks.patient import filmed_clips
from benchmarks.patient.truth import activity_rule
from core.patient.activity import NODES
from core.patient.activity_training import classes_at, fit_node
from core.pipeline import Pipeline
from resources import resource

PER_CLASS = 1500
"""The most examples of each class that an SVM is trained on."""
GAMMA = 0.08
"""Of the radial kernel, on features that are scaled to unit spread."""
MIN_SPREAD = 0.1
"""A feature that hardly varies is scaled as if it varied by this."""


def examples(clips):
    """The features that the pipeline itself computes, with a phone and without."""
    rows = []
    for clip in clips:
        truth = activity_rule(clip.people[0].motion)
        for with_phone in (True, False):
            pipeline = Pipeline()
            pipeline.people.on_features = lambda t, values, at=truth: rows.append((values, at(t)))
            filmed_clips.run(clip, with_phone=with_phone, told=True, pipeline=pipeline)
    return np.array([values for values, _ in rows]), [activity for _, activity in rows]


def train(clips):
    features, activities = examples(clips)
    random = np.random.default_rng(0)
    model = {}
    for node in NODES:
        classes = classes_at(node, activities)
        chosen = np.concatenate(
            [random.permutation(np.flatnonzero(classes == c))[:PER_CLASS] for c in range(3)]
        )
        scale = np.sqrt(GAMMA) / np.maximum(features[classes >= 0].std(axis=0), MIN_SPREAD)
        arrays = fit_node(features[chosen] * scale, classes[chosen]) | {"scale": scale}
        model |= {f"{node}_{name}": array.astype(np.float32) for name, array in arrays.items()}
    np.savez_compressed(resource("models", "activity.npz"), **model)


if __name__ == "__main__":
    train(filmed_clips.training_clips())
