"""Shows the pipeline's outputs in a MonitorView, whether they are live or replayed."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from core.arrays import Array
from core.freezing.episodes import Episode
from core.freezing.freeze_index import MooreBachlinSettings
from core.outputs import ActivitySample, Decision, Output, Scene
from core.patient.person import Person
from core.sensors.windows import DECISIONS_PER_S
from widgets.monitor.alert_banner import Level
from widgets.monitor.index_plot import SPAN_S
from widgets.monitor.view import MonitorView

TRAIL_S = 8.0
_TRAIL_STEP_S = 0.12
_MAX_EPISODES = 200


class MonitorDisplay:
    def __init__(self, view: MonitorView, clock_text: Callable[[float], str]) -> None:
        self.decisions: deque[Decision] = deque(maxlen=SPAN_S * DECISIONS_PER_S)
        self.episodes: deque[Episode] = deque(maxlen=_MAX_EPISODES)
        """Newest first."""
        self.doing: ActivitySample | None = None
        self.scenes: dict[str, Scene] = {}
        self._view, self._clock_text = view, clock_text
        self._trails: dict[int, deque[Person]] = {}
        self._count, self._frozen_s = 0, 0.0
        self._plotted: Decision | bool | None = False
        self._show_episodes()

    @property
    def decision(self) -> Decision | None:
        return self.decisions[-1] if self.decisions else None

    def forget_recent(self) -> None:
        self.decisions.clear()
        self.scenes, self._trails = {}, {}

    def add(self, outputs: Iterable[Output]) -> None:
        for output in outputs:
            match output:
                case Decision():
                    self.decisions.append(output)
                case ActivitySample():
                    self.doing = output
                case Episode():
                    self._add_episode(output)
                case Scene():
                    self.scenes[output.camera] = output
                    self._extend_trails(output)

    def people(self, since_s: float) -> list[Person]:
        """Everyone in view, each from the camera that sees most of them."""
        views = [
            p for scene in self.scenes.values() if scene.time_s > since_s for p in scene.people
        ]
        return list({p.track.track_id: p for p in sorted(views, key=_box_area)}.values())

    def redraw(self, people: Sequence[Person], settings: MooreBachlinSettings) -> None:
        view = self._view
        for camera in view.cameras.values():
            camera.freezing = view.banner.status.level is Level.ALARM
        placed = [person for person in people if person.camera in view.map.home.placements]
        if placed != [person for person, _ in view.people]:
            view.people = [(person, self._trail(person)) for person in placed]
            view.map.update()
        if self.decision is not self._plotted:
            self._plotted = self.decision
            view.plot.show_decisions(list(self.decisions), settings)

    def _extend_trails(self, scene: Scene) -> None:
        for person in scene.people:
            trail = self._trails.setdefault(person.track.track_id, deque())
            if not trail or person.time_s - trail[-1].time_s >= _TRAIL_STEP_S:
                trail.append(person)
        for number, trail in list(self._trails.items()):
            while trail and scene.time_s - trail[0].time_s > TRAIL_S:
                trail.popleft()
            if not trail:
                del self._trails[number]

    def _trail(self, person: Person) -> Array:
        steps = (*self._trails.get(person.track.track_id, ()), person)
        return np.array([(step.track.x_m, step.track.y_m) for step in steps])

    def _add_episode(self, episode: Episode) -> None:
        if self.episodes and self.episodes[0].start_s == episode.start_s:
            self.episodes.popleft()
        self.episodes.appendleft(episode)
        if episode.end_s is not None:
            self._count += 1
            self._frozen_s += episode.end_s - episode.start_s
        self._show_episodes()

    def _show_episodes(self) -> None:
        self._view.episodes.show_rows([self._row(episode) for episode in self.episodes])
        self._view.episode_places_m = [
            (one.x_m, one.y_m)
            for one in self.episodes
            if one.x_m is not None and one.y_m is not None
        ]
        totals = f"Ended: {self._count}, frozen for {self._frozen_s:.0f} s in all"
        self._view.totals.setText(totals if self._count else "")

    def _row(self, episode: Episode) -> tuple[str, ...]:
        length = "now" if episode.end_s is None else f"{episode.end_s - episode.start_s:.1f} s"
        where = "Not known" if episode.x_m is None else f"{episode.x_m:.1f}, {episode.y_m:.1f} m"
        trigger = f" · {episode.trigger.replace('_', ' ')}" if episode.trigger else ""
        return self._clock_text(episode.start_s), length, (episode.zone or where) + trigger


def _box_area(person: Person) -> float:
    left, top, right, bottom = person.track.box or (0, 0, 0, 0)
    return (right - left) * (bottom - top)
