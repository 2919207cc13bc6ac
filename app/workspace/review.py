"""Reviewing: a home is open without its sensors, and what the window shows comes from its files."""

import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from app.workspace.document import Document
from app.workspace.tasks import Tasks
from core.errors import InputError
from core.monitoring.status import HomeStatus, State
from core.storage.acknowledging import acknowledge_home, acknowledge_on_disk, current_status
from core.storage.event_log import FILE as LOG_FILE
from core.storage.event_log import EventLog, LogEntry
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.last_monitored import last_location, present_location
from core.storage.status_file import as_of

WAS_IN_USE = "Another Fogwatch had this home open, and has let go of it."
_READ_EVERY_MS = 1000
_LOG_ENTRY_COUNT = 200


def reason_to_review(home: Path, own_homes: Sequence[str]) -> str:
    """Why a home's live sensors should not start here, as a sentence. Empty if they should.

    Release 0.1 did not note where a home ran, but it monitored every home that it opened. So such
    a home belongs here if it is among `own_homes`, the ones recently opened other than for review.
    """
    here = present_location(home)
    last = last_location(home)
    if last is None:
        has_run = (home / LOG_FILE).exists() or (home / "recordings").exists()
        is_own = any(Path(path).resolve() == home.resolve() for path in own_homes)
        if has_run and not is_own:
            return "This home has been monitored before, and may be a copy from elsewhere."
        return ""
    if not last.is_on_same_computer(here):
        return f"This home was last monitored on another computer, “{last.computer}”."
    if last.folder != here.folder:
        return f"This home was copied or moved: it was last monitored in {last.folder}."
    return ""


@dataclass(frozen=True)
class _Reading:
    """What a home's files said at one moment."""

    status: HomeStatus
    is_locked: bool
    """By another Fogwatch."""
    home: Home | None = None
    log: list[LogEntry] = field(default_factory=list)
    log_problem: str = ""


class Review(QObject):
    """Reads the home's files once a second, off the window's thread.

    It leaves the lock alone, so that a service which restarts meanwhile gets its home back.
    """

    def __init__(self, document: Document, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._folder = document.folder
        self._tasks = tasks
        unread = HomeStatus(time.time(), State.STOPPED, "Reading the home's status")
        self._reading = _Reading(unread, is_locked=not self._folder.is_held)
        self.has_read = False
        self._timer = QTimer(self, interval=_READ_EVERY_MS)
        self._timer.timeout.connect(self._refresh)
        self._timer.start()
        self._refresh()

    @property
    def is_locked(self) -> bool:
        """Whether another Fogwatch has the home open, so that it cannot be edited here."""
        return self._reading.is_locked

    @property
    def is_monitored_elsewhere(self) -> bool:
        """Whether its status is being kept up, if only through a synchronised folder."""
        return self.status().state is not State.STOPPED

    @property
    def log(self) -> list[LogEntry]:
        """The newest first."""
        return self._reading.log

    @property
    def log_problem(self) -> str:
        return self._reading.log_problem

    def status(self) -> HomeStatus:
        """Judged afresh on each call, so that it goes stale even if reading the files hangs."""
        status = as_of(self._reading.status, time.time(), is_open_here=self.is_locked)
        if status.state is State.STOPPED:
            return replace(status, sensors=(), faults=())
        return status

    def acknowledge(self) -> None:
        """Returns at once. A failure comes through the tasks' `failed`."""
        folder = self._folder
        computer = self.status().computer
        is_out_of_reach = self.is_monitored_elsewhere and not self.is_locked

        def work() -> None:
            if is_out_of_reach:
                cause = f"it is being monitored on “{computer}”"
                raise InputError(folder.path, cause, "Acknowledge its alerts there")
            if folder.is_held:
                acknowledge_on_disk(folder.path)
            else:
                acknowledge_home(folder)

        if not self._tasks.is_busy("acknowledge"):  # a second would close alarms not yet seen
            self._tasks.run("acknowledge", work, lambda _: self._refresh())

    def stop(self) -> None:
        self._timer.stop()

    def _refresh(self) -> None:
        self._tasks.run("review", lambda: _read(self._folder), self._keep)

    def _keep(self, reading: _Reading) -> None:
        self.has_read = True
        self._reading = replace(reading, is_locked=reading.is_locked and not self._folder.is_held)
        if reading.home and not self._folder.is_held:
            self._document.follow(reading.home)


def _read(folder: HomeFolder) -> _Reading:
    """A file that cannot be read hides none of the others."""
    try:
        status = current_status(folder)
    except InputError as error:
        status = HomeStatus(time.time(), State.STOPPED, f"The status file: {error.cause}")
    reading = _Reading(status, folder.is_in_use())
    with suppress(InputError):
        reading = replace(reading, home=folder.load())
    if not (folder.path / LOG_FILE).exists():
        return reading
    try:
        with closing(EventLog(folder.path)) as log:
            return replace(reading, log=log.newest(_LOG_ENTRY_COUNT))
    except InputError as error:
        return replace(reading, log_problem=f"The event log: {error.cause}.")
