"""The reference detector: a threshold on the freeze index, and one on its power."""

import itertools
from dataclasses import replace

import numpy as np

from core.freezing.detector import Detector, DetectorSettings, LabelledDecisions, PhoneWindow
from core.freezing.episodes import AlertRule
from core.freezing.freeze_index import FreezeIndex, MooreBachlinSettings

_ALERT_RULE = AlertRule(on_above=0.5, off_below=0.5, onset_s=0.5, release_s=1.0)
"""A probability of one half is an index exactly at its threshold."""
_FREEZE_THRESHOLDS = (0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
"""Tuning tries each of these with each of the power thresholds."""
_POWER_THRESHOLDS_M2_S4 = (0.003, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.4, 0.8)


class MooreBachlinDetector(Detector):
    """Moore et al. (2008) with the power gate of Bächlin et al. (2009). It keeps no history."""

    label = "Moore–Bächlin"
    uses_index_thresholds = True
    tuned_fields = ("moore_bachlin",)

    def step(self, window: PhoneWindow) -> float:
        return window.index.log_odds(MooreBachlinSettings())

    @classmethod
    def alert_rule(cls, settings: DetectorSettings) -> AlertRule:
        return _ALERT_RULE

    @classmethod
    def log_odds(cls, raw_log_odds: float, index: FreezeIndex, settings: DetectorSettings) -> float:
        return index.log_odds(settings.moore_bachlin)

    @classmethod
    def fit(cls, decisions: LabelledDecisions, settings: DetectorSettings) -> DetectorSettings:
        """The grid search of Takač (2014), 9.3.6. In a tie the present thresholds stay."""
        index_in_context = decisions.freeze_index * np.exp(decisions.context_log_odds)

        def merit(candidate: MooreBachlinSettings) -> int:
            """This ranks candidates as the geometric mean of sensitivity and specificity does."""
            has_power = decisions.band_power_m2_s4 > candidate.power_threshold_m2_s4
            detected = (index_in_context > candidate.freeze_threshold) & has_power
            true_positives = (detected & decisions.frozen).sum()
            true_negatives = (~detected & ~decisions.frozen).sum()
            return int(true_positives * true_negatives)

        present = settings.moore_bachlin
        pairs = [
            (present.freeze_threshold, present.power_threshold_m2_s4),
            *itertools.product(_FREEZE_THRESHOLDS, _POWER_THRESHOLDS_M2_S4),
        ]
        candidates = [MooreBachlinSettings(float(index), float(power)) for index, power in pairs]
        return replace(settings, moore_bachlin=max(candidates, key=merit))
