"""Drives the Record panel."""

import shutil
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.local_time import local_text
from app.presenters.monitor.replay import ReplayData, ReplayPresenter, prepare
from app.workspace.workspace import Workspace
from core.storage.recordings.reader import Recording
from core.storage.recordings.retention import StoredRecording, list_recordings, protect
from core.storage.recordings.settings import RecordingSettings, When
from widgets.monitor.tab import MonitorTab

_LIST_EVERY_S = 1.0


class RecordingPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: MonitorTab) -> None:
        super().__init__(workspace)
        self._workspace, self._tab, self._panel = workspace, tab, tab.recording
        self._shelved: list[StoredRecording] = []
        self._list_at = 0.0
        panel = self._panel
        panel.edited.connect(self._edit)
        panel.replay.clicked.connect(self._replay)
        panel.recordings.cellDoubleClicked.connect(self._replay)
        panel.protect.clicked.connect(self._toggle_protection)
        workspace.document.changed.connect(self._show_settings)
        workspace.ticked.connect(self._tick)
        self._show_settings()
        if recording := workspace.document.opened.replay:
            workspace.tasks.run("prepare replay", partial(prepare, recording), self._start_replay)

    def _selected(self) -> StoredRecording | None:
        row = max(self._panel.recordings.currentRow(), 0)
        return self._shelved[row] if row < len(self._shelved) else None

    def _edit(self, settings: RecordingSettings) -> None:
        home, verb = self._workspace.home, "Change what is recorded"
        if (settings.when is When.NEVER) != (home.recording.when is When.NEVER):
            verb = "Stop recording" if settings.when is When.NEVER else "Start recording"
        self._workspace.document.edit(verb, replace(home, recording=settings))

    def _replay(self) -> None:
        if one := self._selected():
            self._workspace.tasks.run(
                "prepare replay", lambda: prepare(Recording(one.path)), self._start_replay
            )

    def _start_replay(self, prepared: ReplayData) -> None:
        ReplayPresenter(self._workspace, self._tab, prepared)

    def _toggle_protection(self) -> None:
        if one := self._selected():
            self._workspace.tasks.run("protect", partial(protect, one.path, not one.is_protected))
            self._list_at = time.monotonic() + 0.1

    def _show_settings(self) -> None:
        self._panel.show_settings(self._workspace.home.recording)
        self._list_at = 0.0

    def _tick(self) -> None:
        if not self._panel.isVisible():
            return
        one = self._selected()
        self._panel.replay.setEnabled(one is not None)
        self._panel.protect.setEnabled(one is not None)
        self._panel.protect.setText("Unprotect" if one and one.is_protected else "Protect")
        if time.monotonic() >= self._list_at:
            self._list_at = time.monotonic() + _LIST_EVERY_S
            look = partial(_look, self._workspace.document.folder.path)
            self._workspace.tasks.run("list recordings", look, lambda seen: self._show_shelf(*seen))

    def _show_shelf(self, shelved: list[StoredRecording], free_gb: float) -> None:
        home, table, chosen = self._workspace.home, self._panel.recordings, self._selected()
        self._shelved = shelved[::-1]
        table.show_rows([_row(one, home.time_zone) for one in self._shelved])
        paths = [one.path for one in self._shelved]
        if paths:
            table.selectRow(paths.index(chosen.path) if chosen and chosen.path in paths else 0)
        rate = home.recording.gb_an_hour(len(home.cameras))
        hours = min(free_gb, home.recording.keep_gb) / rate
        text = (
            f"About {_size_text(rate)} an hour. With {free_gb:.0f} GB free, {hours:,.0f} hours fit."
        )
        if self._workspace.document.opened.scratch:
            text += " This home is temporary: its recordings go when it closes."
        self._panel.estimate.setText(text)


def _look(home: Path) -> tuple[list[StoredRecording], float]:
    return list_recordings(home), shutil.disk_usage(home).free / 1e9


def _size_text(size_gb: float) -> str:
    return f"{size_gb:.1f} GB" if size_gb >= 1 else f"{1000 * size_gb:.0f} MB"


def _row(one: StoredRecording, time_zone: str) -> tuple[str, ...]:
    kept = "Labelled" if one.is_labelled else "Protected" if one.is_protected else ""
    return (
        local_text(one.description.start_utc_s, time_zone, "%d %b %H:%M:%S"),
        _size_text(one.size_gb),
        kept,
    )
