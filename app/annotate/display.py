"""Shows the desk's labels and signals on the timeline and in the table."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from app.annotate.desk import NO_PHONE, Desk
from core.annotation.labels import FREEZING_TIERS, TASK, TIERS, TYPE, Label, uncounted_note
from widgets.annotate.lanes import (
    OTHER_COLOUR,
    TIER_COLOURS,
    Bar,
    BarLane,
    CurveLane,
    Lane,
    tier_text,
)
from widgets.annotate.page import Mode

_FIRST_VIEW_S = 60.0
_MAX_TIERS = 10
"""On the timeline. The table lists the labels of any more."""
_CONSENSUS_BELOW = "  ·  The lanes under “To discuss” are the consensus."
_NOTHING = np.zeros(0)
_DECIDING = (
    "Enter: yes  ·  Shift+Enter: yes, then adjust with [ and ]  ·  Backspace: no  ·  ↑ ↓: another"
)


class Display(QObject):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._desk, self._page = desk, (page := desk.page)
        self._curves: tuple[object, list[Lane]] = None, []
        zoom_in = desk.command("Zoom in", "+", partial(page.timeline.zoom, 2))
        zoom_in.setShortcuts([QKeySequence("+"), QKeySequence("=")])
        desk.command("Zoom out", "-", partial(page.timeline.zoom, 0.5))
        page.table.picked.connect(desk.go_to_label)
        page.timeline.zero_s = desk.material.start_s
        desk.changed.connect(self._show)
        desk.redrawn.connect(self._show_lanes)
        desk.workspace.document.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        desk, page = self._desk, self._page
        if page.timeline.whole_s != desk.whole_s:
            page.timeline.whole_s = desk.whole_s
            page.timeline.look_at(desk.shown_s - _FIRST_VIEW_S / 2, _FIRST_VIEW_S)
        page.arrange(has_map=bool(desk.material.home.placements))
        page.table.show_labels(desk.labels.labels, desk.chosen, desk.material.start_s)
        page.hint.setText(self._hint())
        self._show_lanes()

    def _hint(self) -> str:
        desk = self._desk
        if self._page.mode in (Mode.REVIEW, Mode.COMPARE):
            return _DECIDING + (self._page.mode is Mode.COMPARE) * _CONSENSUS_BELOW
        if self._page.mode is Mode.SCORE:
            note = uncounted_note(desk.labels.labels, desk.labels.labels)
            hint = "Click a miss or a false alert, on the timeline or under Errors, to see it."
            return f"⚠ {note}.  {hint}" if note else hint
        terms = [one for one in desk.workspace.home.vocabulary if one.tier in (TYPE, TASK)]
        keys = "  ·  ".join(f"{one.key}: {one.value}" for one in terms[:8])
        return f"A key starts a label, and ends it.    {keys}  ·  F1: every key"

    def _show_lanes(self) -> None:
        desk, labels = self._desk, self._desk.labels
        tiers = [*TIERS, *(term.tier for term in desk.workspace.home.vocabulary)]
        tiers += [one.tier for one in labels.labels]
        if self._page.mode is not Mode.BLIND:
            used = {*FREEZING_TIERS, *(one.tier for one in (*labels.labels, *labels.unfinished))}
            tiers = [tier for tier in tiers if tier in used]
        bars = [(one.tier, _bar(one, one)) for one in labels.labels]
        bars += [(one.tier, _bar(one, None)) for one in labels.unfinished]
        own = [
            BarLane(
                tier_text(tier),
                [bar for its, bar in bars if its == tier],
                TIER_COLOURS.get(tier, OTHER_COLOUR),
            )
            for tier in list(dict.fromkeys(tiers))[:_MAX_TIERS]
        ]
        lanes = [*self._signals(), *desk.lanes.get(self._page.mode, ()), *own]
        self._page.timeline.show_lanes(lanes, desk.span_s, desk.chosen)

    def _signals(self) -> list[Lane]:
        desk, is_shown = self._desk, self._page.mode.shows_detector
        threshold = desk.workspace.home.detector.moore_bachlin.freeze_threshold
        state = desk.shaking, desk.reading, is_shown, threshold
        if state != self._curves[0]:
            felt = (
                (desk.shaking.time_s, desk.shaking.size_m_s2) if desk.shaking else (_NOTHING,) * 2
            )
            waiting = "Reading…" if desk.material.sources.phone else NO_PHONE
            lanes: list[Lane] = [
                CurveLane("Acceleration", felt[0], felt[1], (4, 16), None, waiting)
            ]
            if is_shown:
                decisions = desk.reading.decisions if desk.reading else []
                time_s, index = (
                    np.array([(d.time_s, d.freeze_index) for d in decisions]).reshape(-1, 2).T
                )
                curve = np.log10(index + 1e-9)
                lanes.append(
                    CurveLane(
                        "Freeze index",
                        time_s,
                        curve,
                        (-1.2, 1.8),
                        math.log10(threshold),
                        desk.reading_note,
                    )
                )
            self._curves = state, lanes
        return self._curves[1]


def _bar(label: Label, editable: Label | None) -> Bar:
    return Bar(label.start_s, label.end_s, label.value, editable is not None, editable)
