"""Runs the whole pipeline over recorded sensors, as fast as it can."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import is_dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.freezing.detector import DetectorSettings
from core.inputs import Inputs
from core.outputs import Output
from core.pipeline import Pipeline
from core.scene.floor import NO_FLOOR
from core.sensors.camera import Camera
from core.sensors.phone import PhoneCursor, Samples, too_slow
from core.sensors.resampling import MAX_GAP_S
from core.storage.camera_setup import tracker_for
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.results import open_results
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import Sighting


def analyze(
    sources: Inputs,
    out: Path | str,
    *,
    home: HomeFolder | None = None,
    patient_height_m: float | None = None,
    detector: DetectorSettings | None = None,
    progress: Callable[[float], object] = lambda done_s: None,
) -> dict[str, Any]:
    """Writes the result files into `out`, and returns what summary.json holds.

    A camera takes its set-up from the `home` camera of the same name. `progress` is told
    how many seconds of the recording are done.
    """
    home = home or (sources.recording.home if sources.recording else None)
    set_up = home.load() if home else Home()
    height_m, detector = patient_height_m or set_up.patient_height_m, detector or set_up.detector
    analysis = Analysis(
        sources, replace(set_up, patient_height_m=height_m, detector=detector), home
    )
    with open_results(Path(out)) as results:
        results.add(analysis.outputs(progress))
        summary = analysis.summary(results.totals())
        results.write_summary(summary)
    return summary


class Analysis:
    def __init__(self, sources: Inputs, home: Home, folder: HomeFolder | None) -> None:
        self.pipeline = Pipeline(home.setup)
        self._sources, self._home, self._phone = sources, home, _PhoneTally()
        tracking = self.pipeline.settings.tracking
        self._cameras = [
            _CameraRun(one, tracker_for(one, home, folder, tracking)) for one in sources.cameras
        ]

    def outputs(self, progress: Callable[[float], object]) -> Iterator[Output]:
        sources, cameras, start_s = self._sources, self._cameras, self._sources.start_s
        streams = [*(run.sightings() for run in cameras), *_recorded_tracks(sources)]
        for item in _in_order(streams, sources):
            if isinstance(item, Sighting):
                yield from self.pipeline.add_sighting(item)
                progress(item.time_s - start_s)
            else:
                if not (sources.phone and too_slow(sources.phone.rate_hz)):
                    yield from self.pipeline.add_samples(item)
                self._phone.add(item)
                progress(self._phone.last_s - start_s)
        yield from self.pipeline.finish()
        if cameras and not sources.phone and all(run.tracker.pose is None for run in cameras):
            raise InputError(cameras[0].camera.name, *NO_FLOOR)

    def summary(self, totals: dict[str, float]) -> dict[str, Any]:
        sources, home, recording = self._sources, self._home, self._sources.recording
        doubts = _doubts(self._cameras, self._phone, home, totals)
        recognised = sources.phone.recognised if sources.phone else {}
        own = {"patient_height_m": home.patient_height_m, "detector": _plain(home.detector)}
        return {
            "version": version("fogwatch"),
            "imu": self._phone.summary() | recognised if sources.phone else None,
            "cameras": [run.summary() for run in self._cameras],
            "start_utc_s": recording.utc_s(sources.start_s) if recording else None,
            "totals": totals,
            "warnings": [*sources.warnings, *(recording.warnings if recording else ()), *doubts],
            "settings": _plain(self.pipeline.settings) | own,
        }


class _CameraRun:
    def __init__(self, camera: Camera, tracker: CameraTracker) -> None:
        self.camera, self.tracker = camera, tracker
        self._frames = 0
        self.moved_s: float | None = None

    def sightings(self) -> Iterator[Sighting]:
        """Decodes the next frame on another thread while it tracks this one."""
        frames = self.camera.frames()
        with ThreadPoolExecutor(1, "fogwatch-read") as reader:
            coming = reader.submit(next, frames, None)
            while (frame := coming.result()) is not None:
                coming = reader.submit(next, frames, None)
                self._frames += 1
                tracks = self.tracker.process(frame)
                if self.tracker.moved and self.moved_s is None:
                    self.moved_s = frame.time_s
                yield Sighting(self.camera.name, frame.time_s, tracks, self.tracker.moved)

    def summary(self) -> dict[str, Any]:
        first_s, last_s = self.camera.span_s
        pose = self.tracker.pose
        return {
            "name": self.camera.name,
            "frames": self._frames,
            "duration_s": round(last_s - first_s, 6),
            **{
                name: round(getattr(pose, name), 3) if pose else None
                for name in ("height_m", "pitch_deg", "roll_deg")
            },
        }


class _PhoneTally:
    def __init__(self) -> None:
        self.samples = 0
        self.first_s = self.last_s = math.nan
        self._intervals_us: Counter[int] = Counter()
        self._sizes = np.zeros(10_000, int)
        """How many accelerations there were of each size, in cm/s²."""

    def add(self, samples: Samples) -> None:
        if not self.samples:
            self.first_s = float(samples.time_s[0])
        intervals_s = np.diff(samples.time_s, prepend=[self.last_s] if self.samples else [])
        self._intervals_us.update(np.rint(intervals_s * 1e6).astype(int).tolist())
        sizes = np.minimum(100 * np.linalg.norm(samples.acc_m_s2, axis=1), 9999)
        np.add.at(self._sizes, np.rint(sizes).astype(int), 1)
        self.samples += len(samples)
        self.last_s = float(samples.time_s[-1])

    def summary(self) -> dict[str, Any]:
        intervals_us, counts = np.array(sorted(self._intervals_us.items())).T
        median_us = intervals_us[np.searchsorted(counts.cumsum(), counts.sum() / 2)]
        # Times in whole milliseconds make 64 Hz steps of 15 and 16, so near ones are averaged.
        near = np.abs(intervals_us - median_us) <= min(1000, 0.07 * median_us)
        median_us = np.average(intervals_us[near], weights=counts[near])
        return {
            "samples": self.samples,
            "rate_hz": round(1e6 / max(float(median_us), 1), 3),
            "duration_s": round(self.last_s - self.first_s, 6),
            "gaps": int(counts[intervals_us > 1e6 * MAX_GAP_S].sum()),
            "median_acceleration_m_s2": round(
                float(np.searchsorted(self._sizes.cumsum(), self.samples / 2)) / 100, 2
            ),
        }


def _recorded_tracks(sources: Inputs) -> list[Iterator[Sighting]]:
    """For the cameras of one of our recordings whose depth is not being tracked afresh."""
    recording, fresh = sources.recording, {camera.name for camera in sources.cameras}
    return (
        [recording.sightings(c) for c in recording.description.cameras if c not in fresh]
        if recording
        else []
    )


def _in_order(streams: list[Iterator[Sighting]], sources: Inputs) -> Iterator[Sighting | Samples]:
    phone = PhoneCursor(sources.phone) if sources.phone else None
    for sighting in heapq.merge(*streams, key=lambda s: s.time_s):
        if phone:
            yield from phone.before(sighting.time_s)
        yield sighting
    if phone:
        yield from phone.before(math.inf)


def _doubts(
    cameras: list[_CameraRun], phone: _PhoneTally, home: Home, totals: dict[str, float]
) -> Iterator[str]:
    for run in cameras:
        first_s, last_s = run.camera.span_s
        if run.tracker.pose is None:
            yield f"{run.camera.name}: {NO_FLOOR[0]}, so it tracked nobody"
        elif first_s > phone.last_s or last_s < phone.first_s:
            yield f"{run.camera.name}: its times and the phone's never overlap. Use one clock"
        if run.moved_s is not None:
            yield f"{run.camera.name}: by {run.moved_s:.1f} s it was bumped, or is not the home's"
        if len(cameras) > 1 and run.camera.name not in home.placements:
            yield f"{run.camera.name}: not placed in a home, so its tracks are in its own frame"
    if phone.samples and not totals["decisions"]:
        yield "the phone's signal is too short or too broken for a single decision"


def _plain(settings: Any) -> Any:
    if is_dataclass(settings):
        return {name: _plain(value) for name, value in vars(settings).items()}
    return settings._asdict() if hasattr(settings, "_asdict") else settings
