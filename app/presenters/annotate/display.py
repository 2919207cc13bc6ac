"""Shows the desk's labels and signals on the timeline and in the table."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from app.presenters.annotate.session import NO_PHONE, AnnotationSession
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
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session)
        self._session, self._page = session, (page := session.page)
        self._curves: tuple[object, list[Lane]] = None, []
        zoom_in = session.command("Zoom in", "+", partial(page.timeline.zoom, 2))
        zoom_in.setShortcuts([QKeySequence("+"), QKeySequence("=")])
        session.command("Zoom out", "-", partial(page.timeline.zoom, 0.5))
        page.table.picked.connect(session.go_to_label)
        page.timeline.zero_s = session.source.start_s
        session.changed.connect(self._show)
        session.redrawn.connect(self._show_lanes)
        session.workspace.document.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        session, page = self._session, self._page
        if page.timeline.whole_s != session.whole_s:
            page.timeline.whole_s = session.whole_s
            page.timeline.look_at(session.shown_s - _FIRST_VIEW_S / 2, _FIRST_VIEW_S)
        page.arrange(has_map=bool(session.source.home.placements))
        page.table.show_labels(session.labels.labels, session.chosen, session.source.start_s)
        page.hint.setText(self._hint())
        self._show_lanes()

    def _hint(self) -> str:
        session = self._session
        if self._page.mode in (Mode.REVIEW, Mode.COMPARE):
            return _DECIDING + (self._page.mode is Mode.COMPARE) * _CONSENSUS_BELOW
        if self._page.mode is Mode.SCORE:
            note = uncounted_note(session.labels.labels, session.labels.labels)
            hint = "Click a miss or a false alert, on the timeline or under Errors, to see it."
            return f"⚠ {note}.  {hint}" if note else hint
        terms = [one for one in session.workspace.home.vocabulary if one.tier in (TYPE, TASK)]
        keys = "  ·  ".join(f"{one.key}: {one.value}" for one in terms[:8])
        return f"A key starts a label, and ends it.    {keys}  ·  F1: every key"

    def _show_lanes(self) -> None:
        session, labels = self._session, self._session.labels
        tiers = [*TIERS, *(term.tier for term in session.workspace.home.vocabulary)]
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
        lanes = [*self._signals(), *session.lanes.get(self._page.mode, ()), *own]
        self._page.timeline.show_lanes(lanes, session.span_s, session.chosen)

    def _signals(self) -> list[Lane]:
        session, is_shown = self._session, self._page.mode.shows_detector
        threshold = session.workspace.home.detector.moore_bachlin.freeze_threshold
        state = session.acceleration, session.detector_run, is_shown, threshold
        if state != self._curves[0]:
            felt = (
                (session.acceleration.time_s, session.acceleration.size_m_s2)
                if session.acceleration
                else (_NOTHING,) * 2
            )
            waiting = "Reading…" if session.source.sources.phone else NO_PHONE
            lanes: list[Lane] = [
                CurveLane("Acceleration", felt[0], felt[1], (4, 16), None, waiting)
            ]
            if is_shown:
                decisions = session.detector_run.decisions if session.detector_run else []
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
                        session.reading_note,
                    )
                )
            self._curves = state, lanes
        return self._curves[1]


def _bar(label: Label, editable: Label | None) -> Bar:
    return Bar(label.start_s, label.end_s, label.value, editable is not None, editable)
