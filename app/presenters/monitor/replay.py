"""Replays a recording in the Monitor tab: what was seen, and what was decided at the time."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject
from shiboken6 import isValid

from app.live.camera_worker import Picture
from app.local_time import duration_text, local_text
from app.presenters.camera_feed import colour_or_depth, zones_in_image
from app.presenters.monitor.display import TRAIL_S, MonitorDisplay
from app.presenters.monitor.status import DECISION_STALE_S, decision_status
from app.workspace.workspace import Workspace
from core.freezing.episodes import Episode
from core.outputs import ActivitySample, Decision, Output, Scene
from core.sensors.camera import Intrinsics
from core.storage.home import Home
from core.storage.plan import Plan, draw_plan
from core.storage.recordings.reader import Recording
from core.tracking.track import Sighting
from widgets.controls import silenced
from widgets.monitor.alert_banner import Level, Status
from widgets.monitor.index_plot import SPAN_S
from widgets.monitor.tab import MonitorTab, ReplayPage
from widgets.monitor.transport import SPEEDS


@dataclass(frozen=True)
class ReplayData:
    recording: Recording
    home: Home
    plan: Plan
    episodes: list[Episode]
    lenses: dict[str, Intrinsics | None]


@dataclass(frozen=True)
class _Moment:
    time_s: float
    follows_on: bool
    outputs: list[Output]
    pictures: dict[str, Picture]


def prepare(recording: Recording) -> ReplayData:
    home = recording.home.load()
    lenses = {name: recording.intrinsics(name) for name in recording.description.cameras}
    return ReplayData(
        recording, home, draw_plan(home, recording.home), recording.outputs(Episode), lenses
    )


class ReplayPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: MonitorTab, prepared: ReplayData) -> None:
        self.page = page = ReplayPage()
        super().__init__(page)
        self._workspace, self._tab, self._prepared = workspace, tab, prepared
        self._start_s, self._end_s = prepared.recording.span_s
        self._time_s, self._shown_s = self._start_s, math.nan
        self._playing, self._ticked_at = True, time.monotonic()
        self._display = MonitorDisplay(page.view, self._clock_text)
        self._display.add(prepared.episodes)
        page.view.set_cameras(list(prepared.lenses))
        page.view.map.show_home(prepared.home, prepared.plan)
        page.view.episodes.cellClicked.connect(self._seek_episode)
        transport = page.transport
        transport.position_ms.setMaximum(math.ceil(1000 * (self._end_s - self._start_s)))
        transport.position_ms.valueChanged.connect(lambda ms: self._seek(self._start_s + ms / 1000))
        transport.play.clicked.connect(self._toggle)
        transport.leave.clicked.connect(lambda: tab.setCurrentWidget(tab.live))
        transport.leave.setVisible(bool(workspace.home.cameras or workspace.home.phone))
        workspace.ticked.connect(self._tick)
        tab.setCurrentIndex(tab.addWidget(page))
        tab.currentChanged.connect(page.deleteLater)

    def _toggle(self) -> None:
        self._playing = not self._playing
        if self._playing and self._time_s >= self._end_s:
            self._time_s = self._start_s

    def _seek(self, time_s: float) -> None:
        self._time_s = min(max(time_s, self._start_s), self._end_s)

    def _seek_episode(self, row: int) -> None:
        self._seek(self._display.episodes[row].start_s - 3)

    def _tick(self) -> None:
        transport, now = self.page.transport, time.monotonic()
        elapsed_s, self._ticked_at = now - self._ticked_at, now
        if self._playing and self.page.isVisible() and not transport.position_ms.isSliderDown():
            self._seek(self._time_s + elapsed_s * SPEEDS[transport.speed.currentIndex()])
            self._playing = self._time_s < self._end_s
        transport.play.setText("Pause" if self._playing else "Play")
        with silenced(transport.position_ms):
            transport.position_ms.setValue(round(1000 * (self._time_s - self._start_s)))
        length = duration_text(self._end_s - self._start_s)
        into = f"{duration_text(self._time_s - self._start_s)} of {length}"
        transport.clock.setText(f"{into}  ·  {self._clock_text(self._time_s, '%d %b %H:%M:%S')}")
        if self._time_s != self._shown_s and not self._workspace.tasks.is_busy("replay"):
            load = partial(_load, self._prepared, self._shown_s, self._time_s)
            self._workspace.tasks.run("replay", load, self._show, self._fail)

    def _fail(self, message: str) -> None:
        self._playing, self._shown_s = False, self._time_s
        self._workspace.tasks.failed.emit(message)

    def _show(self, moment: _Moment) -> None:
        if not isValid(self.page):
            return
        view, display, home = self.page.view, self._display, self._prepared.home
        self._shown_s = moment.time_s
        if not moment.follows_on:
            display.forget_recent()
        display.add(moment.outputs)
        people, decision = display.people(moment.time_s - 1), display.decision
        status = Status(Level.WAITING, "No decisions", "The phone gave no signal at this moment.")
        if decision and moment.time_s - decision.time_s < DECISION_STALE_S:
            status = decision_status(home, decision, display, people)
        view.banner.show_status(replace(status, detail=f"Replay · {status.detail}"))
        display.redraw(people, home.detector.moore_bachlin)
        for name, camera in view.cameras.items():
            picture, scene = moment.pictures.get(name), display.scenes.get(name)
            camera.people = scene.people if scene else ()
            camera.zones = zones_in_image(home, picture) if picture else ()
            camera.show_image(colour_or_depth(picture.frame) if picture else None)
            camera.show_notice("" if picture else "No picture was recorded.")

    def _clock_text(self, time_s: float, layout: str = "%H:%M:%S") -> str:
        recording = self._prepared.recording
        return local_text(recording.utc_s(time_s), recording.description.time_zone, layout)


def _load(prepared: ReplayData, shown_s: float, time_s: float) -> _Moment:
    recording, follows_on = prepared.recording, 0 < time_s - shown_s < TRAIL_S
    outputs: list[Output] = [
        *recording.outputs(Decision, shown_s + 5e-7 if follows_on else time_s - SPAN_S, time_s),
        *recording.outputs(ActivitySample, time_s - 1, time_s),
        *recording.outputs(Scene, shown_s + 5e-7 if follows_on else time_s - TRAIL_S, time_s),
    ]
    pictures = {}
    for name, lens in prepared.lenses.items():
        if lens and (frame := recording.frame_at(name, time_s)):
            camera = prepared.home.camera(name)
            pose = camera.pose if camera else None
            pictures[name] = Picture(frame, lens, Sighting(name, frame.time_s, ()), pose, None)
    return _Moment(time_s, follows_on, outputs, pictures)
