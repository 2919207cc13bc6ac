"""Scores a detector against labels: the one implementation behind `evaluate` and the benchmarks.

Each decision is compared with the label at the moment it was made, four times a second.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from core.arrays import Array
from core.sensors.windows import DECISIONS_PER_S

MIN_EPISODE_S = 3.0
"""Shorter labelled episodes need not be found."""
FALSE_BEYOND_S = 2.0
"""An alert is false if no freezing lies within this of it."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording, a row a decision."""

    time_s: Array
    score: Array
    alert: Array
    frozen: Array

    def __getitem__(self, rows: slice | Array) -> "Trial":
        return Trial(self.time_s[rows], self.score[rows], self.alert[rows], self.frozen[rows])


@dataclass(frozen=True)
class Outcome:
    """A labelled episode that was `found` or `missed`, or a `false` alert."""

    kind: str
    start_s: float
    end_s: float
    delay_s: float | None = None


@dataclass(frozen=True)
class Scores:
    """None where the labels give no basis for a figure."""

    episodes: int
    episodes_found: float | None
    median_delay_s: float | None
    false_alerts: int
    false_alerts_per_hour: float | None
    sensitivity: float | None
    specificity: float | None
    auroc: float | None
    average_precision: float | None
    percent_frozen_labelled: float | None
    percent_frozen_detected: float | None
    percent_frozen_icc: float | None
    """Across the trials."""


def runs(time_s: Array, on: Array) -> list[tuple[int, int]]:
    """The first row and the row after the last of each unbroken run."""
    joined = on[:-1] & on[1:] & (np.diff(time_s) < 1.5 / DECISIONS_PER_S)
    starts = np.flatnonzero(on & ~np.append(False, joined))
    ends = np.flatnonzero(on & ~np.append(joined, False)) + 1
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def outcomes(trial: Trial) -> list[Outcome]:
    time_s, found = trial.time_s, []
    for start, end in runs(time_s, trial.frozen):
        if end - start >= MIN_EPISODE_S * DECISIONS_PER_S:
            alerted = np.flatnonzero(trial.alert[start:end])
            delay_s = float(time_s[start + alerted[0]] - time_s[start]) if len(alerted) else None
            kind = "found" if len(alerted) else "missed"
            found.append(Outcome(kind, float(time_s[start]), float(time_s[end - 1]), delay_s))
    frozen_s = time_s[trial.frozen]
    for start, end in runs(time_s, trial.alert):
        first = np.searchsorted(frozen_s, time_s[start] - FALSE_BEYOND_S)
        if first == np.searchsorted(frozen_s, time_s[end - 1] + FALSE_BEYOND_S, "right"):
            found.append(Outcome("false", float(time_s[start]), float(time_s[end - 1])))
    return sorted(found, key=lambda outcome: outcome.start_s)


def score(trials: Sequence[Trial]) -> Scores:
    results = [outcome for trial in trials for outcome in outcomes(trial)]
    delays_s = [outcome.delay_s for outcome in results if outcome.delay_s is not None]
    false_alerts = sum(outcome.kind == "false" for outcome in results)
    episodes = len(results) - false_alerts
    scores, alert, frozen = (
        np.concatenate([getattr(trial, name) for trial in trials])
        for name in ("score", "alert", "frozen")
    )
    shares = np.array([(t.frozen.mean(), t.alert.mean()) for t in trials if len(t.time_s)])
    return Scores(
        episodes=episodes,
        episodes_found=_ratio(len(delays_s), episodes),
        median_delay_s=float(np.median(delays_s)) if delays_s else None,
        false_alerts=false_alerts,
        false_alerts_per_hour=_ratio(false_alerts * 3600 * DECISIONS_PER_S, (~frozen).sum()),
        sensitivity=_ratio((alert & frozen).sum(), frozen.sum()),
        specificity=_ratio((~alert & ~frozen).sum(), (~frozen).sum()),
        auroc=auroc(scores, frozen),
        average_precision=average_precision(scores, frozen),
        percent_frozen_labelled=_ratio(100 * frozen.sum(), len(frozen)),
        percent_frozen_detected=_ratio(100 * alert.sum(), len(alert)),
        percent_frozen_icc=icc(shares),
    )


def auroc(scores: Array, frozen: Array) -> float | None:
    positives = int(frozen.sum())
    above = rankdata(scores)[frozen].sum() - positives * (positives + 1) / 2
    return _ratio(above, positives * (len(frozen) - positives))


def threshold_curve(scores: Array, frozen: Array) -> tuple[Array, Array, Array]:
    """Each distinct score from the highest down, and the true and false positives it gives."""
    order = np.argsort(-scores, kind="stable")
    last = np.flatnonzero(np.diff(scores[order], append=-np.inf))
    hits = np.cumsum(frozen[order])[last]
    return scores[order][last], hits, last + 1 - hits


def average_precision(scores: Array, frozen: Array) -> float | None:
    _, hits, misfires = threshold_curve(scores, frozen)
    return _ratio((np.diff(hits, prepend=0) * hits / (hits + misfires)).sum(), frozen.sum())


def icc(pairs: Array) -> float | None:
    """ICC(2,1), absolute agreement (Shrout and Fleiss, 1979), of an (n, 2) table."""
    count = len(pairs)
    if count < 3:
        return None
    between_rows = 2 * pairs.mean(axis=1).var(ddof=1)
    between_columns = count * pairs.mean(axis=0).var(ddof=1)
    residual = (pairs[:, 0] - pairs[:, 1]).var(ddof=1) / 2
    total = between_rows + residual + 2 * (between_columns - residual) / count
    return _ratio(between_rows - residual, total)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
