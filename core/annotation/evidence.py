"""A labelled recording's decisions, from which any detector's alerts can be worked out again."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit

from core.annotation.labels import Span, covered
from core.annotation.scoring import Trial
from core.arrays import Array
from core.freezing.detector import DetectorSettings, LabelledDecisions
from core.freezing.episodes import AlertRule, EpisodeFinder
from core.freezing.hindsight import FreezeSegmenter
from core.freezing.registry import detector_class

_MAX_STEP_S = 0.5
"""Decisions further apart than this lie either side of a gap, which ends any episode."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One labelled recording, a row a decision. Enough to work out any settings' alerts."""

    time_s: Array
    frozen: Array
    raw_log_odds: Mapping[str, Array]
    """By method: what each detector's `step` returned."""
    freeze_index: Array
    band_power_m2_s4: Array
    context_log_odds: Array
    revised_log_odds: Mapping[str, Array] = field(default_factory=dict)
    """As `raw_log_odds`, with hindsight. A detector that is missing here had no second thoughts."""

    def __getitem__(self, rows: Array) -> "Evidence":
        return Evidence(
            time_s=self.time_s[rows],
            frozen=self.frozen[rows],
            raw_log_odds={method: column[rows] for method, column in self.raw_log_odds.items()},
            freeze_index=self.freeze_index[rows],
            band_power_m2_s4=self.band_power_m2_s4[rows],
            context_log_odds=self.context_log_odds[rows],
            revised_log_odds={name: column[rows] for name, column in self.revised_log_odds.items()},
        )

    def probability(self, settings: DetectorSettings) -> Array:
        """Of freezing at each decision, by the detector that `settings` choose, with context."""
        decisions = pooled_decisions([self], settings.method)
        log_odds = detector_class(settings.method).all_log_odds(decisions, settings)
        return expit(log_odds + self.context_log_odds)

    def with_hindsight(self) -> "Evidence":
        return replace(self, raw_log_odds={**self.raw_log_odds, **self.revised_log_odds})

    def episodes_s(self, settings: DetectorSettings) -> list[Span]:
        """The episodes at `settings`, as judged with hindsight."""
        threshold = detector_class(settings.method).hindsight_threshold(settings)
        probability = self.with_hindsight().probability(settings)
        return hindsight_episodes_s(self.time_s, probability, threshold)

    def hindsight_trial(self, settings: DetectorSettings) -> Trial:
        """As `trial`, with those episodes in place of the alerts."""
        probability = self.with_hindsight().probability(settings)
        threshold = detector_class(settings.method).hindsight_threshold(settings)
        within = covered(hindsight_episodes_s(self.time_s, probability, threshold), self.time_s)
        return Trial(self.time_s, probability, within, self.frozen)

    def trial(self, settings: DetectorSettings) -> Trial:
        """The probabilities and alerts at `settings` beside the labels, ready to be scored."""
        probability = self.probability(settings)
        alert = alerts_for(self.time_s, probability, settings.alert_rule())
        return Trial(self.time_s, probability, alert, self.frozen)


def pooled_decisions(recordings: Sequence[Evidence], method: str) -> LabelledDecisions:
    """All the recordings' rows end to end, as one detector sees them."""
    return LabelledDecisions(
        frozen=np.concatenate([rows.frozen for rows in recordings]),
        raw_log_odds=np.concatenate([rows.raw_log_odds[method] for rows in recordings]),
        freeze_index=np.concatenate([rows.freeze_index for rows in recordings]),
        band_power_m2_s4=np.concatenate([rows.band_power_m2_s4 for rows in recordings]),
        context_log_odds=np.concatenate([rows.context_log_odds for rows in recordings]),
    )


def alerts_for(time_s: Array, probability: Array, rule: AlertRule) -> Array:
    """Whether the pipeline's alert would be on at each decision."""
    finder = EpisodeFinder()
    alert = []
    for now_s, value, follows_gap in _decisions(time_s, probability):
        if follows_gap:
            finder.close()
        finder.step(now_s, value, rule)
        alert.append(finder.current is not None)
    return np.array(alert, bool)


def hindsight_episodes_s(time_s: Array, probability: Array, threshold: float) -> list[Span]:
    """The episodes that the pipeline's hindsight would find, given its probabilities."""
    segmenter = FreezeSegmenter()
    found = []
    for now_s, value, follows_gap in _decisions(time_s, probability):
        if follows_gap:
            found.append(segmenter.close())
        found.append(segmenter.step(now_s, value, threshold))
    found.append(segmenter.close())
    return [(episode.start_s, episode.end_s) for episode in found if episode]


def _decisions(time_s: Array, probability: Array) -> Iterator[tuple[float, float, bool]]:
    follows_gap = np.diff(time_s, prepend=-math.inf) > _MAX_STEP_S
    return zip(time_s.tolist(), probability.tolist(), follows_gap.tolist(), strict=True)
