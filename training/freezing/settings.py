"""Chooses the calibration and the thresholds, from log odds on people who were held out."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from benchmarks.waist import PATIENT_SETS
from core.annotation.evidence import alerts_for, hindsight_episodes_s
from core.annotation.labels import covered
from core.annotation.scoring import Trial, score
from core.freezing.detector import NEUTRAL_SENSITIVITY, Verdict
from core.freezing.hindsight import Reconsideration
from core.freezing.learned import model_alert_rule, model_hindsight_threshold
from core.freezing.network import LAGS_DECISIONS
from training.freezing.corpus import Example
from training.freezing.network import chances

EPISODES_TO_FIND = 0.8
"""The alert's threshold is the highest that finds this share of the tDCS episodes."""
THRESHOLDS_LOG_ODDS = np.arange(1.0, -2.5, -0.05)
"""The thresholds that are tried, in order."""
HYSTERESIS_LOG_ODDS = 1.25
"""The alert goes off this much lower than it went on."""
ONSET_S = 0.25
"""The alert goes on at the second decision in a row over its threshold."""
RELEASE_S = 0.25
"""It goes off after this long under the lower one."""
HINDSIGHT_STEP = 3
"""Of the thresholds, every this many is tried for hindsight."""


@dataclass(frozen=True, eq=False)
class HeldOut:
    """One file, and what a network that never saw its person made of it: a column a lag."""

    example: Example
    log_odds: np.ndarray

    @cached_property
    def revised_log_odds(self):
        reconsideration = Reconsideration()
        revised = []
        for now, *earlier in self.log_odds.tolist():
            revised += reconsideration.add(now, dict(zip(LAGS_DECISIONS[1:], earlier, strict=True)))
        return np.array(revised + reconsideration.finish())

    def trial(self, settings, sensitivity=NEUTRAL_SENSITIVITY, shift=0.0):
        """Its alerts, given the arrays of `choose_settings`."""
        probability = expit(np.polyval(settings["calibration"], self.log_odds[:, 0]) + shift)
        rule = model_alert_rule(settings, sensitivity)
        return self._trial(probability, alerts_for(self.example.plain.time_s, probability, rule))

    def hindsight_trial(self, settings):
        probability = expit(np.polyval(settings["calibration"], self.revised_log_odds))
        within = covered(self._episodes_s(settings), self.example.plain.time_s)
        return self._trial(probability, within)

    def verdicts(self, settings):
        """As a rater would give them, who calls an episode real if any of it is labelled."""
        take = self.example.plain
        log_odds = np.polyval(settings["calibration"], self.revised_log_odds)
        within = [covered([span_s], take.time_s) for span_s in self._episodes_s(settings)]
        return [Verdict(take.frozen[rows].any(), log_odds[rows].mean()) for rows in within]

    def _episodes_s(self, settings):
        probability = expit(np.polyval(settings["calibration"], self.revised_log_odds))
        threshold = model_hindsight_threshold(settings, NEUTRAL_SENSITIVITY)
        return hindsight_episodes_s(self.example.plain.time_s, probability, threshold)

    def _trial(self, probability, alert):
        take = self.example.plain
        return Trial(take.time_s, probability, alert, take.frozen)[take.scored]


def of_set(files, *names):
    return [file for file in files if file.example.set_name in names]


def choose_settings(files):
    """The arrays that the model holds besides its weights."""
    tdcs = of_set(files, "tdcs")
    settings = {"calibration": _calibration(of_set(files, *PATIENT_SETS))}
    settings["alert"] = _alert(tdcs, settings)
    settings["hindsight"] = _hindsight_threshold(tdcs, settings)
    is_real, log_odds = np.array([v for file in tdcs for v in file.verdicts(settings)], float).T
    settings["verdict"] = _logistic_fit(log_odds, is_real)
    return settings


def _calibration(files):
    """Platt scaling, with people and sets weighted as in training."""
    examples = [file.example for file in files]
    lengths = [len(file.log_odds) for file in files]
    return _logistic_fit(
        np.concatenate([file.log_odds[:, 0] for file in files]),
        np.concatenate([example.plain.frozen for example in examples]),
        np.repeat(chances(examples) / lengths, lengths) * sum(lengths),
    )


def _logistic_fit(values, labels, weights=None):
    fit = LogisticRegression().fit(values[:, None], labels, weights)
    return np.array([fit.coef_.item(), fit.intercept_.item()])


def _alert(files, settings):
    def alert_at(threshold):
        return np.array([threshold, threshold - HYSTERESIS_LOG_ODDS, ONSET_S, RELEASE_S])

    def finds_enough(threshold):
        trials = [file.trial(settings | {"alert": alert_at(threshold)}) for file in files]
        return score(trials).episodes_found >= EPISODES_TO_FIND

    return alert_at(THRESHOLDS_LOG_ODDS[bisect_left(THRESHOLDS_LOG_ODDS, True, key=finds_enough)])


def _hindsight_threshold(files, settings):
    """The one with the best sum of F1, segment F1 and agreement on the time frozen."""

    def merit(threshold):
        scores = score(
            [file.hindsight_trial(settings | {"hindsight": threshold}) for file in files]
        )
        return scores.f1 + scores.segment_f1 + scores.percent_frozen_icc

    return max(THRESHOLDS_LOG_ODDS[::HINDSIGHT_STEP], key=merit)
