"""Fits each detector to one patient from a few labelled minutes, and checks that it helped."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.annotation.evidence import Evidence, alerts_for, pooled_decisions
from core.annotation.scoring import Scores, Trial, score
from core.arrays import Array
from core.errors import InputError
from core.freezing.detector import DetectorSettings
from core.freezing.registry import DETECTORS, detector_class
from core.sensors.windows import DECISIONS_PER_S

_MIN_EACH_S = 8.0
"""Tuning is refused with less than this of freezing, or of everything else."""
_FOLDS = 3
_BLOCK_S = 20.0
"""Decisions go to the folds in blocks this long, because neighbouring ones are much alike."""


@dataclass(frozen=True)
class Comparison:
    """One detector's scores with the old and the fitted settings, on held-out decisions."""

    before: Scores
    after: Scores

    @property
    def is_better(self) -> bool:
        return geometric_mean(self.after) > geometric_mean(self.before)


@dataclass(frozen=True)
class Tuning:
    """The result of `tune`."""

    settings: DetectorSettings
    """With each detector's new values only where they did better."""
    comparisons: dict[str, Comparison]
    """By method, in the reverse of the registry's order."""
    verdicts: int = 0
    """How many it was made from, if not from full labels. Then nothing was held out."""

    def is_changed(self, method: str, old: DetectorSettings) -> bool:
        """Whether that detector has new values."""
        fields = detector_class(method).tuned_fields
        return any(getattr(self.settings, name) != getattr(old, name) for name in fields)


def geometric_mean(scores: Scores) -> float:
    """Of sensitivity and specificity. Zero if either is unknown."""
    return math.sqrt((scores.sensitivity or 0) * (scores.specificity or 0))


def tune(
    recordings: Sequence[Evidence], settings: DetectorSettings, subject: str = "the labels"
) -> Tuning:
    """Fits every registered detector, and keeps each fit that wins in cross-validation.

    Raises an InputError about `subject` if too little is labelled.
    """
    _require_enough_labels(recordings, subject)
    tuned = settings
    comparisons = {}
    for method in reversed(DETECTORS):
        old = replace(settings, method=method)
        comparisons[method] = _cross_validate(recordings, old)
        if comparisons[method].is_better:
            fitted = _fit(recordings, old)
            fields = {name: getattr(fitted, name) for name in detector_class(method).tuned_fields}
            tuned = replace(tuned, **fields)
    return Tuning(tuned, comparisons)


def has_enough_labels(recordings: Sequence[Evidence]) -> bool:
    return min(_frozen_and_other_s(recordings)) >= _MIN_EACH_S


def _frozen_and_other_s(recordings: Sequence[Evidence]) -> tuple[float, float]:
    frozen = np.concatenate([evidence.frozen for evidence in recordings])
    return frozen.sum() / DECISIONS_PER_S, (~frozen).sum() / DECISIONS_PER_S


def _require_enough_labels(recordings: Sequence[Evidence], subject: str) -> None:
    if not has_enough_labels(recordings):
        frozen_s, other_s = _frozen_and_other_s(recordings)
        cause = f"{frozen_s:.0f} s are frozen and {other_s:.0f} s are not"
        remedy = f"Label at least {_MIN_EACH_S:.0f} s of each, and better minutes"
        raise InputError(subject, cause, remedy)


def _fit(recordings: Sequence[Evidence], old: DetectorSettings) -> DetectorSettings:
    return detector_class(old.method).fit(pooled_decisions(recordings, old.method), old)


def _cross_validate(recordings: Sequence[Evidence], old: DetectorSettings) -> Comparison:
    before = [evidence.trial(old) for evidence in recordings]
    after = []
    probabilities = _held_out_probabilities(recordings, old)
    for evidence, probability in zip(recordings, probabilities, strict=True):
        alert = alerts_for(evidence.time_s, probability, old.alert_rule())
        after.append(Trial(evidence.time_s, probability, alert, evidence.frozen))
    return Comparison(score(before), score(after))


def _held_out_probabilities(recordings: Sequence[Evidence], old: DetectorSettings) -> list[Array]:
    """For each recording, each decision's probability by settings fitted on the other folds."""
    folds = [_folds_of(evidence, number) for number, evidence in enumerate(recordings)]
    probabilities = [np.zeros(len(evidence.time_s)) for evidence in recordings]
    for held_out in range(_FOLDS):
        training = [
            evidence[fold != held_out] for evidence, fold in zip(recordings, folds, strict=True)
        ]
        fitted = _fit(training, old)
        for evidence, fold, probability in zip(recordings, folds, probabilities, strict=True):
            rows = fold == held_out
            probability[rows] = evidence[rows].probability(fitted)
    return probabilities


def _folds_of(evidence: Evidence, recording_number: int) -> Array:
    """Each decision's fold. Recordings start in different folds, so that short ones fill all."""
    start_s = evidence.time_s[0] if len(evidence.time_s) else 0.0
    block = (evidence.time_s - start_s) // _BLOCK_S
    return (block + recording_number) % _FOLDS
