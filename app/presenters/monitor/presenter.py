"""Shows the live session."""

import math
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from app.local_time import duration_text, local_text
from app.presenters.camera_feed import CameraFeed
from app.presenters.monitor.display import MonitorDisplay
from app.presenters.monitor.status import monitor_status
from app.workspace.workspace import Workspace
from core.freezing.detector import DetectorSettings
from core.outputs import Output
from core.scene.zones import Point
from widgets.controls import show_text
from widgets.monitor.alert_banner import Level
from widgets.monitor.tab import MonitorTab

_PRESENT_S = 1.0


class MonitorPresenter(QObject):
    alarm_changed = Signal(bool)

    def __init__(self, workspace: Workspace, tab: MonitorTab) -> None:
        super().__init__(workspace)
        view = tab.live
        self._workspace, self._tab, self._view = workspace, tab, view
        tab.confirm.clicked.connect(self._confirm)
        tab.detector.edited.connect(self._edit_detector)
        tab.alarms.edited.connect(
            lambda alarms: workspace.document.edit(
                "Change the alarms", replace(workspace.home, alarms=alarms)
            )
        )
        workspace.document.changed.connect(self._show_settings)
        self._show_settings()
        workspace.session_changed.connect(self._reset)
        workspace.plan_changed.connect(lambda: view.map.show_home(workspace.home, workspace.plan))
        workspace.ticked.connect(self._tick)
        self._reset()

    def _show_settings(self) -> None:
        self._tab.detector.show_settings(self._workspace.home.detector)
        self._tab.alarms.show_settings(self._workspace.home.alarms)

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
        people = display.people(since_s)
        was_alarm = banner.status.level is Level.ALARM
        banner.show_status(monitor_status(self._workspace.home, session, display, people))
        if (banner.status.level is Level.ALARM) != was_alarm:
            self.alarm_changed.emit(not was_alarm)
        if self._view.isVisible():
            self._show_file_note()
            display.redraw(people, self._workspace.home.detector.moore_bachlin)
            self._tab.confirm.setEnabled(self._unconfirmed_place() is not None)
            for name, feed in self._feeds.items():
                feed.refresh(name)

    def _show_file_note(self) -> None:
        session, note = self._workspace.session, self._view.file_note
        phone = session.played_phone if session else None
        note.setVisible(bool(phone and phone.description))
        if phone and phone.description:
            doubts = [text.removeprefix(f"{phone.path}: ") for text in phone.warnings]
            lines = [f"{phone.name} is read as {phone.description}.", *(f"⚠ {d}." for d in doubts)]
            show_text(note, "\n".join(lines), "caution" if doubts else "quiet")

    def _unconfirmed_place(self) -> Point | None:
        """Of the selected episode, or else the newest."""
        row, episodes = max(self._view.episodes.currentRow(), 0), self._display.episodes
        x_m, y_m = (episodes[row].x_m, episodes[row].y_m) if row < len(episodes) else (None, None)
        place = None if x_m is None or y_m is None else (round(x_m, 2), round(y_m, 2))
        return None if place in self._workspace.home.detector.confirmed_places_m else place

    def _confirm(self) -> None:
        settings = self._workspace.home.detector
        if place := self._unconfirmed_place():
            places_m = (*settings.confirmed_places_m, place)
            self._edit_detector(
                replace(settings, confirmed_places_m=places_m), "Confirm an episode"
            )

    def _edit_detector(self, settings: DetectorSettings, verb: str = "Change the detector") -> None:
        self._workspace.document.edit(verb, replace(self._workspace.home, detector=settings))

    def _clock_text(self, time_s: float) -> str:
        """The time of day, as in the log; but for played files, how far into them."""
        session = self._workspace.session
        if session and (session.clock.is_live or session.source == "simulated"):
            return local_text(session.clock.utc_s(time_s), self._workspace.home.time_zone)
        return duration_text(time_s - (session.clock.start_s if session else 0))
