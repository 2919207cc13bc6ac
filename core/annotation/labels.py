"""One rater's labels for one recording. Immutable: an edit makes a new set."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from core.arrays import Array

TASK, TYPE, TRIGGER, ACTIVITY, NOTES = "Gait_Task", "FOG_Type", "FOG_Trigger", "Activity", "Notes"
TIERS = (TASK, TYPE, TRIGGER, ACTIVITY, NOTES)
FREEZING_TIERS = (TYPE, TRIGGER)
Span = tuple[float, float]


class Origin(StrEnum):
    BLIND = "blind"
    """Made with the detector's output hidden."""
    ASSISTED = "assisted"
    """Made by hand, with it in sight."""
    ACCEPTED = "accepted"
    ADJUSTED = "adjusted"
    IMPORTED = "imported"
    CONSENSUS = "consensus"


@dataclass(frozen=True, order=True)
class Label:
    """Times are on the sensors' clock."""

    start_s: float
    end_s: float
    tier: str
    value: str
    origin: Origin = Origin.IMPORTED
    on_video: bool = False
    """It belongs to frames of the outside video, and moves when that video's offset does."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.end_s - self.start_s) and self.start_s <= self.end_s):
            raise ValueError("a label must end after it starts")


@dataclass(frozen=True)
class LabelSet:
    rater: str
    labels: tuple[Label, ...] = ()
    unfinished: tuple[Label, ...] = ()
    """Started by a key and not yet ended. Each ends, for now, where playing has reached."""
    rejected: tuple[Span, ...] = ()
    """The detector's suggestions that the rater turned down."""
    video_offset_s: float = 0.0
    """The outside video's offset, as it was when these times were written."""

    def adding(self, *labels: Label) -> "LabelSet":
        """Within a tier nothing overlaps, so what is new cuts into what was there."""
        kept = list(self.labels)
        for new in labels:
            kept = [part for old in kept for part in _outside(old, new)] + [new]
        return replace(self, labels=tuple(sorted(kept)))

    def without(self, *labels: Label) -> "LabelSet":
        return replace(self, labels=tuple(one for one in self.labels if one not in labels))

    def importing(self, labels: Iterable[Label]) -> "LabelSet":
        """Another tool's labels may overlap, and are kept whole."""
        known = {(one.start_s, one.end_s, one.tier, one.value) for one in self.labels}
        new = (x for x in labels if (x.start_s, x.end_s, x.tier, x.value) not in known)
        return replace(self, labels=tuple(sorted((*self.labels, *new))))

    def next_in_tier(self, label: Label) -> Label | None:
        return next((one for one in self.labels if one.tier == label.tier and one > label), None)

    def toggled(self, new: Label) -> "LabelSet":
        """Ends the tier's unfinished label at `new.start_s`, and starts `new` if it differs."""
        running = next((one for one in self.unfinished if one.tier == new.tier), None)
        others = tuple(one for one in self.unfinished if one is not running)
        if running is None:
            return replace(self, unfinished=(*others, new))
        start_s, end_s = sorted((running.start_s, new.start_s))
        ended = (
            self.adding(replace(running, start_s=start_s, end_s=end_s)) if end_s > start_s else self
        )
        return replace(ended, unfinished=others if running.value == new.value else (*others, new))

    def reaching(self, time_s: float) -> "LabelSet":
        stretched = (replace(one, end_s=max(time_s, one.start_s)) for one in self.unfinished)
        return replace(self, unfinished=tuple(stretched))

    def finished(self) -> "LabelSet":
        return replace(self.adding(*self.unfinished), unfinished=())

    def with_video_offset(self, offset_s: float) -> "LabelSet":
        shift_s = offset_s - self.video_offset_s

        def moved(labels: tuple[Label, ...]) -> tuple[Label, ...]:
            return tuple(sorted(shifted(one, shift_s) if one.on_video else one for one in labels))

        return replace(
            self,
            labels=moved(self.labels),
            unfinished=moved(self.unfinished),
            video_offset_s=offset_s,
        )


def shifted(label: Label, by_s: float) -> Label:
    return replace(
        label, start_s=round(label.start_s + by_s, 6), end_s=round(label.end_s + by_s, 6)
    )


def _outside(old: Label, new: Label) -> list[Label]:
    if old.tier != new.tier or old.end_s <= new.start_s or new.end_s <= old.start_s:
        return [old] if old != new else []
    before = [replace(old, end_s=new.start_s)] if old.start_s < new.start_s else []
    return before + ([replace(old, start_s=new.end_s)] if new.end_s < old.end_s else [])


def spans_of(labels: Iterable[Label], *tiers: str) -> list[Span]:
    """The time that those tiers cover, with whatever touches or overlaps joined."""
    joined: list[Span] = []
    for start_s, end_s in sorted((one.start_s, one.end_s) for one in labels if one.tier in tiers):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end_s))
        elif end_s > start_s:
            joined.append((start_s, end_s))
    return joined


def freezes_of(labels: Iterable[Label]) -> list[Span]:
    return spans_of(labels, *FREEZING_TIERS)


def uncounted_note(labels: Sequence[Label], tasks_of: Sequence[Label]) -> str:
    """Says how many freezes lie outside every gait task, if there are tasks and any do."""
    tasks = spans_of(tasks_of, TASK)
    count = sum(not overlaps(span, tasks) for span in freezes_of(labels)) if tasks else 0
    return f"Freezes outside the gait tasks, and so not counted: {count}" if count else ""


def covered(spans: Sequence[Span], time_s: Array) -> Array:
    """Which of the times lie in one of the spans, which must be in order and apart."""
    return np.searchsorted(np.ravel(spans), time_s, "right") % 2 == 1


def overlaps(span: Span, others: Iterable[Span]) -> bool:
    return any(start_s < span[1] and span[0] < end_s for start_s, end_s in others)


def covers(spans: Iterable[Span], span: Span) -> bool:
    return any(start_s <= span[0] and span[1] <= end_s for start_s, end_s in spans)


def tier_named(name: str) -> str:
    """Our spelling of a tier that has one; raters and FOGtool vary in theirs."""
    plain = name.strip().lower().replace(" ", "_").replace("_agreed", "")
    if plain in ("fog", "freeze", "freezing", "freezing_of_gait"):
        return TYPE
    return next((tier for tier in TIERS if tier.lower() == plain), name.strip())
