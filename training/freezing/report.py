"""Prints the figures that docs/accuracy.md gives for the learned detector."""

from collections import defaultdict

import numpy as np

from benchmarks.waist import PATIENT_SETS
from core.annotation.scoring import score
from core.freezing.detector import NEUTRAL_SENSITIVITY
from core.freezing.learned import level_from_verdicts
from core.sensors.windows import DECISIONS_PER_S
from training.freezing.corpus import FOLDS
from training.freezing.settings import choose_settings, of_set

CALIBRATION_BINS = 10
VERDICT_COUNTS = (10, 30)
MIN_LATER_S = 120
"""A patient counts towards the gain from verdicts if this much of their signal is left over."""
MOSTLY_FROZEN_SHARE = 0.1
_PATIENT_FIGURES = {
    "auroc": "AUROC {:.3f}",
    "episodes_found": "found {:.1%}",
    "false_alerts_per_hour": "{:.1f} false an hour",
    "wrong_minutes_per_hour": "{:.1f} wrong minutes",
    "precision": "precision {:.2f}",
    "sensitivity": "sensitivity {:.2f}",
    "f1": "F1 {:.2f}",
    "segment_f1": "segment F1 {:.2f}",
    "median_delay_s": "delay {:.2f} s",
    "percent_frozen_icc": "ICC {:.2f}",
}
_OF_FREEZERS_ONLY = ("precision", "f1", "segment_f1")


def print_cross_validation(files):
    """Each fold is scored with a calibration and thresholds that were chosen on the others."""
    by_fold = [
        choose_settings([file for file in files if file.example.fold != fold])
        for fold in range(FOLDS)
    ]
    settings = {file: by_fold[file.example.fold] for file in files}
    print("The alert, by cross-validation over people:")
    trials = {file: file.trial(settings[file]) for file in files}
    _print_sets(trials)
    _print_by_activity(trials)
    patients = [trials[file] for file in of_set(files, *PATIENT_SETS)]
    print(f"Expected calibration error: {_calibration_error(patients):.3f}")
    print("With hindsight:")
    _print_sets({file: file.hindsight_trial(settings[file]) for file in files})
    for sensitivity in (NEUTRAL_SENSITIVITY - 0.15, NEUTRAL_SENSITIVITY + 0.15):
        print(f"At sensitivity {sensitivity:.2f}:")
        _print_sets({file: file.trial(settings[file], sensitivity) for file in files})
    for count in VERDICT_COUNTS:
        _print_gain_from_verdicts(of_set(files, *PATIENT_SETS), settings, count)


def print_transfer(files, settings):
    print("Trained without the set:")
    _print_sets({file: file.trial(settings) for file in files})


def _grouped(trials, key_of):
    groups = defaultdict(list)
    for file, trial in trials.items():
        groups[key_of(file.example)].append(trial)
    return groups


def _print_sets(trials):
    by_person = _grouped(trials, lambda example: (example.set_name, example.person))
    for name, set_trials in _grouped(trials, lambda example: example.set_name).items():
        people = [score(own) for (set_name, _), own in by_person.items() if set_name == name]
        pooled = score(set_trials)
        if name in PATIENT_SETS:
            print(f"  {name}, {pooled.episodes} episodes, pooled: {_mean_figures([pooled])}")
            print(f"  {name}, mean over people: {_mean_figures(people)}")
        else:
            many = sum(own.percent_frozen_detected > 100 * MOSTLY_FROZEN_SHARE for own in people)
            print(f"  {name}: {_false_text(set_trials)}; {many} of {len(people)} people over 10%")


def _print_by_activity(trials):
    by_activity = _grouped(trials, lambda example: f"{example.set_name}, {example.activity}")
    for name, activity_trials in by_activity.items():
        if not name.startswith(tuple(PATIENT_SETS)) and score(activity_trials).false_alerts > 1:
            print(f"    {name}: {_false_text(activity_trials)}")


def _false_text(trials):
    scores = score(trials)
    hours = sum(len(trial.time_s) for trial in trials) / DECISIONS_PER_S / 3600
    return (
        f"{scores.false_alerts} false in {hours:.1f} h, "
        f"{scores.false_alerts_per_hour:.1f} an hour, "
        f"{scores.wrong_minutes_per_hour:.2f} wrong minutes"
    )


def _mean_figures(people):
    """Someone who never freezes has false alerts, but no F1."""
    parts = []
    for name, layout in _PATIENT_FIGURES.items():
        counted = [s for s in people if s.percent_frozen_labelled or name not in _OF_FREEZERS_ONLY]
        values = [getattr(own, name) for own in counted if getattr(own, name) is not None]
        if values:
            parts.append(layout.format(np.mean(values)))
    return "; ".join(parts)


def _calibration_error(trials):
    """The expected calibration error, over equal bins of probability."""
    probability = np.concatenate([trial.score for trial in trials])
    frozen = np.concatenate([trial.frozen for trial in trials])
    bins = np.minimum(CALIBRATION_BINS * probability, CALIBRATION_BINS - 1).astype(int)
    return np.abs(np.bincount(bins, probability - frozen)).sum() / len(frozen)


def _print_gain_from_verdicts(files, settings, count):
    """Each patient's first episodes are reviewed, and the files after those are scored."""
    by_person = defaultdict(list)
    for file in files:
        by_person[file.example.set_name, file.example.person].append(file)
    before, after = [], []
    for later in by_person.values():
        own_settings = settings[later[0]]
        verdicts = []
        while later and len(verdicts) < count:
            verdicts += later.pop(0).verdicts(own_settings)
        if sum(len(file.log_odds) for file in later) >= MIN_LATER_S * DECISIONS_PER_S:
            shift = level_from_verdicts(own_settings, verdicts[:count])
            before.append(score([file.trial(own_settings) for file in later]))
            after.append(score([file.trial(own_settings, shift=shift) for file in later]))
    print(f"After {count} verdicts, the mean over {len(before)} patients' later files:")
    print(f"  before: {_mean_figures(before)}\n  after: {_mean_figures(after)}")
