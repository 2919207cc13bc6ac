"""Shows the live session."""

import math

from PySide6.QtCore import QObject, Signal

from app.local_time import duration_text, local_text
from app.presenters.camera_feed import CameraFeed
from app.presenters.monitor_display import MonitorDisplay
from app.presenters.monitor_status import monitor_status
from app.workspace import Workspace
from core.pipeline import Output, Settings
from widgets.monitor.alert_banner import Level
from widgets.monitor.view import MonitorView

_PRESENT_S = 1.0


class MonitorPresenter(QObject):
    alarm_changed = Signal(bool)

    def __init__(self, workspace: Workspace, view: MonitorView) -> None:
        super().__init__(workspace)
        self._workspace, self._view = workspace, view
        workspace.session_changed.connect(self._reset)
        workspace.plan_changed.connect(lambda: view.map.show_home(workspace.home, workspace.plan))
        workspace.ticked.connect(self._tick)
        self._reset()

    def _reset(self) -> None:
        self._display = MonitorDisplay(self._view, self._clock_text)
        self._view.set_cameras([camera.name for camera in self._workspace.home.cameras])
        views = self._view.cameras.items()
        self._feeds = {name: CameraFeed(self._workspace, view) for name, view in views}

    def _tick(self, outputs: list[Output]) -> None:
        display, session, banner = self._display, self._workspace.session, self._view.banner
        display.add(outputs)
        since_s = math.inf
        if session and not session.finished:
            since_s = session.clock.now_s() - _PRESENT_S * session.clock.speed
        people, episode = display.people(since_s), next(iter(display.episodes), None)
        was_alarm = banner.status.level is Level.ALARM
        banner.show_status(
            monitor_status(self._workspace.home, session, display.decision, episode, people)
        )
        if (banner.status.level is Level.ALARM) != was_alarm:
            self.alarm_changed.emit(not was_alarm)
        if self._view.isVisible():
            display.redraw(people, (session.settings if session else Settings()).moore_bachlin)
            for name, feed in self._feeds.items():
                feed.refresh(name)

    def _clock_text(self, time_s: float) -> str:
        session = self._workspace.session
        if session and session.clock.is_live:
            return local_text(session.clock.utc_s(time_s), self._workspace.home.time_zone)
        return duration_text(time_s - (session.clock.start_s if session else 0))
