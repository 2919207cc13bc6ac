"""What comes from outside or goes there: the video and its offset, and label files."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.annotate.desk import Desk
from app.asking import run_asking
from core.annotation.labels import Label
from core.errors import InputError
from core.sensors.video_file import VideoFile
from core.storage.labels.files import read_labels, write_labels
from widgets import dialogs
from widgets.annotate.dialogs import VIDEO_FILES, OffsetDialog

_LABEL_FILES = "Labels (*.eaf *.txt *.tsv *.csv *.json);;All files (*)"


class Exchange(QObject):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._desk, self._material, self._page = desk, desk.material, (page := desk.page)
        desk.command("Link or relink a video…", "", self._ask_video, page.video_menu)
        self._offset = desk.command(
            "Set the video's offset…", "", self._ask_offset, page.video_menu
        )
        self._offset.setEnabled(self._material.video is not None)
        add_phone = desk.command("Add a phone file…", "", self._ask_phone, page.video_menu)
        add_phone.setEnabled(not (self._material.recording or self._material.sources.phone))
        desk.command("Import from ELAN, BORIS or CSV…", "Ctrl+I", self._import, page.files_menu)
        for kind, suffix, keys in (
            ("for ELAN", ".eaf", "Ctrl+E"),
            ("as ELAN's tabs", ".txt", ""),
            ("as CSV", ".csv", ""),
        ):
            desk.command(f"Export {kind}…", keys, partial(self._export, suffix), page.files_menu)

    def _ask_video(self) -> None:
        if path := dialogs.choose_path(self._page, "Choose the video", VIDEO_FILES):
            self._desk.run("video", partial(VideoFile, path), self._link)

    def _ask_phone(self) -> None:
        desk = self._desk
        if path := dialogs.choose_path(self._page, "Choose a phone file", dialogs.PHONE_FILES):
            work = partial(self._material.add_phone, path)
            run_asking(desk.workspace.tasks, self._page, work, lambda _: desk.outdated.emit())

    def _link(self, video: VideoFile, offset_s: float | None = None) -> None:
        desk, material = self._desk, self._material
        before_s = material.timing.zero_s
        try:
            material.link_video(video, offset_s)
        except InputError as error:
            dialogs.tell(self._page, str(error))
            return
        self._offset.setEnabled(True)
        same_frame_s = desk.shown_s + material.timing.zero_s - before_s
        desk.book.move_video(material.timing.zero_s)
        desk.footage_changed.emit()
        desk.sought.emit(same_frame_s)

    def _ask_offset(self) -> None:
        desk, video, start_s = self._desk, self._material.video, self._material.start_s
        zero_s, taps_s = self._material.timing.zero_s, desk.shaking.taps_s() if desk.shaking else []
        taps_s = [time_s - start_s for time_s in taps_s]
        dialog = OffsetDialog(self._page, zero_s - start_s, desk.shown_s - zero_s, taps_s)
        if video:
            dialog.accepted.connect(lambda: self._link(video, start_s + dialog.offset.value()))
            dialog.open()

    def _import(self) -> None:
        if path := dialogs.choose_path(self._page, "Choose a label file", _LABEL_FILES):
            self._desk.run("import", partial(read_labels, path, self._material.timing), self._add)

    def _add(self, labels: list[Label]) -> None:
        desk, (first_s, last_s) = self._desk, self._desk.whole_s
        on_video = self._material.link is not None
        labels = [replace(one, on_video=on_video) for one in labels]
        desk.edit("Import labels", desk.labels.importing(labels))
        outside = sum(one.end_s < first_s or one.start_s > last_s for one in labels)
        if outside or not labels:
            doubt = f"{outside} of them lie outside this recording: is it the right file?"
            dialogs.tell(self._page, f"The file has {len(labels)} labels. " + doubt * bool(outside))

    def _export(self, suffix: str) -> None:
        material, labels = self._material, self._desk.labels
        name = dialogs.file_name(f"{material.folder.name} {labels.rater}")
        path = dialogs.choose_new_file(self._page, "Export labels", Path.home() / (name + suffix))
        if path:
            media = material.video.path if material.video else None
            work = partial(write_labels, path, labels.labels, labels.rater, material.timing, media)
            self._desk.run("export", work, self._exported)

    def _exported(self, cut: int) -> None:
        if cut:
            text = (
                f"{cut} labels begin before the file's time zero. The export leaves that part out."
            )
            dialogs.tell(self._page, text)
