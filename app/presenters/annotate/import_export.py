"""What comes from outside or goes there: the video and its offset, and label files."""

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
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session)
        self._session, self._source, self._page = session, session.source, (page := session.page)
        session.command("Link or relink a video…", "", self._ask_video, page.video_menu)
        self._offset = session.command(
            "Set the video's offset…", "", self._ask_offset, page.video_menu
        )
        self._offset.setEnabled(self._source.video is not None)
        add_phone = session.command("Add a phone file…", "", self._ask_phone, page.video_menu)
        add_phone.setEnabled(not (self._source.recording or self._source.sources.phone))
        session.command("Import from ELAN, BORIS or CSV…", "Ctrl+I", self._import, page.files_menu)
        for kind, suffix, keys in (
            ("for ELAN", ".eaf", "Ctrl+E"),
            ("as ELAN's tabs", ".txt", ""),
            ("as CSV", ".csv", ""),
        ):
            session.command(f"Export {kind}…", keys, partial(self._export, suffix), page.files_menu)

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
        session, source = self._session, self._source
        before_s = source.timing.zero_s
        try:
            source.link_video(video, offset_s)
        except InputError as error:
            dialogs.tell(self._page, str(error))
            return
        self._offset.setEnabled(True)
        same_frame_s = session.shown_s + source.timing.zero_s - before_s
        session.book.move_video(source.timing.zero_s)
        session.footage_changed.emit()
        session.sought.emit(same_frame_s)

    def _ask_offset(self) -> None:
        session, video, start_s = self._session, self._source.video, self._source.start_s
        zero_s, taps_s = (
            self._source.timing.zero_s,
            session.acceleration.taps_s() if session.acceleration else [],
        )
        taps_s = [time_s - start_s for time_s in taps_s]
        dialog = OffsetDialog(self._page, zero_s - start_s, session.shown_s - zero_s, taps_s)
        if video:
            dialog.accepted.connect(lambda: self._link(video, start_s + dialog.offset.value()))
            dialog.open()

    def _import(self) -> None:
        if path := dialogs.choose_path(self._page, "Choose a label file", _LABEL_FILES):
            self._session.run("import", partial(read_labels, path, self._source.timing), self._add)

    def _add(self, labels: list[Label]) -> None:
        session, (first_s, last_s) = self._session, self._session.whole_s
        on_video = self._source.link is not None
        labels = [replace(one, on_video=on_video) for one in labels]
        session.edit("Import labels", session.labels.importing(labels))
        outside = sum(one.end_s < first_s or one.start_s > last_s for one in labels)
        if outside or not labels:
            doubt = f"{outside} of them lie outside this recording: is it the right file?"
            dialogs.tell(self._page, f"The file has {len(labels)} labels. " + doubt * bool(outside))

    def _export(self, suffix: str) -> None:
        source, labels = self._source, self._session.labels
        name = dialogs.file_name(f"{source.folder.name} {labels.rater}")
        path = dialogs.choose_new_file(self._page, "Export labels", Path.home() / (name + suffix))
        if path:
            media = source.video.path if source.video else None
            work = partial(write_labels, path, labels.labels, labels.rater, source.timing, media)
            self._session.run("export", work, self._exported)

    def _exported(self, cut: int) -> None:
        if cut:
            text = (
                f"{cut} labels begin before the file's time zero. The export leaves that part out."
            )
            dialogs.tell(self._page, text)
