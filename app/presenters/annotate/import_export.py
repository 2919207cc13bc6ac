"""Links a video or a phone file to the recording, and imports and exports label files."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.presenters.annotate.session import AnnotationSession
from app.presenters.hint_prompt import run_with_hint_prompt
from core.annotation.labels import Label
from core.errors import InputError
from core.storage.labels.files import read_labels, write_labels
from core.viewing.video_file import VideoFile
from widgets import dialogs
from widgets.annotate.dialogs import VIDEO_FILES, OffsetDialog

_LABEL_FILES = "Labels (*.eaf *.txt *.tsv *.csv *.json);;All files (*)"


class ImportExport(QObject):
    """Fills the page's menus for the video and for label files, and carries out their commands."""

    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session)
        page = session.page
        self._session = session
        self._source = session.source
        self._page = page
        session.add_command("Link or relink a video…", "", self._ask_video, page.video_menu)
        self._offset_action = session.add_command(
            "Set the video's offset…", "", self._ask_offset, page.video_menu
        )
        self._offset_action.setEnabled(self._source.video is not None)
        add_phone = session.add_command("Add a phone file…", "", self._ask_phone, page.video_menu)
        add_phone.setEnabled(not (self._source.recording or self._source.sources.phone))
        session.add_command(
            "Import from ELAN, BORIS or CSV…", "Ctrl+I", self._import, page.files_menu
        )
        for kind, suffix, keys in (
            ("for ELAN", ".eaf", "Ctrl+E"),
            ("as ELAN's tabs", ".txt", ""),
            ("as CSV", ".csv", ""),
        ):
            session.add_command(
                f"Export {kind}…", keys, partial(self._export, suffix), page.files_menu
            )

    def _ask_video(self) -> None:
        if path := dialogs.choose_path(self._page, "Choose the video", VIDEO_FILES):
            self._session.run("video", partial(VideoFile, path), self._link)

    def _ask_phone(self) -> None:
        session = self._session
        if path := dialogs.choose_path(self._page, "Choose a phone file", dialogs.PHONE_FILES):
            work = partial(self._source.add_phone, path)
            run_with_hint_prompt(
                session.workspace.tasks, self._page, work, lambda _: session.outdated.emit()
            )

    def _link(self, video: VideoFile, offset_s: float | None = None) -> None:
        """Links the video, or moves it to `offset_s`, and stays on the same frame of it."""
        session = self._session
        source = self._source
        old_zero_s = source.timing.zero_s
        try:
            source.link_video(video, offset_s)
        except InputError as error:
            dialogs.tell(self._page, str(error))
            return
        self._offset_action.setEnabled(True)
        same_frame_s = session.shown_s + source.timing.zero_s - old_zero_s
        session.label_store.move_video(source.timing.zero_s)
        session.footage_changed.emit()
        session.sought.emit(same_frame_s)

    def _ask_offset(self) -> None:
        """The dialog counts its times from the start of the recording."""
        session = self._session
        video = self._source.video
        if video is None:
            return
        start_s = self._source.start_s
        zero_s = self._source.timing.zero_s
        taps_s = session.acceleration.taps_s() if session.acceleration else []
        taps_from_start_s = [time_s - start_s for time_s in taps_s]
        dialog = OffsetDialog(
            self._page, zero_s - start_s, session.shown_s - zero_s, taps_from_start_s
        )
        dialog.accepted.connect(lambda: self._link(video, start_s + dialog.offset.value()))
        dialog.open()

    def _import(self) -> None:
        if path := dialogs.choose_path(self._page, "Choose a label file", _LABEL_FILES):
            self._session.run(
                "import", partial(read_labels, path, self._source.timing), self._add_imported
            )

    def _add_imported(self, labels: list[Label]) -> None:
        session = self._session
        start_s, end_s = session.whole_s
        on_video = self._source.link is not None
        labels = [replace(label, on_video=on_video) for label in labels]
        session.edit("Import labels", session.labels.importing(labels))
        outside_count = sum(label.end_s < start_s or label.start_s > end_s for label in labels)
        total = f"The file has {len(labels)} labels. "
        if outside_count:
            warning = f"{outside_count} of them lie outside this recording: is it the right file?"
            dialogs.tell(self._page, total + warning)
        elif not labels:
            dialogs.tell(self._page, total)

    def _export(self, suffix: str) -> None:
        source = self._source
        labels = self._session.labels
        name = dialogs.file_name(f"{source.folder.name} {labels.rater}")
        path = dialogs.choose_new_file(self._page, "Export labels", Path.home() / (name + suffix))
        if path:
            media = source.video.path if source.video else None
            work = partial(write_labels, path, labels.labels, labels.rater, source.timing, media)
            self._session.run("export", work, self._on_exported)

    def _on_exported(self, cut_count: int) -> None:
        if cut_count:
            text = (
                f"{cut_count} labels begin before the file's time zero. "
                "The export leaves that part out."
            )
            dialogs.tell(self._page, text)
