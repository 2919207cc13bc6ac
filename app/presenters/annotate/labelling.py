"""Turns keys and drags into edits of the labels."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu

from app.presenters.annotate.session import AnnotationSession
from core.annotation.labels import NOTES, Label, Origin
from core.annotation.vocabulary import Term
from widgets.annotate.dialogs import KeysDialog
from widgets.annotate.lanes import tier_text
from widgets.controls import plain_action
from widgets.dialogs import TextDialog

_NOTE_S = 1.0


class Labelling(QObject):
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session)
        self._session, page = session, session.page
        self._vocabulary: tuple[Term, ...] = ()
        self._keys: list[QShortcut] = []
        self._values = QMenu("Give the selection a value", page)
        for text, keys, run in (
            ("Start it at this frame", "[", lambda: self._move_edges(start_s=session.shown_s)),
            ("End it at this frame", "]", lambda: self._move_edges(end_s=session.shown_s)),
            ("Split it at this frame", "X", self._split),
            ("Merge it with the next", "M", self._merge),
            ("Delete it", "Del", self._delete),
            ("Write or change a note", "N", self._ask_note),
        ):
            session.command(text, keys, run, page.edit_menu)
        page.edit_menu.addMenu(self._values)
        session.command("Give the selection a value", "F2", self._offer_values)
        session.command("Select nothing", "Esc", lambda: session.select(None))
        page.keys.clicked.connect(session.command("This sheet", "F1", self._show_keys).trigger)
        page.timeline.picked.connect(session.select)
        page.timeline.resized.connect(lambda _, start_s, end_s: self._move_edges(start_s, end_s))
        page.timeline.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        page.timeline.customContextMenuRequested.connect(
            lambda at: page.edit_menu.popup(page.timeline.mapToGlobal(at))
        )
        session.workspace.document.changed.connect(self._bind_keys)
        self._bind_keys()

    def _bind_keys(self) -> None:
        if self._session.workspace.home.vocabulary == self._vocabulary:
            return
        self._vocabulary = self._session.workspace.home.vocabulary
        for old in self._keys:
            old.setEnabled(False)
            old.deleteLater()
        self._keys = []
        self._values.clear()
        for term in self._vocabulary:
            key = QShortcut(QKeySequence(term.key), self._session.page, partial(self._press, term))
            key.setAutoRepeat(False)
            self._keys.append(key)
            text = plain_action(f"{tier_text(term.tier)}: {term.value}")
            self._values.addAction(text, partial(self._label_selection, term))

    def _press(self, term: Term) -> None:
        session = self._session
        if session.span_s and not session.chosen and not session.labels.unfinished:
            self._label_selection(term)
            return
        before = session.labels
        after = before.toggled(
            session.new_label((session.shown_s, session.shown_s), term.tier, term.value)
        )
        made = (one for one in after.labels if one not in before.labels)
        running = {one.value for one in before.unfinished if one.tier == term.tier}
        session.edit(
            f"Label {term.value}", after, next((x for x in made if x.value in running), None)
        )

    def _label_selection(self, term: Term) -> None:
        session = self._session
        if session.span_s:
            label = session.new_label(session.span_s, term.tier, term.value)
            if session.chosen:  # its edges were placed as that label's were
                label = replace(self._touched(session.chosen), tier=term.tier, value=term.value)
            session.edit(f"Label {term.value}", session.labels.adding(label), label)

    def _offer_values(self) -> None:
        if self._session.span_s:
            timeline = self._session.page.timeline
            self._values.popup(timeline.mapToGlobal(timeline.rect().center()))

    def _touched(self, label: Label) -> Label:
        """An edit never makes a label more independent of the detector than it was."""
        if label.origin in (Origin.ACCEPTED, Origin.ADJUSTED):
            return replace(label, origin=Origin.ADJUSTED)
        return (
            label
            if self._session.origin is Origin.BLIND
            else replace(label, origin=self._session.origin)
        )

    def _move_edges(self, start_s: float | None = None, end_s: float | None = None) -> None:
        session, old = self._session, self._session.chosen
        if old is None:
            return
        start_s, end_s = (
            before_s if now_s is None or now_s == before_s else session.on_frame(now_s)
            for before_s, now_s in ((old.start_s, start_s), (old.end_s, end_s))
        )
        if start_s < end_s:
            new = replace(self._touched(old), start_s=start_s, end_s=end_s)
            session.edit("Move a label's edge", session.labels.without(old).adding(new), new)

    def _split(self) -> None:
        session, time_s = self._session, self._session.shown_s
        under = [one for one in session.labels.labels if one.start_s < time_s < one.end_s]
        if old := session.chosen if session.chosen in under else next(reversed(under), None):
            new = self._touched(old)
            halves = replace(new, end_s=time_s), replace(new, start_s=time_s)
            session.edit("Split a label", session.labels.without(old).adding(*halves), halves[0])

    def _merge(self) -> None:
        session = self._session
        if session.chosen and (following := session.labels.next_in_tier(session.chosen)):
            both = replace(self._touched(session.chosen), end_s=following.end_s)
            session.edit("Merge two labels", session.labels.adding(both), both)

    def _delete(self) -> None:
        if chosen := self._session.chosen:
            self._session.edit("Delete a label", self._session.labels.without(chosen))

    def _ask_note(self) -> None:
        session = self._session
        old = session.chosen if session.chosen and session.chosen.tier == NOTES else None
        drawn_s = None if session.chosen else session.span_s
        note = old or session.new_label(
            drawn_s or (session.shown_s, session.shown_s + _NOTE_S), NOTES, ""
        )
        dialog = TextDialog(session.page, "Note", "What happened here?", note.value, "Save")

        def save() -> None:
            if text := dialog.text.text().strip():
                new = replace(note, value=text)
                session.edit("Write a note", session.labels.without(note).adding(new), new)

        dialog.accepted.connect(save)
        dialog.open()

    def _show_keys(self) -> None:
        document, native = self._session.workspace.document, QKeySequence.SequenceFormat.NativeText
        sheet = [(one.shortcut().toString(native), one.text()) for one in self._session.commands]
        dialog = KeysDialog(self._session.page, [row for row in sheet if row[0]], self._vocabulary)
        dialog.accepted.connect(
            lambda: document.edit(
                "Change the vocabulary", replace(document.home, vocabulary=dialog.vocabulary)
            )
        )
        dialog.open()
