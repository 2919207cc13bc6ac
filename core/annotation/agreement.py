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
    spans_of,
)

TOLERANCE_S = 2.0


@dataclass(frozen=True)
class Piece:
    """A stretch in which neither rater changes their mind."""

    start_s: float
    end_s: float
    first: bool
    second: bool


@dataclass(frozen=True)
class Agreement:
    """Before any correction. None where nobody marked anything to agree on."""

    positive_agreement: float | None
    negative_agreement: float | None
    prevalence_index: float | None
    both_s: float
    first_only_s: float
    second_only_s: float
    neither_s: float
    percent_frozen_first: float | None
    percent_frozen_second: float | None


def pieces_of(
    first: Sequence[Label], second: Sequence[Label], whole: Span | None = None
) -> list[Piece]:
    """Within the first rater's gait tasks. Without any, within `whole` or all that was labelled."""
    everything = [time_s for one in (*first, *second) for time_s in (one.start_s, one.end_s)]
    tasks = spans_of(first, TASK) or [
        whole or (min(everything, default=0), max(everything, default=0))
    ]
    freezes = freezes_of(first), freezes_of(second)
    edges_s = np.unique(
        [time_s for spans in (tasks, *freezes) for span in spans for time_s in span]
    )
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    flags = (covered(spans, middles_s).tolist() for spans in (tasks, *freezes))
    rows = zip(pairwise(edges_s.tolist()), *flags, strict=True)
    return [
        Piece(start_s, end_s, one, two) for (start_s, end_s), in_task, one, two in rows if in_task
    ]


def agreement_of(pieces: Sequence[Piece]) -> Agreement:
    a, b, c, d = (
        sum(piece.end_s - piece.start_s for piece in pieces if (piece.first, piece.second) == flags)
        for flags in ((True, True), (True, False), (False, True), (False, False))
    )
    total = a + b + c + d

    def share(part: float, of: float) -> float | None:
        return part / of if of else None

    figures = share(2 * a, 2 * a + b + c), share(2 * d, 2 * d + b + c), share(a - d, total)
    return Agreement(*figures, a, b, c, d, share(100 * (a + b), total), share(100 * (a + c), total))


def merge(
    pieces: Sequence[Piece], tolerance_s: float = TOLERANCE_S, *, include: bool = True
) -> tuple[list[Span], list[Span]]:
    """The agreed freezes, and what must be discussed.

    What one rater marked alone is discussed if it touches no agreed freeze or outlasts the
    tolerance. Otherwise `include` says whether it joins that freeze or is dropped.
    """
    edges_s = {time_s for p in pieces if p.first and p.second for time_s in (p.start_s, p.end_s)}
    agreed, disputed = [], []
    for piece in (one for one in pieces if one.first or one.second):
        span = piece.start_s, piece.end_s
        is_minor = span[1] - span[0] <= tolerance_s and bool(edges_s & {*span})
        if (piece.first and piece.second) or (is_minor and include):
            agreed.append(Label(*span, "", ""))
        elif not is_minor:
            disputed.append(span)
    return spans_of(agreed, ""), disputed


def consensus_labels(spans: Sequence[Span], raters: Sequence[Label]) -> list[Label]:
    """Each freeze with what the raters called it; where they differ, with both."""
    made = []
    for start_s, end_s in spans:
        for tier in FREEZING_TIERS:
            within = [
                x for x in raters if x.tier == tier and x.start_s < end_s and start_s < x.end_s
            ]
            if within:
                values = " / ".join(sorted({one.value for one in within}))
                made.append(
                    Label(start_s, end_s, tier, values, Origin.CONSENSUS, within[0].on_video)
                )
    return made
