"""Chooses the recording and the rater, and sets up a desk for them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoGroup, QUndoStack

from app.local_time import local_text
from app.preferences import Preferences
from app.presenters.annotate.display import Display
from app.presenters.annotate.import_export import ImportExport
from app.presenters.annotate.label_store import LabelStore
from app.presenters.annotate.labelling import Labelling
from app.presenters.annotate.player import Player
from app.presenters.annotate.review import Disputes, Suggestions, bind_queue_keys
from app.presenters.annotate.score import ScorePresenter
from app.presenters.annotate.session import AnnotationSession
from app.presenters.hint_prompt import run_with_hint_prompt
from app.workspace.workspace import Workspace
from core.annotation.labels import LabelSet
from core.storage.labels.rater_files import CONSENSUS, load_raters
from core.storage.recordings.retention import list_recordings
from core.viewing.annotation_source import VIDEOS_FOLDER, AnnotationSource, add_video
from widgets.annotate.dialogs import VideoDialog
from widgets.annotate.tab import NOTHING_YET, AnnotateTab
from widgets.controls import plain_tip, set_choices, show_text, silenced
from widgets.dialogs import TextDialog


class AnnotatePresenter(QObject):
    def __init__(self, workspace: Workspace, tab: AnnotateTab, history: QUndoGroup) -> None:
        super().__init__(workspace)
        self._workspace, self._tab, self._history = workspace, tab, history
        self._preferences = Preferences()
        self._rater = self._preferences.rater
        self._session: AnnotationSession | None = None
        self._wanted: Path | None = None
        self._folders: list[Path] = []
        self._books: dict[Path, LabelStore] = {}
        self._no_history = QUndoStack(self)
        history.addStack(self._no_history)
        tab.shown.connect(self._tab_shown)
        tab.recording.currentIndexChanged.connect(lambda index: self._open(self._folders[index]))
        tab.rater.currentTextChanged.connect(self._choose_rater)
        tab.add_rater.clicked.connect(self._ask_rater)
        tab.add_video.clicked.connect(self._ask_video)
        workspace.closing.connect(self._close)
        self._show_state()

    def _tab_shown(self, is_shown: bool) -> None:
        self._activate_history()
        if is_shown:
            self._list(self._wanted)

    def _activate_history(self) -> None:
        own = self._session.book.history if self._session else self._no_history
        self._history.setActiveStack(
            own if self._tab.isVisible() else self._workspace.document.history
        )

    def _list(self, wanted: Path | None) -> None:
        document = self._workspace.document
        work = partial(_choices, document.folder.path, document.home.time_zone)
        self._workspace.tasks.run("annotate list", work, partial(self._offer, wanted))

    def _offer(self, wanted: Path | None, choices: dict[Path, str]) -> None:
        if opened := self._workspace.document.opened.replay:
            choices = {opened.path: opened.path.name} | choices
        box, self._folders = self._tab.recording, list(choices)
        chosen = wanted if wanted in choices else next(iter(choices), None)
        with silenced(box):
            box.clear()
            box.addItems(list(choices.values()))
            box.setCurrentIndex(self._folders.index(chosen) if chosen else -1)
        box.setEnabled(bool(choices))
        has_grown = self._session is not None and self._session.source.has_grown()
        if chosen != self._wanted or has_grown or not self._session:
            self._open(chosen)

    def _open(self, folder: Path | None) -> None:
        self._close()
        self._wanted = folder
        self._tab.show_notice("Opening…" if folder else NOTHING_YET)
        self._activate_history()
        if folder:
            self._workspace.tasks.run(
                "annotate open",
                lambda: (AnnotationSource(folder), load_raters(folder)),
                lambda both: self._set_up(*both),
                self._tab.show_notice,
            )

    def _set_up(self, source: AnnotationSource, raters: dict[str, LabelSet]) -> None:
        if source.folder != self._wanted or self._session:
            return
        if (book := self._books.get(source.folder)) is None:
            book = self._books[source.folder] = LabelStore(source.folder, raters, self)
            self._history.addStack(book.history)
            book.changed.connect(self._show_state)
        book.move_video(source.timing.zero_s)
        self._session = session = AnnotationSession(
            self._workspace, self._tab.show_fresh_page(), source, book, self._rater
        )
        Player(session)
        Display(session)
        Labelling(session)
        bind_queue_keys(session, [Suggestions(session), Disputes(session)])
        ScorePresenter(session)
        ImportExport(session)
        session.changed.connect(self._show_state)
        session.outdated.connect(lambda: self._open(source.folder))
        self._activate_history()
        self._show_state()

    def _close(self) -> None:
        if self._session:
            self._session.close()
        self._session = None

    def _show_state(self) -> None:
        tab, session = self._tab, self._session
        with silenced(tab.rater):
            set_choices(tab.rater, sorted({self._rater, *(session.book.raters if session else ())}))
            tab.rater.setCurrentText(self._rater)
        error = next(filter(None, (book.save_error for book in self._books.values())), "")
        self._workspace.label_error = error
        words = ("Every label is saved as it is made." if session else ""), "quiet"
        if session and session.labels.rater != self._rater:
            words = f"Edits go to “{CONSENSUS}”.", "caution"
        if session and self._workspace.document.opened.holds_for_now(session.source.folder):
            words = "This home is temporary: File ▸ Save as keeps the labels.", "caution"
        if session and session.source.problem:
            words = "The video is missing: use Video ▸ Link or relink.", "caution"
        show_text(tab.state, *(("Labels not saved. Trying again…", "alert") if error else words))
        tab.state.setToolTip(plain_tip(error))

    def _choose_rater(self, name: str) -> None:
        self._rater = self._preferences.rater = name
        if self._session:
            self._session.set_rater(name)
            self._session.page.setFocus()
        self._show_state()

    def _ask_rater(self) -> None:
        dialog = TextDialog(self._tab, "New rater", "Their name or initials:", "", "Add")
        dialog.text.setMaxLength(40)
        dialog.accepted.connect(
            lambda: self._choose_rater(dialog.text.text().strip() or self._rater)
        )
        dialog.open()

    def _ask_video(self) -> None:
        dialog, home = VideoDialog(self._tab), self._workspace.document.folder.path

        def add() -> None:
            if video := dialog.video.path():
                work = partial(add_video, home, video, dialog.phone.path())
                run_with_hint_prompt(self._workspace.tasks, self._tab, work, self._list)

        dialog.accepted.connect(add)
        dialog.open()


def _choices(home: Path, time_zone: str) -> dict[Path, str]:
    """The newest recording first, and then the videos."""
    recordings = {
        one.path: local_text(one.description.start_utc_s, time_zone, "%d %b %Y  %H:%M:%S")
        for one in reversed(list_recordings(home))
    }
    return recordings | {path: path.name for path in sorted(home.glob(f"{VIDEOS_FOLDER}/*/"))}
