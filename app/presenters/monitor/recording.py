"""Drives the Record panel."""

import shutil
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject

from app.local_time import local_text
from app.presenters.monitor.replay import ReplayData, ReplayPresenter, load_replay_data
from app.workspace.workspace import Workspace
from core.storage.home import Home
from core.storage.recordings.reader import Recording
from core.storage.recordings.retention import StoredRecording, list_recordings, protect
from core.storage.recordings.retention_file import RetentionState, load_retention_state
from core.storage.recordings.settings import RecordingSettings, When
from widgets.monitor.recording_panel import EXPIRING
from widgets.monitor.tab import MonitorTab

_LIST_EVERY_S = 1.0
"""How often the recordings are listed afresh while the panel is visible."""
_LIST_AFTER_PROTECTING_S = 0.1
"""Protecting runs in the background, and is given this long before the list is read again."""
_BYTES_PER_GB = 1e9
_MB_PER_GB = 1000


class _Listing(NamedTuple):
    recordings: list[StoredRecording]
    """Oldest first."""
    free_gb: float
    retention: RetentionState


class RecordingPresenter(QObject):
    """Edits what is recorded, lists the recordings, and protects or replays one."""

    def __init__(self, workspace: Workspace, tab: MonitorTab) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._tab = tab
        self._panel = tab.recording
        self._recordings: list[StoredRecording] = []
        """Newest first, as in the table."""
        self._next_listing_at_s = 0.0
        panel = self._panel
        panel.edited.connect(self._edit)
        panel.replay.clicked.connect(self._replay)
        panel.recordings.cellDoubleClicked.connect(self._replay)
        panel.protect.clicked.connect(self._toggle_protection)
        workspace.document.changed.connect(self._show_settings)
        workspace.ticked.connect(self._tick)
        self._show_settings()
        if recording := workspace.document.opened.replay:
            workspace.tasks.run(
                "prepare replay", partial(load_replay_data, recording), self._start_replay
            )

    def _selected(self) -> StoredRecording | None:
        row = max(self._panel.recordings.currentRow(), 0)
        return self._recordings[row] if row < len(self._recordings) else None

    def _edit(self, settings: RecordingSettings) -> None:
        home = self._workspace.home
        text = "Change what is recorded"
        if (settings.when is When.NEVER) != (home.recording.when is When.NEVER):
            text = "Stop recording" if settings.when is When.NEVER else "Start recording"
        self._workspace.document.edit(text, replace(home, recording=settings))

    def _replay(self) -> None:
        if recording := self._selected():
            self._workspace.tasks.run(
                "prepare replay",
                lambda: load_replay_data(Recording(recording.path)),
                self._start_replay,
            )

    def _start_replay(self, data: ReplayData) -> None:
        ReplayPresenter(self._workspace, self._tab, data)

    def _toggle_protection(self) -> None:
        if recording := self._selected():
            work = partial(protect, recording.path, not recording.is_protected)
            self._workspace.tasks.run("protect", work)
            self._next_listing_at_s = time.monotonic() + _LIST_AFTER_PROTECTING_S

    def _show_settings(self) -> None:
        self._panel.show_settings(self._workspace.home.recording)
        self._next_listing_at_s = 0.0

    def _tick(self) -> None:
        if not self._panel.isVisible():
            return
        recording = self._selected()
        self._panel.replay.setEnabled(recording is not None)
        self._panel.protect.setEnabled(recording is not None)
        self._panel.protect.setText(
            "Unprotect" if recording and recording.is_protected else "Protect"
        )
        if time.monotonic() >= self._next_listing_at_s:
            self._next_listing_at_s = time.monotonic() + _LIST_EVERY_S
            work = partial(_read_listing, self._workspace.document.folder.path)
            self._workspace.tasks.run("list recordings", work, self._show_listing)

    def _show_listing(self, listing: _Listing) -> None:
        selected = self._selected()
        self._recordings = list(reversed(listing.recordings))
        table = self._panel.recordings
        home = self._workspace.home
        rows = [_row(recording, listing.retention, home) for recording in self._recordings]
        table.show_rows(rows)
        self._panel.expiry_warning.setVisible(any(EXPIRING in row for row in rows))
        paths = [recording.path for recording in self._recordings]
        if selected and selected.path in paths:
            table.selectRow(paths.index(selected.path))
        elif paths:
            table.selectRow(0)
        self._show_estimate(listing.free_gb)

    def _show_estimate(self, free_gb: float) -> None:
        home = self._workspace.home
        gb_per_hour = home.recording.gb_an_hour(len(home.cameras))
        hours = min(free_gb, home.recording.keep_gb) / gb_per_hour
        text = (
            f"About {_size_text(gb_per_hour)} an hour. "
            f"With {free_gb:.0f} GB free, {hours:,.0f} hours fit."
        )
        if self._workspace.document.opened.scratch:
            text += " This home is temporary: its recordings go when it closes."
        self._panel.estimate.setText(text)


def _read_listing(home: Path) -> _Listing:
    free_gb = shutil.disk_usage(home).free / _BYTES_PER_GB
    return _Listing(list_recordings(home), free_gb, load_retention_state(home))


def _size_text(size_gb: float) -> str:
    return f"{size_gb:.1f} GB" if size_gb >= 1 else f"{_MB_PER_GB * size_gb:.0f} MB"


def _row(recording: StoredRecording, retention: RetentionState, home: Home) -> tuple[str, ...]:
    start = local_text(recording.description.start_utc_s, home.time_zone, "%d %b %H:%M:%S")
    mark = _reason_kept(recording)
    if not mark and retention.is_warned_of(recording.path.name, home.recording.keep_days):
        mark = EXPIRING
    return start, _size_text(recording.size_gb), mark


def _reason_kept(recording: StoredRecording) -> str:
    if recording.is_labelled:
        return "Labelled"
    return "Protected" if recording.is_protected else ""
