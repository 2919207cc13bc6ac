"""Cross-validates the learned detector over people, and trains resources/models/freezing.npz.

It needs PyTorch (the `train` dependency group), and about forty minutes on two cores.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.waist import PATIENT_SETS
from core.freezing.network import FreezeNetwork
from resources import resource
from training.freezing.corpus import COPIES, FOLDS, MADE_UP, load_corpus
from training.freezing.network import train_model
from training.freezing.report import print_cross_validation, print_transfer
from training.freezing.settings import HeldOut, choose_settings

SEEDS = (0, 1, 3, 4, 5)
"""One for each member."""
TRANSFER_SEEDS = (4,)
"""The models that leave a whole set out have one member, to save time."""
_examples = []
"""The corpus, which the worker processes inherit."""


def fit_without(held_out):
    """Trains without a fold or a named set, or with everything if given None.

    Returns the model, and its log odds for each example that was left out, by index.
    """
    left_out = {
        index
        for index, example in enumerate(_examples)
        if held_out in (example.fold, example.set_name)
    }
    training = [
        example
        for index, example in enumerate(_examples)
        if index not in left_out and example.set_name in (*COPIES, MADE_UP)
    ]
    model = train_model(training, TRANSFER_SEEDS if held_out in PATIENT_SETS else SEEDS)
    log_odds = {}
    for index in left_out:
        network = FreezeNetwork(model)
        log_odds[index] = np.array([network.step(row) for row in _examples[index].plain.features])
    return model, log_odds


def held_out_of(fits):
    return [
        HeldOut(_examples[index], log_odds[index])
        for _, log_odds in fits
        for index in sorted(log_odds)
    ]


def main(examples):
    _examples[:] = examples
    with ProcessPoolExecutor() as pool:
        (model, _), *fits = pool.map(fit_without, [None, *range(FOLDS), *PATIENT_SETS])
    by_fold = held_out_of(fits[:FOLDS])
    settings = choose_settings(by_fold)
    np.savez_compressed(resource("models", "freezing.npz"), **model, **settings)
    print_cross_validation(by_fold)
    print_transfer(held_out_of(fits[FOLDS:]), settings)


if __name__ == "__main__":
    main(load_corpus())
