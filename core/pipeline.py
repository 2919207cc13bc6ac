"""Joins the cameras' tracks and the phone's samples into freezing decisions.

The same object serves the window and batch analysis. It is causal, runs on capture times alone,
and gives the same output however the phone's samples are cut into batches.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Array
from core.freezing.akinesia import AkinesiaDetector
from core.freezing.context import ContextSettings, ContextWeigher
from core.freezing.detector import Detector, DetectorSettings, probability_of
from core.freezing.episodes import EpisodeFinder
from core.freezing.features import WINDOW_S, features
from core.freezing.freeze_index import freeze_index
from core.mobility.alarm_rules import Alarm, AlarmRules, AlarmSettings
from core.mobility.camera_mobility import CameraMobilityDetector
from core.mobility.phone_gait import PhoneGait
from core.mobility.records import Walk
from core.outputs import ActivitySample, Decision, Event, Output, Scene
from core.patient.people import Patient, PatientSettings, People
from core.patient.task import Task, TaskTree
from core.scene.pose import Placement
from core.scene.zones import Zone
from core.sensors.phone import GRAVITY_M_S2, Samples
from core.sensors.resampling import LAG_S, Resampler
from core.sensors.windows import DECISIONS_PER_S, Windows
from core.tracking.camera_tracker import TrackingSettings
from core.tracking.fusion import TrackFusion
from core.tracking.track import Sighting

_WINDOWS_AT_ONCE = 64
_CAMERA_GAP_S = 2.0
_PHONE_SILENT_S = 3.0
"""After this the cameras keep time, and say what the patient is doing by themselves."""


@dataclass(frozen=True)
class Settings:
    tracking: TrackingSettings = field(default_factory=TrackingSettings)
    context: ContextSettings = field(default_factory=ContextSettings)


@dataclass(frozen=True)
class Setup:
    """What the researcher has set up. It may be replaced at any time."""

    placements: Mapping[str, Placement] = field(default_factory=dict)
    zones: Sequence[Zone] = ()
    patient: PatientSettings = field(default_factory=PatientSettings)
    detector: DetectorSettings = field(default_factory=DetectorSettings)
    alarms: AlarmSettings = field(default_factory=AlarmSettings)


class Pipeline:
    """Give it its input in the order of capture, as nearly as you can."""

    def __init__(self, setup: Setup | None = None, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.people = People()
        self._fusion = TrackFusion({})
        self._resampler, self._windows = Resampler(), Windows(WINDOW_S)
        self._detector, self._tasks = Detector(), TaskTree()
        self._gait, self._watch, self._safety = PhoneGait(), CameraMobilityDetector(), AlarmRules()
        self._context, self._akinesia = ContextWeigher(self.settings.context), AkinesiaDetector()
        self._episodes = EpisodeFinder()
        self._latest: dict[str, Sighting] = {}
        self._sampled_s: float | None = None
        self._reported_s = -math.inf
        self.set_up(setup or Setup())

    def set_up(self, setup: Setup) -> None:
        self._setup, self._alert_rule = setup, setup.detector.alert_rule()
        self._fusion.placements = setup.placements
        self.people.configure(setup.patient)
        self._gait.height_m, self._safety.settings = setup.patient.height_m, setup.alarms

    def name_track(self, track_id: int, name: str) -> None:
        """The researcher's word, which stands for as long as the track lasts."""
        self.people.identity.tell(track_id, name)

    def add_sighting(self, sighting: Sighting) -> list[Output]:
        events = _camera_events(self._latest.get(sighting.camera), sighting)
        self._latest[sighting.camera] = sighting
        zones = self._setup.zones if sighting.camera in self._setup.placements else ()
        people = self.people.describe(self._fusion.add(sighting), zones)
        alarms = [alarm for person in people for alarm in self._safety.on_person(person, zones)]
        return [
            *events,
            *_events(sighting.time_s, alarms),
            *self._without_phone(sighting.time_s),
            Scene(sighting.time_s, sighting.camera, people),
        ]

    def add_samples(self, samples: Samples) -> list[Output]:
        outputs: list[Output] = []
        for run in self._resampler.push(samples):
            if run.gap_s:
                outputs += [
                    *self._end_signal(),
                    _gap("phone", run.gap_s[1], run.gap_s[1] - run.gap_s[0]),
                ]
                self._detector = Detector()
            self.people.phone.push(run)
            windows = self._windows.push(run)
            while batch := list(itertools.islice(windows, _WINDOWS_AT_ONCE)):
                described = features(np.array([window for _, window in batch]))
                for (time_s, window), own in zip(batch, described, strict=True):
                    outputs += self._decide(time_s, window, own)
            self._sampled_s = float(samples.time_s[-1])
        return outputs

    def finish(self) -> list[Output]:
        """Ends and measures whatever is under way, because the input has ended."""
        return [*self._watch.finish(), *self._end_signal()]

    def _end_signal(self) -> list[Output]:
        episode = self._episodes.close()
        return [*([episode] if episode else []), *self._gait.finish()]

    def _decide(self, time_s: float, window: Array, described: Array) -> Iterator[Output]:
        settings, zones, rule = self._setup.detector, self._setup.zones, self._alert_rule
        index = freeze_index(window)
        task = self._tasks.step(window, described) if _has_gravity(window) else None
        patient = self.people.patient_at(time_s, has_phone=True)
        by_phone = self._detector.log_odds(described, index, settings)
        context = self._context.weigh(patient, settings.context, zones, settings.confirmed_places_m)
        probability = probability_of(by_phone + context.log_odds)
        person = patient.person if patient else None
        episode = self._episodes.step(time_s, probability, rule, person, context.trigger)
        alerted = self._episodes.current is not None
        if self._akinesia.step(time_s, patient, context.narrow_place, alerted=alerted):
            yield Event(
                time_s, "suspected_freeze", f"stopped abruptly, facing {context.narrow_place}"
            )
        overruled = not alerted and probability_of(by_phone) > rule.on_above >= probability
        yield Decision(
            time_s=time_s,
            freeze_index=index.index,
            band_power_m2_s4=index.band_power_m2_s4,
            moore_bachlin=index.log_odds(settings.moore_bachlin) > 0,
            probability=probability,
            freezing=alerted,
            held_back=context.reason if overruled else None,
            cadence_per_min=self._gait.cadence_per_min,
            phone_probability=probability_of(by_phone),
            raised_by=context.reason if context.log_odds > 0 else None,
            suspected=self._akinesia.place is not None,
            context_log_odds=context.log_odds,
        )
        if episode:
            yield episode
        if time_s > self._reported_s:
            yield from self._follow(time_s, patient, task, window)
        if task:
            yaw_deg = self.people.phone.yaw_deg(time_s - LAG_S)
            yield from self._gait.step(time_s, window, yaw_deg, frozen=alerted)
            yield from _events(
                time_s, self._safety.on_imu_window(time_s, window, self._tasks.upright, person)
            )

    def _follow(
        self, time_s: float, patient: Patient | None, task: Task | None, window: Array | None
    ) -> Iterator[Output]:
        """Four times a second, with a phone or without."""
        self._reported_s = time_s
        person, zones = patient.person if patient else None, self._setup.zones
        yield _doing(time_s, task, patient)
        yield from _events(
            time_s, self._safety.check_motionless(time_s, window, task, person, zones)
        )
        for measured in self._watch.step(time_s, patient):
            if isinstance(measured, Walk):
                self._gait.compare(measured)
            yield measured

    def _without_phone(self, time_s: float) -> Iterator[Output]:
        tick_s = math.floor(time_s * DECISIONS_PER_S) / DECISIONS_PER_S
        is_silent = self._sampled_s is None or time_s - self._sampled_s > _PHONE_SILENT_S
        if is_silent and tick_s > self._reported_s:
            patient = self.people.patient_at(
                tick_s, has_phone=False, expects_phone=self._sampled_s is not None
            )
            yield from self._follow(tick_s, patient, None, None)


def _doing(time_s: float, task: Task | None, patient: Patient | None) -> ActivitySample:
    if patient is None:
        return ActivitySample(time_s, task, None)
    track, zone = patient.person.track, patient.person.zone
    return ActivitySample(
        time_s, task, patient.activity, track.x_m, track.y_m, zone.name if zone else None
    )


def _events(time_s: float, alarms: Iterable[Alarm]) -> list[Event]:
    return [Event(time_s, kind, detail) for kind, detail in alarms]


def _has_gravity(window: Array) -> bool:
    return bool(np.linalg.norm(window.mean(axis=0)) > 0.25 * GRAVITY_M_S2)


def _gap(sensor: str, time_s: float, silent_s: float) -> Event:
    return Event(time_s, "sensor_gap", f"{sensor} was silent for the last {silent_s:.1f} s")


def _camera_events(before: Sighting | None, now: Sighting) -> Iterator[Event]:
    if before and now.time_s - before.time_s > _CAMERA_GAP_S:
        yield _gap(now.camera, now.time_s, now.time_s - before.time_s)
    if now.camera_moved and not (before and before.camera_moved):
        yield Event(now.time_s, "camera_moved", f"{now.camera} was bumped or moved")
