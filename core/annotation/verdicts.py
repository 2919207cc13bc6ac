"""Tunes the detector from a yes or a no to some of its episodes, where nothing else is labelled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.annotation.evidence import Evidence
from core.annotation.labels import (
    FREEZING_TIERS,
    LabelSet,
    Origin,
    Span,
    covered,
    freezes_of,
    overlaps,
)
from core.annotation.scoring import score
from core.annotation.tuning import Comparison, Tuning, has_enough_labels, tune
from core.errors import InputError
from core.freezing.detector import DetectorSettings, Verdict
from core.freezing.registry import DETECTORS, detector_class

MIN_VERDICTS = 5
"""Tuning from verdicts is refused with fewer."""


@dataclass(frozen=True, eq=False)
class Rated:
    """A recording's decisions, and what one rater has made of it."""

    evidence: Evidence
    labels: LabelSet

    def has_only_verdicts(self, settings: DetectorSettings) -> bool:
        """Whether time without a label is unknown, rather than not frozen.

        So it is while every freeze is an accepted suggestion, and some are still unreviewed.
        """
        freezes = [label for label in self.labels.labels if label.tier in FREEZING_TIERS]
        if any(label.origin not in (Origin.ACCEPTED, Origin.ADJUSTED) for label in freezes):
            return False
        reviewed_s = self._reviewed_s()
        suggested_s = self.evidence.episodes_s(settings)
        is_unfinished = not all(overlaps(span_s, reviewed_s) for span_s in suggested_s)
        return bool(reviewed_s) and (is_unfinished or not has_enough_labels([self.evidence]))

    def reviewed_part(self) -> Evidence:
        time_s = self.evidence.time_s
        within = [covered([span_s], time_s) for span_s in self._reviewed_s()]
        return self.evidence[np.any(within, axis=0)]

    def verdicts(self, method: str) -> list[Verdict]:
        real_s = freezes_of(self.labels.labels)
        log_odds = self.evidence.with_hindsight().raw_log_odds[method]
        verdicts = []
        for span_s in self._reviewed_s():
            rows = covered([span_s], self.evidence.time_s)
            if rows.any():
                verdicts.append(Verdict(span_s in real_s, float(log_odds[rows].mean())))
        return verdicts

    def _reviewed_s(self) -> list[Span]:
        """A rejected stretch that has since been labelled counts once, as real."""
        real_s = freezes_of(self.labels.labels)
        return real_s + [span_s for span_s in self.labels.rejected if not overlaps(span_s, real_s)]


def tune_to_ratings(
    recordings: Sequence[Rated], settings: DetectorSettings, subject: str = "the labels"
) -> Tuning:
    """From full labels where any recording has them, and otherwise from the verdicts.

    Raises an InputError about `subject` if there is too little of either.
    """
    partly = [rated for rated in recordings if rated.has_only_verdicts(settings)]
    known = [rated.reviewed_part() if rated in partly else rated.evidence for rated in recordings]
    if len(partly) < len(recordings):
        return tune(known, settings, subject)
    tuned = settings
    comparisons = {}
    for method in reversed(DETECTORS):
        verdicts = [verdict for rated in recordings for verdict in rated.verdicts(method)]
        if len(verdicts) < MIN_VERDICTS:
            cause = f"only {len(verdicts)} of the detector's episodes are reviewed"
            raise InputError(subject, cause, f"Accept or reject at least {MIN_VERDICTS}")
        tuned = detector_class(method).fit_verdicts(verdicts, tuned)
        before, after = (
            score([evidence.trial(replace(chosen, method=method)) for evidence in known])
            for chosen in (settings, tuned)
        )
        comparisons[method] = Comparison(before, after)
    return Tuning(tuned, comparisons, len(verdicts))
