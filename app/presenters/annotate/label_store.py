"""Every rater's labels for one recording: their edits, undoing, and saving."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from core.annotation.labels import LabelSet
from core.errors import InputError
from core.storage.labels.rater_files import save_rater

_SAVE_PROGRESS_EVERY_S = 0.5
_RETRY_AFTER_MS = 3000


class _Edit(QUndoCommand):
    def __init__(
        self, text: str, before: LabelSet, after: LabelSet, apply: Callable[[LabelSet], None]
    ) -> None:
        super().__init__(text)
        self._before, self._after, self._apply = before, after, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)


class LabelStore(QObject):
    """An edit is on the disk before it is on the screen."""

    changed = Signal()

    def __init__(self, folder: Path, raters: dict[str, LabelSet], parent: QObject) -> None:
        super().__init__(parent)
        self.folder, self.raters, self.history = folder, raters, QUndoStack(self)
        self.save_error = ""
        self._offset_s = 0.0
        self._unsaved: set[str] = set()
        self._saved_at = 0.0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.save)

    def of(self, rater: str) -> LabelSet:
        return self.raters.get(rater) or LabelSet(rater, video_offset_s=self._offset_s)

    def edit(self, text: str, labels: LabelSet) -> None:
        if labels != (before := self.of(labels.rater)):
            self.history.push(_Edit(text, before, labels, self._apply))

    def move_video(self, offset_s: float) -> None:
        """Nothing need be saved: each file says which offset its times were written at."""
        self._offset_s = offset_s
        self.raters = {name: one.with_video_offset(offset_s) for name, one in self.raters.items()}
        self.changed.emit()

    def reach(self, rater: str, time_s: float) -> None:
        """Notes how far the unfinished labels have got, which is where a crash would end them."""
        if self.of(rater).unfinished:
            self.raters[rater] = self.of(rater).reaching(time_s)
            self._unsaved.add(rater)
            due_s = self._saved_at + _SAVE_PROGRESS_EVERY_S - time.monotonic()
            if due_s <= 0:
                self.save()
            elif not self._timer.isActive():
                self._timer.start(round(1000 * due_s))

    def save(self) -> None:
        error_before, self.save_error, self._saved_at = self.save_error, "", time.monotonic()
        try:
            for rater in list(self._unsaved):
                save_rater(self.folder, self.raters[rater])
                self._unsaved.remove(rater)
        except InputError as error:
            self.save_error = str(error)
            self._timer.start(_RETRY_AFTER_MS)
        if self.save_error != error_before:
            self.changed.emit()

    def _apply(self, labels: LabelSet) -> None:
        self.raters[labels.rater] = labels.with_video_offset(self._offset_s)
        self._unsaved.add(labels.rater)
        self.save()
        self.changed.emit()
