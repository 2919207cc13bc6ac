"""Shows the event log, and takes the acknowledging of alerts."""

from PySide6.QtCore import QObject

from app.local_time import local_text
from app.workspace.workspace import Workspace
from core.storage.event_log import LogEntry
from widgets.monitor.tab import MonitorTab


class LogPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: MonitorTab) -> None:
        super().__init__(workspace)
        self._workspace, self._tab = workspace, tab
        self._shown: list[LogEntry] = []
        tab.acknowledge.clicked.connect(
            lambda: workspace.session.log_writer.acknowledge() if workspace.session else None
        )
        workspace.ticked.connect(self._tick)

    def _tick(self) -> None:
        session, tab = self._workspace.session, self._tab
        count = session.log_writer.open_alerts if session else 0
        tab.acknowledge.setVisible(count > 0)
        text = f"Acknowledge\n{count} alert" + "s" * (count > 1)
        if text != tab.acknowledge.text():
            tab.acknowledge.setText(text)
            tab.acknowledge.setShortcut("Ctrl+K")
        if session and tab.log.isVisible() and session.log_writer.recent is not self._shown:
            self._shown, zone = session.log_writer.recent, self._workspace.home.time_zone
            tab.log.show_rows(
                [(local_text(e.utc_s, zone, "%d %b %H:%M"), _in_words(e)) for e in self._shown]
            )


def _in_words(event: LogEntry) -> str:
    mark = "● " if event.needs_acknowledging else ""
    if event.kind == "freezing":
        length = f"for {event.end_utc_s - event.utc_s:.0f} s" if event.end_utc_s else ""
        return " ".join(filter(None, (f"{mark}Freezing", length, event.detail)))
    if event.kind == "sensor_back":
        return f"{event.detail} is back"
    if event.kind.startswith(("sensor_", "camera_")):
        return mark + event.detail
    return mark + ": ".join(filter(None, (event.kind.replace("_", " ").capitalize(), event.detail)))
