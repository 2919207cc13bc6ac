"""Loads a shipped model. Each is plain arrays, and resources/models/README.md describes it."""

from functools import cache

import numpy as np

from core.arrays import Array
from resources import resource

Model = dict[str, Array]


@cache
def load_model(name: str) -> Model:
    """The arrays of resources/models/`name`.npz. Every caller shares them, so change none."""
    with np.load(resource("models", f"{name}.npz"), allow_pickle=False) as stored:
        return dict(stored)


def log_softmax(scores: Array) -> Array:
    """The logarithms of the probabilities that a vector of class scores stands for."""
    shifted = scores - scores.max()
    return shifted - np.log(np.exp(shifted).sum())
