"""Feeds the Monitor tab."""

from collections import deque

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.presenters.camera_feed import CameraFeed
from app.presenters.monitor_status import monitor_status
from app.workspace import Workspace
from core.freezing.episodes import Episode
from core.freezing.windows import DECISIONS_PER_S
from core.patient.people import Person
from core.pipeline import Decision, Output, Scene
from widgets.monitor.alert_banner import Level
from widgets.monitor.index_plot import SPAN_S
from widgets.monitor.tab import MonitorTab

_TRAIL_S = 8.0
_TRAIL_STEP_S = 0.12
_PRESENT_S = 1.0


class MonitorPresenter(QObject):
    alarm_changed = Signal(bool)

    def __init__(self, workspace: Workspace, tab: MonitorTab) -> None:
        super().__init__(workspace)
        self._workspace, self._tab = workspace, tab
        self._decisions: deque[Decision] = deque(maxlen=SPAN_S * DECISIONS_PER_S)
        workspace.session_changed.connect(self._reset)
        workspace.plan_changed.connect(self._show_plan)
        workspace.ticked.connect(self._tick)
        self._reset()

    def _reset(self) -> None:
        tab = self._tab
        self._decisions.clear()
        self._episode: Episode | None = None
        self._count, self._frozen_s = 0, 0.0
        self._trails: dict[int, deque[Person]] = {}
        tab.episodes.setRowCount(0)
        tab.episode_places_m.clear()
        tab.totals.clear()
        tab.set_cameras([camera.name for camera in self._workspace.home.cameras])
        self._feeds = {
            name: CameraFeed(self._workspace, view) for name, view in tab.cameras.items()
        }
        self._plotted: Decision | bool | None = False

    def _show_plan(self) -> None:
        self._tab.map.show_home(self._workspace.home, self._workspace.plan)

    def _tick(self, outputs: list[Output]) -> None:
        for output in outputs:
            match output:
                case Decision():
                    self._decisions.append(output)
                case Episode():
                    self._add_episode(output)
                case Scene():
                    self._extend_trails(output)
        workspace, banner, people = self._workspace, self._tab.banner, self._people()
        decision = self._decisions[-1] if self._decisions else None
        was_alarm = banner.status.level is Level.ALARM
        banner.show_status(
            monitor_status(workspace.home, workspace.session, decision, self._episode, people)
        )
        if (banner.status.level is Level.ALARM) != was_alarm:
            self.alarm_changed.emit(not was_alarm)
        if self._tab.isVisible():
            self._redraw(people, decision, changed=bool(outputs))

    def _redraw(self, people: list[Person], decision: Decision | None, *, changed: bool) -> None:
        tab, session = self._tab, self._workspace.session
        for name, feed in self._feeds.items():
            tab.cameras[name].freezing = tab.banner.status.level is Level.ALARM
            feed.refresh(name)
        placed = [person for person in people if person.camera in self._workspace.home.placements]
        if (changed and placed) or len(placed) != len(tab.people):
            tab.people = [(person, self._trail(person)) for person in placed]
            tab.map.update()
        if session and decision is not self._plotted:
            self._plotted = decision
            tab.plot.show_decisions(list(self._decisions), session.settings.moore_bachlin)

    def _people(self) -> list[Person]:
        """Everyone in view, each from the camera that sees most of them."""
        session = self._workspace.session
        if session is None or session.finished:
            return []
        since_s = session.clock.now_s() - _PRESENT_S * session.clock.speed
        views = [p for s in self._workspace.scenes.values() if s.time_s > since_s for p in s.people]
        return list({p.track.track_id: p for p in sorted(views, key=_box_area)}.values())

    def _extend_trails(self, scene: Scene) -> None:
        for person in scene.people:
            trail = self._trails.setdefault(person.track.track_id, deque())
            if not trail or person.time_s - trail[-1].time_s >= _TRAIL_STEP_S:
                trail.append(person)
        for number, trail in list(self._trails.items()):
            while trail and scene.time_s - trail[0].time_s > _TRAIL_S:
                trail.popleft()
            if not trail:
                del self._trails[number]

    def _trail(self, person: Person) -> np.ndarray:
        steps = (*self._trails.get(person.track.track_id, ()), person)
        return np.array([(step.track.x_m, step.track.y_m) for step in steps])

    def _add_episode(self, episode: Episode) -> None:
        self._episode = episode
        self._tab.episodes.show_episode(episode, self._clock_text)
        if episode.end_s is None:
            self._count += 1
        else:
            self._frozen_s += episode.end_s - episode.start_s
            if episode.x_m is not None and episode.y_m is not None:
                places_m = self._tab.episode_places_m
                places_m[:] = [*places_m[-199:], (episode.x_m, episode.y_m)]
        self._tab.totals.setText(f"{self._count} · {self._frozen_s:.0f} s frozen")

    def _clock_text(self, time_s: float) -> str:
        session = self._workspace.session
        minutes, seconds = divmod(int(time_s - (session.clock.start_s if session else 0)), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _box_area(person: Person) -> float:
    left, top, right, bottom = person.track.box or (0, 0, 0, 0)
    return (right - left) * (bottom - top)
