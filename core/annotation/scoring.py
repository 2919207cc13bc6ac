"""Scores a detector against labels: the one implementation behind `evaluate` and the benchmarks.

Each decision is compared with the label at the moment it was made, four times a second.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from core.arrays import Array
from core.sensors.windows import DECISIONS_PER_S

MIN_EPISODE_S = 3.0
"""Shorter labelled episodes need not be found."""
FALSE_BEYOND_S = 2.0
"""An alert is false if no freezing lies within this of it."""
MIN_SEGMENT_OVERLAP = 0.5
"""For the segment F1, an alert matches an episode if they share this much of their union."""
_MINUTES_PER_HOUR = 60
_MAX_STEP_S = 1.5 / DECISIONS_PER_S
"""Rows this far apart or further have a decision missing between them, which breaks a run."""
_DECISIONS_PER_HOUR = 3600 * DECISIONS_PER_S
_MIN_ICC_PAIRS = 3
"""With fewer recordings than this, no intraclass correlation is given."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording, a row a decision."""

    time_s: Array
    score: Array
    """Higher where the detector finds freezing likelier. Only its order matters."""
    alert: Array
    frozen: Array
    """By the labels."""

    def __getitem__(self, rows: slice | Array) -> "Trial":
        return Trial(self.time_s[rows], self.score[rows], self.alert[rows], self.frozen[rows])


@dataclass(frozen=True)
class Outcome:
    """A labelled episode that was `found` or `missed`, or a `false` alert."""

    kind: str
    start_s: float
    end_s: float
    delay_s: float | None = None
    """From a found episode's start to the first alert within it. None if it was on already."""


@dataclass(frozen=True)
class Scores:
    """A detector's figures over some trials. None where the labels give no basis for one."""

    episodes: int
    episodes_found: float | None
    """The share of them during which the alert was on."""
    median_delay_s: float | None
    """Over the episodes before which the alert was off."""
    false_alerts: int
    false_alerts_per_hour: float | None
    """Of the time that is not frozen."""
    sensitivity: float | None
    """This and the rest count decisions, not episodes."""
    specificity: float | None
    auroc: float | None
    average_precision: float | None
    percent_frozen_labelled: float | None
    percent_frozen_detected: float | None
    percent_frozen_icc: float | None
    """Across the trials."""
    wrong_minutes_per_hour: float | None
    """In alert while not frozen, in each hour that is not frozen. A lingering alert counts."""
    precision: float | None
    f1: float | None
    segment_f1: float | None
    """This counts alerts and episodes that match one to one, so merging or splitting lowers it."""


class ThresholdCurve(NamedTuple):
    """Each distinct score from the highest down, and the decisions that reach it."""

    thresholds: Array
    true_positives: Array
    false_positives: Array


def runs(time_s: Array, on: Array) -> list[tuple[int, int]]:
    """The first row and the row after the last of each unbroken run."""
    joins_next = on[:-1] & on[1:] & (np.diff(time_s) < _MAX_STEP_S)
    starts = np.flatnonzero(on & ~np.append(False, joins_next))
    ends = np.flatnonzero(on & ~np.append(joins_next, False)) + 1
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def outcomes(trial: Trial) -> list[Outcome]:
    """The labelled episodes that had to be found, and the false alerts, in order of time."""
    results = [*_episode_outcomes(trial), *_false_alerts(trial)]
    return sorted(results, key=lambda outcome: outcome.start_s)


def _episode_outcomes(trial: Trial) -> Iterator[Outcome]:
    for start, end in runs(trial.time_s, trial.frozen):
        if end - start < MIN_EPISODE_S * DECISIONS_PER_S:
            continue
        episode = trial[start:end]
        start_s = float(episode.time_s[0])
        end_s = float(episode.time_s[-1])
        alerted_s = episode.time_s[episode.alert]
        if len(alerted_s):
            was_on = start > 0 and trial.alert[start - 1] and trial.alert[start]
            delay_s = None if was_on else float(alerted_s[0]) - start_s
            yield Outcome("found", start_s, end_s, delay_s)
        else:
            yield Outcome("missed", start_s, end_s)


def _false_alerts(trial: Trial) -> Iterator[Outcome]:
    frozen_s = trial.time_s[trial.frozen]
    for start, end in runs(trial.time_s, trial.alert):
        start_s = float(trial.time_s[start])
        end_s = float(trial.time_s[end - 1])
        first_near = np.searchsorted(frozen_s, start_s - FALSE_BEYOND_S)
        first_beyond = np.searchsorted(frozen_s, end_s + FALSE_BEYOND_S, "right")
        if first_near == first_beyond:
            yield Outcome("false", start_s, end_s)


def score(trials: Sequence[Trial]) -> Scores:
    """The figures over all the trials, pooled."""
    results = [outcome for trial in trials for outcome in outcomes(trial)]
    delays_s = [outcome.delay_s for outcome in results if outcome.delay_s is not None]
    false_alerts = sum(outcome.kind == "false" for outcome in results)
    episodes = len(results) - false_alerts
    scores = np.concatenate([trial.score for trial in trials])
    alert = np.concatenate([trial.alert for trial in trials])
    frozen = np.concatenate([trial.frozen for trial in trials])
    shares = [(trial.frozen.mean(), trial.alert.mean()) for trial in trials if len(trial.time_s)]
    hits = (alert & frozen).sum()
    return Scores(
        episodes=episodes,
        episodes_found=_ratio(sum(outcome.kind == "found" for outcome in results), episodes),
        median_delay_s=float(np.median(delays_s)) if delays_s else None,
        false_alerts=false_alerts,
        false_alerts_per_hour=_ratio(false_alerts * _DECISIONS_PER_HOUR, (~frozen).sum()),
        sensitivity=_ratio(hits, frozen.sum()),
        specificity=_ratio((~alert & ~frozen).sum(), (~frozen).sum()),
        auroc=auroc(scores, frozen),
        average_precision=average_precision(scores, frozen),
        percent_frozen_labelled=_ratio(100 * frozen.sum(), len(frozen)),
        percent_frozen_detected=_ratio(100 * alert.sum(), len(alert)),
        percent_frozen_icc=icc(np.array(shares)),
        wrong_minutes_per_hour=_ratio(_MINUTES_PER_HOUR * (alert & ~frozen).sum(), (~frozen).sum()),
        precision=_ratio(hits, alert.sum()),
        f1=_ratio(2 * hits, alert.sum() + frozen.sum()),
        segment_f1=_segment_f1(trials),
    )


def _segment_f1(trials: Sequence[Trial]) -> float | None:
    """The F1 at 50% overlap of action segmentation (Lea et al., 2017)."""
    matches = segments = 0
    for trial in trials:
        episodes = runs(trial.time_s, trial.frozen)
        alerts = runs(trial.time_s, trial.alert)
        segments += len(episodes) + len(alerts)
        starts, ends = np.array(alerts).reshape(-1, 2).T
        for start, end in episodes:
            shared = np.minimum(ends, end) - np.maximum(starts, start)
            union = np.maximum(ends, end) - np.minimum(starts, start)
            matches += bool((shared >= MIN_SEGMENT_OVERLAP * union).any())
    return _ratio(2 * matches, segments)


def auroc(scores: Array, frozen: Array) -> float | None:
    """The area under the ROC curve, from the Mann–Whitney U. A tie counts for a half."""
    positives = int(frozen.sum())
    negatives = len(frozen) - positives
    mann_whitney_u = rankdata(scores)[frozen].sum() - positives * (positives + 1) / 2
    return _ratio(mann_whitney_u, positives * negatives)


def threshold_curve(scores: Array, frozen: Array) -> ThresholdCurve:
    """How many frozen and other decisions have at least each score."""
    order = np.argsort(-scores, kind="stable")
    last_of_each_score = np.flatnonzero(np.diff(scores[order], append=-np.inf))
    true_positives = np.cumsum(frozen[order])[last_of_each_score]
    return ThresholdCurve(
        thresholds=scores[order][last_of_each_score],
        true_positives=true_positives,
        false_positives=last_of_each_score + 1 - true_positives,
    )


def average_precision(scores: Array, frozen: Array) -> float | None:
    """The mean, over the frozen decisions, of the precision at each one's score."""
    curve = threshold_curve(scores, frozen)
    newly_found = np.diff(curve.true_positives, prepend=0)
    positives = curve.true_positives + curve.false_positives
    return _ratio((newly_found * curve.true_positives / positives).sum(), frozen.sum())


def icc(pairs: Array) -> float | None:
    """ICC(2,1), absolute agreement (Shrout and Fleiss, 1979), of an (n, 2) table."""
    count = len(pairs)
    if count < _MIN_ICC_PAIRS:
        return None
    between_rows = 2 * pairs.mean(axis=1).var(ddof=1)
    between_columns = count * pairs.mean(axis=0).var(ddof=1)
    residual = (pairs[:, 0] - pairs[:, 1]).var(ddof=1) / 2
    total = between_rows + residual + 2 * (between_columns - residual) / count
    return _ratio(between_rows - residual, total)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
