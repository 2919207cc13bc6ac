"""Joins the cameras' tracks and the phone's samples into freezing decisions.

The same object serves the window and batch analysis. It is causal, runs on capture times alone,
and gives the same output however its input is cut into batches.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from core.arrays import Array
from core.freezing.cadence import Cadence
from core.freezing.context import ContextSettings, context_at
from core.freezing.episodes import Episode, EpisodeFinder, EpisodeSettings
from core.freezing.freeze_index import MooreBachlinSettings, freeze_index
from core.freezing.windows import Windows
from core.patient.people import People, Person
from core.scene.pose import Placement
from core.scene.zones import Zone
from core.sensors.phone import Samples
from core.sensors.resampling import Resampler
from core.tracking.camera_tracker import TrackingSettings
from core.tracking.fusion import TrackFusion
from core.tracking.track import Sighting

_CAMERA_GAP_S = 2.0


@dataclass(frozen=True)
class Settings:
    tracking: TrackingSettings = field(default_factory=TrackingSettings)
    moore_bachlin: MooreBachlinSettings = field(default_factory=MooreBachlinSettings)
    context: ContextSettings = field(default_factory=ContextSettings)
    episodes: EpisodeSettings = field(default_factory=EpisodeSettings)


@dataclass(frozen=True)
class Scene:
    """Everyone in one camera's frame."""

    time_s: float
    camera: str
    people: tuple[Person, ...]


@dataclass(frozen=True)
class Decision:
    time_s: float
    freeze_index: float
    band_power_m2_s4: float
    moore_bachlin: bool
    probability: float
    freezing: bool
    """Whether the alert is on."""
    held_back: str | None
    """What the camera saw, where it overruled the phone."""
    cadence_per_min: float | None = None
    """Of the patient's recent walking."""


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: str
    detail: str


Output = Scene | Decision | Episode | Event


class Pipeline:
    """Give it a moment's sightings before the phone samples that follow that moment."""

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self._fusion = TrackFusion({})
        self._people = People()
        self._zones: Sequence[Zone] = ()
        self._resampler = Resampler()
        self._windows = Windows(self.settings.moore_bachlin.window_s)
        self._episodes = EpisodeFinder(self.settings.episodes)
        self._cadence = Cadence()
        self._latest: dict[str, Sighting] = {}

    def set_home(
        self,
        placements: Mapping[str, Placement],
        zones: Sequence[Zone],
        patient_height_m: float | None,
    ) -> None:
        """May be called again at any time, as the researcher edits the home."""
        self._fusion.placements, self._zones = placements, zones
        self._people.patient_height_m = patient_height_m

    def add_sighting(self, sighting: Sighting) -> list[Output]:
        events = _camera_events(self._latest.get(sighting.camera), sighting)
        self._latest[sighting.camera] = sighting
        zones = self._zones if sighting.camera in self._fusion.placements else ()
        in_home = self._fusion.add(sighting)
        people = self._people.describe(in_home, self._fusion.present(sighting.time_s), zones)
        return [*events, Scene(sighting.time_s, sighting.camera, people)]

    def add_samples(self, samples: Samples) -> list[Output]:
        outputs: list[Output] = []
        for run in self._resampler.push(samples):
            if run.gap_s:
                outputs += [
                    *self.finish(),
                    _gap("phone", run.gap_s[1], run.gap_s[1] - run.gap_s[0]),
                ]
            for time_s, window in self._windows.push(run):
                outputs += self._decide(time_s, window)
        return outputs

    def finish(self) -> list[Output]:
        """Ends the episode under way, because the phone's signal has ended."""
        episode = self._episodes.close()
        return [episode] if episode else []

    def _decide(self, time_s: float, window: Array) -> Iterator[Output]:
        index = freeze_index(window)
        self._cadence.observe(window, index)
        suspected = index.is_freezing(self.settings.moore_bachlin)
        context = context_at(time_s, self._people, self.settings.context)
        episode = self._episodes.step(time_s, suspected and not context.veto, context.patient)
        yield Decision(
            time_s=time_s,
            freeze_index=index.index,
            band_power_m2_s4=index.band_power_m2_s4,
            moore_bachlin=suspected,
            probability=0.0 if context.veto else index.score(self.settings.moore_bachlin),
            freezing=self._episodes.current is not None,
            held_back=context.veto if suspected else None,
            cadence_per_min=self._cadence.per_min,
        )
        if episode:
            yield episode


def _gap(sensor: str, time_s: float, silent_s: float) -> Event:
    return Event(time_s, "sensor_gap", f"{sensor} was silent for the last {silent_s:.1f} s")


def _camera_events(before: Sighting | None, now: Sighting) -> Iterator[Event]:
    if before and now.time_s - before.time_s > _CAMERA_GAP_S:
        yield _gap(now.camera, now.time_s, now.time_s - before.time_s)
    if now.camera_moved and not (before and before.camera_moved):
        yield Event(now.time_s, "camera_moved", f"{now.camera} was bumped or moved")
