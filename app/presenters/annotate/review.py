"""Going through what needs a yes or a no: the detector's suggestions, or two raters' disputes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from app.presenters.annotate.session import AnnotationSession
from core.annotation.agreement import Piece, agreement_of, consensus_labels, merge, pieces_of
from core.annotation.labels import (
    TASK,
    TYPE,
    Label,
    Origin,
    Span,
    covers,
    freezes_of,
    overlaps,
    uncounted_note,
)
from core.sensors.windows import DECISIONS_PER_S
from core.storage.labels.rater_files import CONSENSUS
from widgets.annotate.lanes import TIER_COLOURS, Bar, BarLane, time_text
from widgets.annotate.page import Mode
from widgets.annotate.panels import TOLERANCES_S, QueuePanel
from widgets.controls import set_choices, silenced

_LEAD_IN_S = 1.0


class ReviewQueue(QObject):
    def __init__(self, session: AnnotationSession, mode: Mode, panel: QueuePanel) -> None:
        super().__init__(session)
        self.mode, self._session, self._panel = mode, session, panel
        self._waiting: list[Bar] = []
        self._has_begun = False
        panel.accept.clicked.connect(lambda: self.accept(adjust=False))
        panel.adjust.clicked.connect(lambda: self.accept(adjust=True))
        panel.reject.clicked.connect(self.reject)
        panel.table.cellClicked.connect(lambda index: self._go_to(self._waiting[index]))
        session.changed.connect(self._refresh)

    def accept(self, *, adjust: bool) -> None:
        if bar := self._current():
            labels = self._labels_for((bar.start_s, bar.end_s), adjust=adjust)
            self._session.edit("Accept a freeze", self._session.labels.adding(*labels), labels[0])
            if not adjust:
                self.move(1)

    def reject(self) -> None:
        if bar := self._current():
            labels, span_s = self._session.labels, (bar.start_s, bar.end_s)
            self._session.edit(
                "Reject a freeze", replace(labels, rejected=(*labels.rejected, span_s))
            )
            self.move(1)

    def move(self, by: int) -> None:
        now_s = (
            self._session.span_s[0] if self._session.span_s else self._session.shown_s - 1e-3 * by
        )
        order = self._waiting[::by]
        if order:
            self._go_to(next((one for one in order if by * (one.start_s - now_s) > 0), order[0]))

    def _current(self) -> Bar | None:
        """With none selected, a key first shows the next, so that nothing is decided unseen."""
        bar = next(
            (one for one in self._waiting if (one.start_s, one.end_s) == self._session.span_s), None
        )
        if bar is None:
            self.move(1)
        return bar

    def _go_to(self, bar: Bar) -> None:
        self._session.select((bar.start_s, bar.end_s))
        self._session.sought.emit(bar.start_s - _LEAD_IN_S)

    def _refresh(self) -> None:
        session, panel = self._session, self._panel
        if session.page.mode is not self.mode:
            self._has_begun = False
            return
        self._waiting = self._find()
        spans_s, zero_s = (
            [(one.start_s, one.end_s) for one in self._waiting],
            session.source.start_s,
        )
        panel.table.show_rows(
            [
                (time_text(one.start_s - zero_s), f"{one.end_s - one.start_s:.2f} s", one.text)
                for one in self._waiting
            ]
        )
        panel.table.setCurrentCell(
            spans_s.index(session.span_s) if session.span_s in spans_s else -1, 0
        )
        for one in (panel.accept, panel.adjust, panel.reject):
            one.setEnabled(bool(spans_s))
        session.redrawn.emit()
        if self._waiting and not self._has_begun:
            self._has_begun = True
            self._go_to(self._waiting[0])

    def _find(self) -> list[Bar]:
        raise NotImplementedError

    def _labels_for(self, span_s: Span, *, adjust: bool) -> Sequence[Label]:
        raise NotImplementedError


class Suggestions(ReviewQueue):
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session, Mode.REVIEW, session.page.review)
        self._alerts: tuple[object, list[Span]] = None, []

    def _find(self) -> list[Bar]:
        session, settings = self._session, self._session.workspace.home.detector
        if session.detector_run and self._alerts[0] != (session.detector_run, settings):
            episodes_s = session.detector_run.evidence([], settings.context).episodes_s(settings)
            spans_s = [(start_s, end_s + 1 / DECISIONS_PER_S) for start_s, end_s in episodes_s]
            self._alerts = (session.detector_run, settings), spans_s
        labelled, bars = freezes_of(session.labels.labels), []
        for span_s in self._alerts[1]:
            verdicts = ("labelled", labelled), ("rejected", session.labels.rejected)
            text = next((word for word, spans in verdicts if overlaps(span_s, spans)), "")
            bars.append(Bar(span_s[0], span_s[1], text or "suggested", bool(text)))
        waiting = [bar for bar in bars if not bar.is_settled]
        session.lanes[self.mode] = [BarLane("Detector", bars)]
        left = f"{len(waiting)} of {len(bars)} suggestions left. Look between them too, for misses."
        self._panel.summary.setText(left if session.detector_run else session.reading_note)
        return waiting

    def _labels_for(self, span_s: Span, *, adjust: bool) -> Sequence[Label]:
        origin = Origin.ADJUSTED if adjust else Origin.ACCEPTED
        return [self._session.new_label(span_s, TYPE, "Freezing", origin)]


class Disputes(ReviewQueue):
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session, Mode.COMPARE, panel := session.page.compare)
        self._controls = panel
        self._pair: tuple[Sequence[Label], Sequence[Label]] = (), ()
        self._agreed: list[Span] = []
        for box in (panel.first, panel.second, panel.tolerance):
            box.currentIndexChanged.connect(self._refresh)
        panel.include.toggled.connect(self._refresh)
        panel.merge.clicked.connect(self._take_agreed)

    def _take_agreed(self) -> None:
        first, second = self._pair
        tasks = [replace(one, origin=Origin.CONSENSUS) for one in first if one.tier == TASK]
        consensus = self._session.labels
        new_s = [one for one in self._agreed if not covers(freezes_of(consensus.labels), one)]
        agreed = consensus_labels(new_s, [*first, *second])
        self._session.edit("Take what is agreed", consensus.adding(*tasks, *agreed))
        if self._waiting:
            self._go_to(self._waiting[0])

    def _choose_raters(self) -> list[str]:
        names, panel = sorted({*self._session.book.raters} - {CONSENSUS}), self._controls
        is_new = panel.second.count() != len(names)
        for box in (panel.first, panel.second):
            set_choices(box, names)
        if is_new and len(names) > 1 and panel.first.currentIndex() == panel.second.currentIndex():
            with silenced(panel.second):
                panel.second.setCurrentIndex(panel.first.currentIndex() == 0)
        return list(dict.fromkeys(box.currentText() for box in (panel.first, panel.second)))

    def _find(self) -> list[Bar]:
        session, panel, names = self._session, self._controls, self._choose_raters()
        panel.merge.setEnabled(len(names) == 2)
        if len(names) < 2:
            session.lanes[self.mode] = []
            panel.summary.setText("This needs two raters. Add one above, or import their file.")
            return []
        self._pair = session.book.of(names[0]).labels, session.book.of(names[1]).labels
        pieces = pieces_of(*self._pair, session.whole_s)
        tolerance_s = TOLERANCES_S[panel.tolerance.currentIndex()]
        self._agreed, disputed = merge(pieces, tolerance_s, include=panel.include.isChecked())
        panel.merge.setEnabled(bool(self._agreed))
        note = uncounted_note([*self._pair[0], *self._pair[1]], self._pair[0])
        panel.summary.setText(_agreement_text(pieces) + f" {note}." * bool(note))
        settled = [*freezes_of(session.labels.labels), *session.labels.rejected]
        by_first = {piece.start_s for piece in pieces if piece.first}
        waiting = [
            Bar(start_s, end_s, f"only {names[start_s not in by_first]}", is_settled=False)
            for start_s, end_s in disputed
            if not overlaps((start_s, end_s), settled)
        ]
        lanes = [
            BarLane(name, [_rated(span_s, own) for span_s in freezes_of(own)], TIER_COLOURS[TYPE])
            for name, own in zip(names, self._pair, strict=True)
        ]
        session.lanes[self.mode] = [*lanes, BarLane("To discuss", waiting)]
        return waiting

    def _labels_for(self, span_s: Span, *, adjust: bool) -> Sequence[Label]:
        return consensus_labels([span_s], [*self._pair[0], *self._pair[1]])


def _rated(span_s: Span, labels: Sequence[Label]) -> Bar:
    return Bar(*span_s, ", ".join(one.value for one in consensus_labels([span_s], labels)))


def _agreement_text(pieces: Sequence[Piece]) -> str:
    found = agreement_of(pieces)
    figures = found.positive_agreement, found.negative_agreement, found.prevalence_index
    positive, negative, prevalence = ("–" if one is None else f"{one:.2f}" for one in figures)
    return f"Agreement: positive {positive}, negative {negative}. Prevalence index {prevalence}."


def bind_queue_keys(session: AnnotationSession, queues: Sequence[ReviewQueue]) -> None:
    def act(name: str) -> None:
        queue = next((one for one in queues if one.mode is session.page.mode), None)
        if name in ("up", "down"):
            (queue.move if queue else session.go_to_next_label)(1 if name == "down" else -1)
        elif queue and name == "reject":
            queue.reject()
        elif queue:
            queue.accept(adjust=name == "adjust")

    for text, keys, name in (
        ("The previous label, suggestion or dispute", "Up", "up"),
        ("The next one", "Down", "down"),
        ("Accept a suggestion or dispute", "Return", "accept"),
        ("Accept it, and stay to adjust it", "Shift+Return", "adjust"),
        ("Reject it", "Backspace", "reject"),
    ):
        session.command(text, keys, partial(act, name))
