"""Monitoring with the window out of the way: the tray icon, and coming back for an alarm."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QSystemTrayIcon

from app.presenters.monitor.recent_outputs import RecentOutputs
from app.presenters.monitor.status import monitor_status
from app.workspace.workspace import Workspace
from core.monitoring.alerts import Alert
from core.monitoring.status import HomeStatus
from widgets.main_window import MainWindow
from widgets.monitor.alert_banner import Level
from widgets.tray_icon import TrayIcon


def has_tray() -> bool:
    return QSystemTrayIcon.isSystemTrayAvailable()


class TrayPresenter(QObject):
    """Shows the icon for as long as the workspace monitors live sensors."""

    def __init__(self, workspace: Workspace, window: MainWindow) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._window = window
        self._known_alarms: tuple[Alert, ...] = ()
        self._no_outputs = RecentOutputs()
        self.icon = TrayIcon(self)
        self.icon.open.triggered.connect(self._bring_back)
        self.icon.acknowledge.triggered.connect(workspace.acknowledge)
        self.icon.quit.triggered.connect(self._quit)
        self.icon.activated.connect(self._on_activated)
        workspace.ticked.connect(self._tick)
        workspace.closing.connect(self.icon.hide)

    def put_window_away(self) -> None:
        """Hides it, or minimises it where there would be no icon to bring it back."""
        if has_tray():
            self._window.hide()
        else:
            self._window.showMinimized()

    def _bring_back(self) -> None:
        window = self._window
        window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
        window.show()
        window.raise_()
        window.activateWindow()

    def _on_activated(self, reason: QSystemTrayIcon.ActivationReason) -> None:
        if reason is not QSystemTrayIcon.ActivationReason.Context:
            self._bring_back()

    def _quit(self) -> None:
        """Closing asks first, and the question needs its window."""
        self._bring_back()
        self._window.close()

    def _tick(self) -> None:
        status = self._workspace.status
        if self.icon.isVisible() != self._workspace.is_live:
            self.icon.setVisible(self._workspace.is_live)
        self.icon.show_status(_level(status), self._tip(status))
        self.icon.acknowledge.setEnabled(status.open_alerts > 0)
        has_new_alarm = any(alarm not in self._known_alarms for alarm in status.alarms)
        self._known_alarms = status.alarms
        if has_new_alarm and (self._window.isHidden() or self._window.isMinimized()):
            self._bring_back()
            if self._window.tabs:
                self._window.tabs.show_monitor()

    def _tip(self, status: HomeStatus) -> str:
        banner = monitor_status(self._workspace.home, status, self._no_outputs, ())
        return f"{self._window.windowTitle()}\n{banner.headline}\n{banner.detail}".strip()


def _level(status: HomeStatus) -> Level:
    if status.alarms or status.is_freezing:
        return Level.ALARM
    return Level.CALM if status.is_ok else Level.BLIND
