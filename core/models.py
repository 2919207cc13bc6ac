"""Loads a shipped model. Each is plain arrays, with a card beside it in resources/models."""

from functools import cache

import numpy as np

from core.arrays import Array
from resources import resource

Model = dict[str, Array]


@cache
def load_model(name: str) -> Model:
    with np.load(resource("models", f"{name}.npz"), allow_pickle=False) as stored:
        return dict(stored)


def log_softmax(scores: Array) -> Array:
    shifted = scores - scores.max()
    return shifted - np.log(np.exp(shifted).sum())
