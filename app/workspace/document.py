"""The open home: its edits, their undoing, and saving."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from app.workspace.tasks import Tasks
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.reader import Recording

_SAVE_AFTER_MS = 300
_RETRY_AFTER_MS = 5000


@dataclass(frozen=True)
class OpenedHome:
    folder: HomeFolder
    home: Home
    scratch: TemporaryDirectory[str] | None = None
    """Holds the folder of a home that is not kept: the demo's, or a recording's."""
    replay: Recording | None = None
    """To show as soon as the home is open."""

    def holds_for_now(self, path: Path) -> bool:
        """Whether it goes when this home closes."""
        return self.scratch is not None and path.is_relative_to(self.folder.path)

    def close(self) -> None:
        self.folder.close()
        if self.scratch:
            self.scratch.cleanup()


class _Edit(QUndoCommand):
    """Homes are immutable and share what is unchanged, so keeping both sides costs little."""

    def __init__(
        self, text: str, before: Home, after: Home, run: object, apply: Callable[[Home], None]
    ) -> None:
        super().__init__(text)
        self._before, self._after, self._run, self._apply = before, after, run, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)

    def id(self) -> int:
        return -1 if self._run is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._run != self._run:
            return False
        self._after = other._after
        return True


class Document(QObject):
    changed = Signal()
    save_state_changed = Signal()

    def __init__(self, opened: OpenedHome, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self.opened, self.folder, self.home = opened, opened.folder, opened.home
        self.history = QUndoStack(self)
        self.save_error = ""
        self._saved, self._tasks = opened.home, tasks
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save_in_background)

    @property
    def is_saved(self) -> bool:
        return self._saved is self.home and not self._tasks.is_busy("save")

    def edit(self, text: str, home: Home, run: object = None) -> None:
        """Consecutive edits with the same `run`, such as a held arrow key, undo as one."""
        if home != self.home:
            self.history.push(_Edit(text, self.home, home, run, self._apply))

    def save_now(self) -> None:
        """For closing, once the tasks have stopped."""
        self._timer.stop()
        if self._saved is not self.home or self.folder.load() != self.home:
            self.folder.save(self.home)
            self._saved = self.home

    def _apply(self, home: Home) -> None:
        self.home = home
        if not self._timer.isActive():
            self._timer.start(_SAVE_AFTER_MS)
        self.changed.emit()
        self.save_state_changed.emit()

    def _save_in_background(self) -> None:
        home = self.home
        self._tasks.run(
            "save", lambda: self.folder.save(home), lambda _: self._on_saved(home), self._on_failed
        )

    def _on_saved(self, home: Home) -> None:
        self._saved, self.save_error = home, ""
        self.save_state_changed.emit()

    def _on_failed(self, message: str) -> None:
        self.save_error = message
        self._timer.start(_RETRY_AFTER_MS)
        self.save_state_changed.emit()
