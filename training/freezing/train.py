"""Cross-validates the learned detector over people, and trains resources/models/freezing.npz.

It needs PyTorch (the `train` dependency group), and about twenty minutes on two cores.
"""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from sklearn.linear_model import LogisticRegression

from core.annotation.evidence import alerts_for
from core.annotation.scoring import Trial, auroc, score
from core.freezing.detector import NEUTRAL_SENSITIVITY
from core.freezing.learned import model_alert_rule
from core.freezing.network import FreezeNetwork
from resources import resource
from training.freezing.corpus import FOLDS, HEALTHY_SET, SETS, load_corpus
from training.freezing.network import chances, train_model

MEMBERS = 8
PATIENT_SETS = [name for name in SETS if name != HEALTHY_SET]
MAX_FALSE_ALERTS_PER_HOUR = 19.5
"""The alert's threshold is the lowest that keeps to this on tDCS."""
THRESHOLDS_LOG_ODDS = np.arange(-1.5, 1.5, 0.05)
"""The thresholds that are tried, in order."""
HYSTERESIS_LOG_ODDS = 1.25
"""The alert goes off this much lower than it went on."""
ONSET_S = 0
"""The alert goes on at the first decision over its threshold."""
RELEASE_S = 1.0
"""It goes off after this long under the lower one."""
CALIBRATION_BINS = 10
_examples = []
"""The corpus, which the worker processes inherit."""


def fit_without(held_out):
    """Trains without a fold or a named set, or with everything if given None.

    Returns the model, and its log odds for each example that was left out, by index.
    """
    left_out = [
        index
        for index, example in enumerate(_examples)
        if held_out in (example.fold, example.set_name)
    ]
    training = [example for index, example in enumerate(_examples) if index not in left_out]
    model = train_model(training, MEMBERS)
    log_odds = {}
    for index in left_out:
        network = FreezeNetwork(model)
        log_odds[index] = np.array([network.step(row) for row in _examples[index].plain.features])
    return model, log_odds


def calibrate(examples, log_odds):
    """Platt scaling of held-out log odds, with people and sets weighted as in training."""
    lengths = [len(file_log_odds) for file_log_odds in log_odds]
    weights = np.repeat(chances(examples) / lengths, lengths) * sum(lengths)
    labels = np.concatenate([example.plain.frozen for example in examples])
    fit = LogisticRegression().fit(np.concatenate(log_odds)[:, None], labels, weights)
    return np.array([fit.coef_.item(), fit.intercept_.item()])


def trial_of(example, log_odds, settings, sensitivity=NEUTRAL_SENSITIVITY):
    """One file's alerts, from the network's log odds and the arrays of `choose_settings`."""
    probability = 1 / (1 + np.exp(-np.polyval(settings["calibration"], log_odds)))
    rule = model_alert_rule(settings, sensitivity)
    take = example.plain
    return Trial(take.time_s, probability, alerts_for(take.time_s, probability, rule), take.frozen)


def choose_settings(examples, log_odds):
    """The calibration, and the lowest threshold that keeps to the false alerts allowed."""
    calibration = calibrate(examples, log_odds)
    for threshold in THRESHOLDS_LOG_ODDS:
        alert = np.array([threshold, threshold - HYSTERESIS_LOG_ODDS, ONSET_S, RELEASE_S])
        settings = {"calibration": calibration, "alert": alert}
        trials = [
            trial_of(example, file_log_odds, settings)
            for example, file_log_odds in zip(examples, log_odds, strict=True)
            if example.set_name == "tdcs"
        ]
        if score(trials).false_alerts_per_hour <= MAX_FALSE_ALERTS_PER_HOUR:
            break
    return settings


def settings_without(fold, examples, by_fold):
    """The settings that the other folds' held-out log odds lead to."""
    others = [index for index, example in enumerate(examples) if example.fold != fold]
    return choose_settings(
        [examples[index] for index in others], [by_fold[index] for index in others]
    )


def pooled(trials):
    """The trials' probabilities end to end, and their labels."""
    probability = np.concatenate([trial.score for trial in trials])
    frozen = np.concatenate([trial.frozen for trial in trials])
    return probability, frozen


def describe(set_name, examples, trials):
    """One line of scores for one set."""
    set_trials = []
    trials_by_person = defaultdict(list)
    for example, trial in zip(examples, trials, strict=True):
        if example.set_name == set_name:
            set_trials.append(trial)
            trials_by_person[example.person].append(trial)
    scores = score(set_trials)
    if set_name == HEALTHY_SET:
        return f"{set_name}: {scores.false_alerts_per_hour:.1f} false alerts an hour"
    aurocs = [auroc(*pooled(trials_by_person[person])) for person in sorted(trials_by_person)]
    mean_auroc = np.mean([area for area in aurocs if area])
    return (
        f"{set_name}: AUROC {mean_auroc:.3f} a person, {scores.auroc:.3f} pooled; "
        f"found {scores.episodes_found:.1%} of {scores.episodes}; "
        f"{scores.false_alerts_per_hour:.1f} false an hour; "
        f"delay {scores.median_delay_s} s; sensitivity {scores.sensitivity:.2f}, specificity "
        f"{scores.specificity:.2f}, AP {scores.average_precision:.2f}, "
        f"ICC {scores.percent_frozen_icc:.2f}"
    )


def calibration_error(trials):
    """The expected calibration error, over equal bins of probability."""
    probability, frozen = pooled(trials)
    bins = np.minimum(CALIBRATION_BINS * probability, CALIBRATION_BINS - 1).astype(int)
    return np.abs(np.bincount(bins, probability - frozen)).sum() / len(frozen)


def report(examples, by_fold, by_set):
    """Prints the scores, and returns the settings to ship.

    `by_fold` and `by_set` hold each example's log odds from the model that left out its fold or
    its set. Each fold is scored with a calibration and a threshold chosen on the other folds.
    """
    fold_settings = [settings_without(fold, examples, by_fold) for fold in range(FOLDS)]
    for sensitivity in (NEUTRAL_SENSITIVITY, 0.25, 0.75):
        trials = [
            trial_of(example, by_fold[index], fold_settings[example.fold], sensitivity)
            for index, example in enumerate(examples)
        ]
        print(f"By cross-validation over people, at sensitivity {sensitivity}:")
        for name in SETS:
            print(f"  {describe(name, examples, trials)}")
    print(f"Expected calibration error: {calibration_error(trials):.3f}")
    shipped = choose_settings(examples, [by_fold[index] for index in range(len(examples))])
    trials = [
        trial_of(example, by_set.get(index, by_fold[index]), shipped)
        for index, example in enumerate(examples)
    ]
    print("Trained without the set:")
    for name in PATIENT_SETS:
        print(f"  {describe(name, examples, trials)}")
    return shipped


def main(examples):
    _examples[:] = examples
    with ProcessPoolExecutor() as pool:
        (model, _), *held_out = pool.map(fit_without, [None, *range(FOLDS), *PATIENT_SETS])
    by_fold = {}
    for _, log_odds in held_out[:FOLDS]:
        by_fold |= log_odds
    by_set = {}
    for _, log_odds in held_out[FOLDS:]:
        by_set |= log_odds
    settings = report(examples, by_fold, by_set)
    np.savez_compressed(resource("models", "freezing.npz"), **model, **settings)
    return by_fold


if __name__ == "__main__":
    main(load_corpus())
