"""Fits the detector to one patient from a few labelled minutes, and checks that it helped."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from core.annotation.labels import Span
from core.annotation.scoring import Scores, Trial, score
from core.arrays import Array
from core.errors import InputError
from core.freezing.detector import Adaptation, DetectorSettings, Method, adaptation_cues
from core.freezing.episodes import AlertRule, EpisodeFinder
from core.freezing.freeze_index import FreezeIndex, MooreBachlinSettings

FREEZE_THRESHOLDS = (0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
POWER_THRESHOLDS_M2_S4 = (0.003, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.4, 0.8)
MIN_EACH_S = 8.0
"""Of freezing, and of everything else."""
_BLOCK_S, _FOLDS = 20.0, 3
_PRIOR = np.array([40.0, 6.0, 60.0, 60.0])
"""How firmly gain, shift and the two weights stay as shipped, in decisions' worth of evidence."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One labelled recording, a row a decision. Enough to work out any settings' alerts."""

    time_s: Array
    frozen: Array
    learned_log_odds: Array
    """As shipped, before any adaptation."""
    freeze_index: Array
    band_power_m2_s4: Array
    context_log_odds: Array

    def __getitem__(self, rows: Array) -> "Evidence":
        return Evidence(*(column[rows] for column in vars(self).values()))

    def cues(self) -> Array:
        indices = map(FreezeIndex, self.freeze_index, self.band_power_m2_s4)
        cues = np.array([adaptation_cues(index) for index in indices]).reshape(-1, 2)
        return np.column_stack([self.learned_log_odds, np.ones(len(cues)), cues])

    def probability(self, settings: DetectorSettings) -> Array:
        if settings.method is Method.LEARNED:
            fit = settings.adaptation
            return expit(self.cues() @ (fit.gain, fit.shift, *fit.weights) + self.context_log_odds)
        indices = map(FreezeIndex, self.freeze_index, self.band_power_m2_s4)
        odds = np.array([index.log_odds(settings.moore_bachlin) for index in indices])
        return expit(odds + self.context_log_odds)

    def episodes_s(self, settings: DetectorSettings) -> list[Span]:
        """Each begins before its alert does, and ends before it is off."""
        return _replayed(self.time_s, self.probability(settings), settings.alert_rule())[1]

    def trial(self, settings: DetectorSettings) -> Trial:
        probability = self.probability(settings)
        alert = alerts_for(self.time_s, probability, settings.alert_rule())
        return Trial(self.time_s, probability, alert, self.frozen)


@dataclass(frozen=True)
class Comparison:
    """Both on decisions that the fit did not see."""

    before: Scores
    after: Scores

    @property
    def is_better(self) -> bool:
        return geometric_mean(self.after) > geometric_mean(self.before)


@dataclass(frozen=True)
class Tuning:
    settings: DetectorSettings
    """With each method's new values only where they did better."""
    comparisons: dict[Method, Comparison]


def geometric_mean(scores: Scores) -> float:
    return math.sqrt((scores.sensitivity or 0) * (scores.specificity or 0))


def alerts_for(time_s: Array, probability: Array, rule: AlertRule) -> Array:
    return _replayed(time_s, probability, rule)[0]


def _replayed(time_s: Array, probability: Array, rule: AlertRule) -> tuple[Array, list[Span]]:
    """Whether the alert is on at each decision, and the episodes."""
    finder, alert, before_s = EpisodeFinder(), np.zeros(len(time_s), bool), -math.inf
    reported = []
    for row, (now_s, value) in enumerate(zip(time_s.tolist(), probability.tolist(), strict=True)):
        if now_s - before_s > 0.5:
            reported.append(finder.close())
        reported.append(finder.step(before_s := now_s, value, rule))
        alert[row] = finder.current is not None
    episodes = filter(None, [*reported, finder.close()])
    return alert, [(one.start_s, one.end_s) for one in episodes if one.end_s is not None]


def tune(
    evidence: Sequence[Evidence], settings: DetectorSettings, subject: str = "the labels"
) -> Tuning:
    frozen = np.concatenate([one.frozen for one in evidence])
    if min(frozen.sum(), (~frozen).sum()) < 4 * MIN_EACH_S:
        cause = f"{frozen.sum() / 4:.0f} s are frozen and {(~frozen).sum() / 4:.0f} s are not"
        raise InputError(
            subject, cause, f"Label at least {MIN_EACH_S:.0f} s of each, and better minutes"
        )
    tuned, comparisons = settings, {}
    for method, fit, name in (
        (Method.MOORE_BACHLIN, _search_thresholds, "moore_bachlin"),
        (Method.LEARNED, _adapt, "adaptation"),
    ):
        old = replace(settings, method=method)
        comparisons[method] = _cross_validate(evidence, old, fit)
        if comparisons[method].is_better:
            tuned = replace(tuned, **{name: getattr(fit(evidence, old), name)})
    return Tuning(tuned, comparisons)


_Fit = Callable[[Sequence[Evidence], DetectorSettings], DetectorSettings]


def _cross_validate(evidence: Sequence[Evidence], old: DetectorSettings, fit: _Fit) -> Comparison:
    """Blocks of 20 s take turns, each decided by settings that were fitted on the others."""
    folds = [
        ((one.time_s - one.time_s[:1]) // _BLOCK_S + index) % _FOLDS
        for index, one in enumerate(evidence)
    ]
    probabilities = [np.zeros(len(one.time_s)) for one in evidence]
    for fold in range(_FOLDS):
        fitted = fit([one[own != fold] for one, own in zip(evidence, folds, strict=True)], old)
        for one, own, out in zip(evidence, folds, probabilities, strict=True):
            out[own == fold] = one[own == fold].probability(fitted)
    after = [
        Trial(one.time_s, out, alerts_for(one.time_s, out, old.alert_rule()), one.frozen)
        for one, out in zip(evidence, probabilities, strict=True)
    ]
    return Comparison(score([one.trial(old) for one in evidence]), score(after))


def _joined(evidence: Sequence[Evidence]) -> Evidence:
    return Evidence(
        *map(np.concatenate, zip(*(vars(one).values() for one in evidence), strict=True))
    )


def _search_thresholds(evidence: Sequence[Evidence], old: DetectorSettings) -> DetectorSettings:
    """The grid search of Takač (2014), 9.3.6, by the geometric mean."""
    rows = _joined(evidence)
    shifted = rows.freeze_index * np.exp(rows.context_log_odds)

    def merit(pair: tuple[float, float]) -> float:
        said = (shifted > pair[0]) & (rows.band_power_m2_s4 > pair[1])
        return float((said & rows.frozen).sum() * (~said & ~rows.frozen).sum())

    current = (old.moore_bachlin.freeze_threshold, old.moore_bachlin.power_threshold_m2_s4)
    best = max([current, *itertools.product(FREEZE_THRESHOLDS, POWER_THRESHOLDS_M2_S4)], key=merit)
    return replace(old, moore_bachlin=MooreBachlinSettings(*map(float, best)))


def _adapt(evidence: Sequence[Evidence], old: DetectorSettings) -> DetectorSettings:
    """Logistic regression on the network's own output, drawn towards leaving it as it is."""
    rows = _joined(evidence)
    cues, shipped = rows.cues(), np.array([1.0, 0, 0, 0])
    context = np.maximum(rows.context_log_odds, -20)

    def loss(weights: Array) -> tuple[float, Array]:
        odds, pull = cues @ weights + context, _PRIOR * (weights - shipped)
        value = (
            np.logaddexp(0, odds).sum() - odds[rows.frozen].sum() + pull @ (weights - shipped) / 2
        )
        return float(value), cues.T @ (expit(odds) - rows.frozen) + pull

    gain, shift, *weights = minimize(loss, shipped, jac=True, method="L-BFGS-B").x.round(3).tolist()
    return replace(old, adaptation=Adaptation(gain, shift, (weights[0], weights[1])))
