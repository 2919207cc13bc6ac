"""A labelled recording's decisions, from which any detector's alerts can be worked out again."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from core.annotation.labels import Span
from core.annotation.scoring import Trial
from core.arrays import Array
from core.freezing.detector import DetectorSettings, LabelledDecisions
from core.freezing.episodes import AlertRule, EpisodeFinder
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

    def __getitem__(self, rows: Array) -> "Evidence":
        return Evidence(
            time_s=self.time_s[rows],
            frozen=self.frozen[rows],
            raw_log_odds={method: column[rows] for method, column in self.raw_log_odds.items()},
            freeze_index=self.freeze_index[rows],
            band_power_m2_s4=self.band_power_m2_s4[rows],
            context_log_odds=self.context_log_odds[rows],
        )

    def probability(self, settings: DetectorSettings) -> Array:
        """Of freezing at each decision, by the detector that `settings` choose, with context."""
        decisions = pooled_decisions([self], settings.method)
        log_odds = detector_class(settings.method).all_log_odds(decisions, settings)
        return expit(log_odds + self.context_log_odds)

    def episodes_s(self, settings: DetectorSettings) -> list[Span]:
        """The episodes at `settings`. Each begins before its alert, and ends before that is off."""
        return _replay(self.time_s, self.probability(settings), settings.alert_rule()).episodes_s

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
    return _replay(time_s, probability, rule).alert


class _Replay(NamedTuple):
    alert: Array
    episodes_s: list[Span]


def _replay(time_s: Array, probability: Array, rule: AlertRule) -> _Replay:
    finder = EpisodeFinder()
    alert = np.zeros(len(time_s), bool)
    reports = []
    previous_s = -math.inf
    for row, (now_s, value) in enumerate(zip(time_s.tolist(), probability.tolist(), strict=True)):
        if now_s - previous_s > _MAX_STEP_S:
            reports.append(finder.close())
        reports.append(finder.step(now_s, value, rule))
        alert[row] = finder.current is not None
        previous_s = now_s
    reports.append(finder.close())
    episodes_s = [
        (episode.start_s, episode.end_s)
        for episode in reports
        if episode and episode.end_s is not None
    ]
    return _Replay(alert, episodes_s)
