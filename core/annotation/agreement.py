"""How well two raters agree, and their consensus, by the rules of FOGtool (Cockx et al., 2022)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.annotation.labels import (
    FREEZING_TIERS,
    TASK,
    Label,
    Origin,
    Span,
    covered,
    freezes_of,
    joined,
    spans_of,
)

TOLERANCE_S = 2.0
"""By default, raters who differ for longer than this must discuss it."""


@dataclass(frozen=True)
class Piece:
    """A stretch in which neither rater changes their mind."""

    start_s: float
    end_s: float
    first: bool
    second: bool
    """Whether each rater marked it as frozen."""


@dataclass(frozen=True)
class Agreement:
    """How two raters' freezes overlap, before any merging. A ratio of nothing is None."""

    positive_agreement: float | None
    """From 0 to 1: the time that both marked, over the mean of the times that each marked."""
    negative_agreement: float | None
    """The same for the time left unmarked."""
    prevalence_index: float | None
    """From -1, where both say that it is never frozen, to 1, where both say always."""
    both_s: float
    first_only_s: float
    second_only_s: float
    neither_s: float
    percent_frozen_first: float | None
    percent_frozen_second: float | None


def pieces_of(
    first: Sequence[Label], second: Sequence[Label], whole: Span | None = None
) -> list[Piece]:
    """Cuts the time at every start and end of either rater's freezes.

    Only the first rater's gait tasks count. Without any, `whole` does, or all that was labelled.
    """
    tasks = spans_of(first, TASK) or [whole or _extent([*first, *second])]
    first_freezes = freezes_of(first)
    second_freezes = freezes_of(second)
    edges_s = np.unique([*tasks, *first_freezes, *second_freezes])
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    rows = zip(
        pairwise(edges_s.tolist()),
        covered(tasks, middles_s).tolist(),
        covered(first_freezes, middles_s).tolist(),
        covered(second_freezes, middles_s).tolist(),
        strict=True,
    )
    return [
        Piece(start_s, end_s, by_first, by_second)
        for (start_s, end_s), is_in_task, by_first, by_second in rows
        if is_in_task
    ]


def agreement_of(pieces: Sequence[Piece]) -> Agreement:
    """The agreement over `pieces`, each counted by its duration."""

    def duration_s(*, first: bool, second: bool) -> float:
        return sum(
            piece.end_s - piece.start_s
            for piece in pieces
            if piece.first == first and piece.second == second
        )

    both_s = duration_s(first=True, second=True)
    first_only_s = duration_s(first=True, second=False)
    second_only_s = duration_s(first=False, second=True)
    neither_s = duration_s(first=False, second=False)
    total_s = both_s + first_only_s + second_only_s + neither_s
    return Agreement(
        positive_agreement=_ratio(2 * both_s, 2 * both_s + first_only_s + second_only_s),
        negative_agreement=_ratio(2 * neither_s, 2 * neither_s + first_only_s + second_only_s),
        prevalence_index=_ratio(both_s - neither_s, total_s),
        both_s=both_s,
        first_only_s=first_only_s,
        second_only_s=second_only_s,
        neither_s=neither_s,
        percent_frozen_first=_ratio(100 * (both_s + first_only_s), total_s),
        percent_frozen_second=_ratio(100 * (both_s + second_only_s), total_s),
    )


def merge(
    pieces: Sequence[Piece], tolerance_s: float = TOLERANCE_S, *, include: bool = True
) -> tuple[list[Span], list[Span]]:
    """The agreed freezes, and what must be discussed.

    What one rater marked alone is discussed if it touches no agreed freeze or outlasts the
    tolerance. Otherwise `include` says whether it joins that freeze or is dropped.
    """
    agreed = [(piece.start_s, piece.end_s) for piece in pieces if piece.first and piece.second]
    by_one_rater = [(piece.start_s, piece.end_s) for piece in pieces if piece.first != piece.second]
    agreed_edges_s = {time_s for span in agreed for time_s in span}
    disputed = []
    for start_s, end_s in by_one_rater:
        touches_agreed = start_s in agreed_edges_s or end_s in agreed_edges_s
        if end_s - start_s > tolerance_s or not touches_agreed:
            disputed.append((start_s, end_s))
        elif include:
            agreed.append((start_s, end_s))
    return joined(agreed), disputed


def consensus_labels(spans: Sequence[Span], raters: Sequence[Label]) -> list[Label]:
    """Each freeze with what the raters called it; where they differ, with both."""
    consensus = []
    for start_s, end_s in spans:
        for tier in FREEZING_TIERS:
            within = [
                label
                for label in raters
                if label.tier == tier and label.start_s < end_s and start_s < label.end_s
            ]
            if within:
                values = " / ".join(sorted({label.value for label in within}))
                on_video = within[0].on_video
                consensus.append(Label(start_s, end_s, tier, values, Origin.CONSENSUS, on_video))
    return consensus


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _extent(labels: Sequence[Label]) -> Span:
    start_s = min((label.start_s for label in labels), default=0)
    end_s = max((label.end_s for label in labels), default=0)
    return start_s, end_s
