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
"""While a label is unfinished, its end is saved this often."""
_RETRY_AFTER_MS = 3000
"""The wait before a failed save is tried again."""
_MS_PER_S = 1000


class _Edit(QUndoCommand):
    def __init__(
        self, text: str, before: LabelSet, after: LabelSet, apply: Callable[[LabelSet], None]
    ) -> None:
        super().__init__(text)
        self._before = before
        self._after = after
        self._apply = apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)


class LabelStore(QObject):
    """The labels of each rater, by name. An edit is on the disk before it is on the screen."""

    changed = Signal()

    def __init__(self, folder: Path, raters: dict[str, LabelSet], parent: QObject) -> None:
        super().__init__(parent)
        self.folder = folder
        self.raters = raters
        self.history = QUndoStack(self)
        self.save_error = ""
        """Why the last save failed, or empty if it did not."""
        self._video_offset_s = 0.0
        self._unsaved_raters: set[str] = set()
        self._saved_at_s = 0.0
        self._save_timer = QTimer(self, singleShot=True)
        self._save_timer.timeout.connect(self.save)

    def of(self, rater: str) -> LabelSet:
        """Returns a rater's labels, which are empty for a new name."""
        return self.raters.get(rater) or LabelSet(rater, video_offset_s=self._video_offset_s)

    def edit(self, text: str, labels: LabelSet) -> None:
        """Replaces the labels of `labels.rater`, as an undo step called `text`."""
        before = self.of(labels.rater)
        if labels != before:
            self.history.push(_Edit(text, before, labels, self._apply))

    def move_video(self, offset_s: float) -> None:
        """Moves the labels that were made on the video along with it.

        Nothing need be saved: each file says which offset its times were written at.
        """
        self._video_offset_s = offset_s
        self.raters = {
            name: labels.with_video_offset(offset_s) for name, labels in self.raters.items()
        }
        self.changed.emit()

    def extend_unfinished(self, rater: str, time_s: float) -> None:
        """Notes how far the unfinished labels have got, which is where a crash would end them."""
        if self.of(rater).unfinished:
            self.raters[rater] = self.of(rater).reaching(time_s)
            self._unsaved_raters.add(rater)
            due_s = self._saved_at_s + _SAVE_PROGRESS_EVERY_S - time.monotonic()
            if due_s <= 0:
                self.save()
            elif not self._save_timer.isActive():
                self._save_timer.start(round(_MS_PER_S * due_s))

    def save(self) -> None:
        """Writes what is unsaved. A failure sets `save_error`, and is tried again later."""
        error_before = self.save_error
        self.save_error = ""
        self._saved_at_s = time.monotonic()
        try:
            for rater in list(self._unsaved_raters):
                save_rater(self.folder, self.raters[rater])
                self._unsaved_raters.remove(rater)
        except InputError as error:
            self.save_error = str(error)
            self._save_timer.start(_RETRY_AFTER_MS)
        if self.save_error != error_before:
            self.changed.emit()

    def _apply(self, labels: LabelSet) -> None:
        self.raters[labels.rater] = labels.with_video_offset(self._video_offset_s)
        self._unsaved_raters.add(labels.rater)
        self.save()
        self.changed.emit()
