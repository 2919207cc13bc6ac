"""Cross-validates the learned detector over people, and trains resources/models/freezing.npz.

It needs PyTorch (the `train` dependency group), and about twenty minutes on two cores.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from sklearn.linear_model import LogisticRegression

from core.annotation.scoring import Trial, auroc, score
from core.annotation.tuning import alerts_for
from core.freezing.detector import DetectorSettings
from core.freezing.network import FreezeNetwork
from resources import resource
from training.freezing.corpus import FOLDS, SETS, load_corpus
from training.freezing.network import chances, train_model

MEMBERS = 8
PATIENT_SETS = [name for name in SETS if name != "hapt"]
FALSE_AN_HOUR = 19.5
GAP, RELEASE_S = 1.25, 1.0
"""The alert goes off this many log odds lower than it went on, after this long."""
_examples = []


def fit_without(held_out):
    """Takes a fold, a set's name or None. Returns the model and its log odds on the rest."""
    is_out = [held_out in (one.fold, one.set_name) for one in _examples]
    model = train_model(
        [one for one, out in zip(_examples, is_out, strict=True) if not out], MEMBERS
    )
    odds = {}
    for index in np.flatnonzero(is_out):
        network = FreezeNetwork(model)
        odds[index] = np.array([network.step(row) for row in _examples[index].plain.features])
    return model, odds


def calibrate(examples, odds):
    """Platt scaling of held-out log odds, with people and sets weighted as in training."""
    lengths = [len(one) for one in odds]
    weights = np.repeat(chances(examples) / lengths, lengths) * sum(lengths)
    labels = np.concatenate([one.plain.frozen for one in examples])
    fit = LogisticRegression().fit(np.concatenate(odds)[:, None], labels, weights)
    return np.array([fit.coef_[0, 0], fit.intercept_[0]])


def trial_of(example, odds, settings, sensitivity=0.5):
    probability = 1 / (1 + np.exp(-np.polyval(settings["calibration"], odds)))
    rule = DetectorSettings(sensitivity=sensitivity).alert_rule(settings)
    take = example.plain
    return Trial(take.time_s, probability, alerts_for(take.time_s, probability, rule), take.frozen)


def choose_settings(examples, odds):
    """The calibration, and the lowest threshold that keeps to the false alerts allowed."""
    calibration = calibrate(examples, odds)
    tdcs = [(one, own) for one, own in zip(examples, odds, strict=True) if one.set_name == "tdcs"]
    for on in np.arange(-1.5, 1.5, 0.05):
        settings = {"calibration": calibration, "alert": np.array([on, on - GAP, 0, RELEASE_S])}
        scores = score([trial_of(*pair, settings) for pair in tdcs])
        if scores.false_alerts_per_hour <= FALSE_AN_HOUR:
            break
    return settings


def describe(name, examples, trials):
    own = [
        (one.person, trial)
        for one, trial in zip(examples, trials, strict=True)
        if one.set_name == name
    ]
    scores = score([trial for _, trial in own])
    if name == "hapt":
        return f"{name}: {scores.false_alerts_per_hour:.1f} false alerts an hour"
    each = [
        auroc(
            *(
                np.concatenate([getattr(t, field) for who, t in own if who == person])
                for field in ("score", "frozen")
            )
        )
        for person in sorted({who for who, _ in own})
    ]
    return (
        f"{name}: AUROC {np.mean([a for a in each if a]):.3f} a person, {scores.auroc:.3f} pooled; "
        f"found {scores.episodes_found:.1%} of {scores.episodes}; "
        f"{scores.false_alerts_per_hour:.1f} false an hour; "
        f"delay {scores.median_delay_s} s; sensitivity {scores.sensitivity:.2f}, specificity "
        f"{scores.specificity:.2f}, AP {scores.average_precision:.2f}, "
        f"ICC {scores.percent_frozen_icc:.2f}"
    )


def calibration_error(trials):
    probability, frozen = (
        np.concatenate([getattr(t, name) for t in trials]) for name in ("score", "frozen")
    )
    tenths = np.minimum(10 * probability, 9).astype(int)
    return np.abs(np.bincount(tenths, probability - frozen)).sum() / len(frozen)


def report(examples, by_fold, by_set):
    """Each fold is scored with a calibration and a threshold chosen on the other folds."""
    chosen = [
        choose_settings(
            *zip(*[(e, by_fold[i]) for i, e in enumerate(examples) if e.fold != fold], strict=True)
        )
        for fold in range(FOLDS)
    ]
    for sensitivity in (0.5, 0.25, 0.75):
        trials = [
            trial_of(one, by_fold[i], chosen[one.fold], sensitivity)
            for i, one in enumerate(examples)
        ]
        print(f"By cross-validation over people, at sensitivity {sensitivity}:")
        print(*(f"  {describe(name, examples, trials)}" for name in SETS), sep="\n")
    print(f"Expected calibration error: {calibration_error(trials):.3f}")
    shipped = choose_settings(examples, [by_fold[index] for index in range(len(examples))])
    trials = [trial_of(one, by_set.get(i, by_fold[i]), shipped) for i, one in enumerate(examples)]
    print(
        "Trained without the set:",
        *(f"  {describe(n, examples, trials)}" for n in PATIENT_SETS),
        sep="\n",
    )
    return shipped


def main(examples):
    _examples[:] = examples  # the workers inherit it
    with ProcessPoolExecutor() as pool:
        (model, _), *held_out = pool.map(fit_without, [None, *range(FOLDS), *PATIENT_SETS])
    by_fold, by_set = (
        {i: v for _, odds in part for i, v in odds.items()}
        for part in (held_out[:FOLDS], held_out[FOLDS:])
    )
    np.savez_compressed(
        resource("models", "freezing.npz"), **model, **report(examples, by_fold, by_set)
    )
    return by_fold


if __name__ == "__main__":
    main(load_corpus())
