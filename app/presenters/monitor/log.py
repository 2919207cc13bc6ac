"""Drives the Monitor's event log and its Acknowledge button."""

from PySide6.QtCore import QObject

from app.local_time import local_text
from app.workspace.workspace import Workspace
from core.monitoring.alerts import FAULT_TITLES
from core.storage.event_log import LogEntry
from widgets.monitor.tab import MonitorTab


class LogPresenter(QObject):
    """Lists the newest log entries, and offers to acknowledge the alerts among them."""

    def __init__(self, workspace: Workspace, tab: MonitorTab) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._tab = tab
        self._shown: list[LogEntry] = []
        tab.acknowledge.clicked.connect(workspace.acknowledge)
        workspace.ticked.connect(self._tick)

    def _tick(self) -> None:
        entries = self._workspace.recent_log
        self._show_open_alerts(self._workspace.status.open_alerts)
        if entries is not None and self._tab.log.isVisible() and entries != self._shown:
            self._shown = entries
            self._tab.log.show_rows([self._row(entry) for entry in self._shown])

    def _show_open_alerts(self, count: int) -> None:
        button = self._tab.acknowledge
        button.setVisible(count > 0)
        noun = "alerts" if count > 1 else "alert"
        text = f"Acknowledge\n{count} {noun}"
        if text != button.text():
            button.setText(text)
            button.setShortcut("Ctrl+K")  # setting the text clears it

    def _row(self, entry: LogEntry) -> tuple[str, str]:
        when = local_text(entry.utc_s, self._workspace.home.time_zone, "%d %b %H:%M")
        return when, _entry_text(entry)


def _entry_text(entry: LogEntry) -> str:
    mark = "● " if entry.needs_acknowledging else ""
    if entry.kind == "freezing":
        length = f"for {entry.end_utc_s - entry.utc_s:.0f} s" if entry.end_utc_s else ""
        return " ".join(part for part in (f"{mark}Freezing", length, entry.detail) if part)
    if entry.kind == "sensor_back":
        return f"{entry.detail} is back"
    if entry.kind.startswith(("sensor_", "camera_")) or (
        entry.kind in FAULT_TITLES and entry.kind != "recording_stopped"
    ):
        return mark + entry.detail
    title = entry.kind.replace("_", " ").capitalize()
    return mark + ": ".join(part for part in (title, entry.detail) if part)
