"""Plays, steps and seeks, and shows the pictures and the map for that moment."""

import time
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer

from app.local_time import local_text
from app.presenters.annotate.session import AnnotationSession
from app.presenters.camera_feed import colour_or_depth
from core.arrays import Array
from core.errors import InputError
from core.outputs import Scene
from core.patient.person import Person
from core.sensors.camera import Frame
from core.storage.recordings.reader import Recording
from core.viewing.footage import Footage
from widgets.annotate.lanes import time_text
from widgets.annotate.page import SPEEDS
from widgets.controls import silenced

_STEP_WITHOUT_FRAMES_S = 0.04


@dataclass(frozen=True)
class Moment:
    time_s: float
    pictures: list[Array | str]
    """RGB, or why there is none."""
    people: list[Person]


def load_moment(footage: list[Footage], recording: Recording | None, time_s: float) -> Moment:
    scenes = recording.outputs(Scene, time_s - 0.4, time_s + 0.001) if recording else []
    people = {person.track.track_id: person for scene in scenes for person in scene.people}
    return Moment(time_s, [_picture(one, time_s) for one in footage], list(people.values()))


def _picture(footage: Footage, time_s: float) -> Array | str:
    index = footage.index_at(time_s)
    try:
        picture = None if index is None else footage.load(index)
    except InputError as error:
        return str(error)
    if picture is None:
        return "No picture at this moment."
    return colour_or_depth(picture) if isinstance(picture, Frame) else picture


class Player(QObject):
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session)
        self._session, self._page = session, (page := session.page)
        self._wanted_s, self._ticked_at = session.shown_s, 0.0
        self._asked: object = None
        self._timer = QTimer(self, interval=12, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        for widget, text, keys, run in (
            (page.play, "Play or pause", "Space", self._toggle),
            (page.back, "A frame back", "Left", partial(self._step, -1)),
            (page.forward, "A frame on", "Right", partial(self._step, 1)),
        ):
            widget.clicked.connect(session.command(text, keys, run).trigger)
            widget.setToolTip(f"{text} ({keys})")
        session.command("A second back", "Shift+Left", lambda: self._seek(self._wanted_s - 1))
        session.command("A second on", "Shift+Right", lambda: self._seek(self._wanted_s + 1))
        session.command("To the start", "Home", lambda: self._seek(session.whole_s[0]))
        session.command("To the end", "End", lambda: self._seek(session.whole_s[1]))
        session.command("Slower", ",", partial(self._change_speed, -1))
        session.command("Faster", ".", partial(self._change_speed, 1))
        session.command("Loop the selection", "Ctrl+L", page.loop.click)
        page.loop.setToolTip("Play the selection over and over (Ctrl+L)")
        page.timeline.sought.connect(self._seek)
        page.camera.currentIndexChanged.connect(self._change_camera)
        session.sought.connect(self._seek)
        session.footage_changed.connect(self._list_footage)
        page.map.show_home(session.source.home, session.source.plan)
        self._list_footage()

    def _list_footage(self) -> None:
        names, box = [one.name for one in self._session.source.footage], self._page.camera
        with silenced(box):
            box.clear()
            box.addItems([*names, "All together"])
        box.setVisible(len(names) > 1)
        self._change_camera()

    def _change_camera(self) -> None:
        self._page.set_views([one.name for one in self._session.footage])
        self._seek(self._wanted_s)

    def _change_speed(self, by: int) -> None:
        box = self._page.speed
        box.setCurrentIndex(min(max(box.currentIndex() + by, 0), len(SPEEDS) - 1))

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._pause()
            return
        if self._wanted_s >= self._session.whole_s[1]:
            self._wanted_s = self._session.whole_s[0]
        self._ticked_at = time.monotonic()
        self._page.play.setText("Pause")
        self._timer.start()

    def _pause(self) -> None:
        """On the frame that the rater saw, not the one that was on its way."""
        if self._timer.isActive():
            self._stop()
            self._seek(self._session.shown_s)

    def _stop(self) -> None:
        self._timer.stop()
        self._page.play.setText("Play")

    def _step(self, frames: int) -> None:
        self._pause()
        lead = next(iter(self._session.footage), None)
        if lead and lead.index_at(self._wanted_s) is not None:
            self._seek(lead.stepped(self._wanted_s, frames))
        else:
            self._seek(self._wanted_s + frames * _STEP_WITHOUT_FRAMES_S)

    def _tick(self) -> None:
        now, page, loop_s = time.monotonic(), self._page, self._session.span_s
        time_s = self._wanted_s + (now - self._ticked_at) * SPEEDS[page.speed.currentIndex()]
        self._ticked_at = now
        if loop_s and page.loop.isChecked():
            time_s = time_s if loop_s[0] <= time_s < loop_s[1] else loop_s[0]
        if time_s >= self._session.whole_s[1] or not page.isVisible():
            self._stop()
        self._seek(time_s)

    def _seek(self, time_s: float) -> None:
        session, (first_s, last_s) = self._session, self._session.whole_s
        self._wanted_s = min(max(time_s, first_s), last_s)
        asked = session.footage, self._page.views, session.on_frame(self._wanted_s)
        if asked != self._asked:
            self._asked = asked
            load = partial(load_moment, session.footage, session.source.recording, asked[2])
            session.run("moment", load, partial(self._show, session.footage))

    def _show(self, footage: list[Footage], moment: Moment) -> None:
        session, page, source = self._session, self._page, self._session.source
        if footage != session.footage:
            return
        session.shown_s = moment.time_s
        pictures = moment.pictures or [source.problem or "No picture was recorded."]
        for view, picture in zip(page.views, pictures, strict=True):
            view.show_image(None if isinstance(picture, str) else picture)
            view.show_notice(picture if isinstance(picture, str) else "")
        page.people = [one for one in moment.people if one.camera in source.home.placements]
        page.map.update()
        page.timeline.show_time(moment.time_s)
        page.clock.setText(self._clock_text(moment.time_s))
        if session.labels.unfinished:
            session.book.reach(session.labels.rater, moment.time_s)
            session.redrawn.emit()

    def _clock_text(self, time_s: float) -> str:
        source, footage = self._session.source, self._session.footage
        parts = [time_text(time_s - source.start_s)]
        if footage and (index := footage[0].index_at(time_s)) is not None:
            parts.append(f"frame {index}")
        if source.recording:
            parts.append(local_text(source.recording.utc_s(time_s), source.home.time_zone))
        return "  " + "  ·  ".join(parts)
