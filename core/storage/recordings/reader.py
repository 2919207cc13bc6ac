"""Reads a recording: in order for analysis, or at any moment for replay."""

import bisect
import itertools
import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from core.errors import InputError
from core.sensors.camera import Frame, Intrinsics
from core.sensors.phone import Phone, Samples, typical_step
from core.sensors.ros import messages
from core.storage.home_folder import HomeFolder
from core.storage.recordings import layout
from core.storage.recordings.segment import Entry, Segment
from core.tracking.track import Sighting

_Kind = TypeVar("_Kind")


class Recording:
    """`path` is its folder, or any of its segments."""

    def __init__(self, path: Path) -> None:
        self.path = path if path.is_dir() else path.parent
        self.description = layout.read_description(self.path)
        self.home = HomeFolder(self.path / "home")
        try:
            self._segments = [Segment(file) for file in sorted(self.path.glob("*.mcap"))]
        except OSError as error:
            raise InputError.unreadable(self.path, error) from error
        self.times_s = cache(self._times_s)
        tracks = (self.description.topic(camera, "tracks") for camera in self.description.cameras)
        ends_s = [t for topic in (*tracks, layout.IMU_TOPIC) for t in _ends(self.times_s(topic))]
        if not ends_s:
            raise InputError(self.path, "nothing in this recording can be read", "Copy it again")
        self.span_s = min(ends_s), max(ends_s)

    @property
    def warnings(self) -> list[str]:
        return [
            f"{one.path}: " + ("a damaged part was skipped" if one.is_damaged else "it was cut off")
            for one in self._segments
            if one.is_damaged or not one.is_closed
        ]

    def utc_s(self, time_s: float) -> float:
        return time_s - self.description.start_s + self.description.start_utc_s

    def read(
        self, topics: Iterable[str], start_s: float = -math.inf, end_s: float = math.inf
    ) -> Iterator[Entry]:
        topics = list(topics)
        return (entry for one in self._segments for entry in one.read(topics, start_s, end_s))

    def outputs(
        self, kind: type[_Kind], start_s: float = -math.inf, end_s: float = math.inf
    ) -> list[_Kind]:
        """Scenes, decisions, episodes or events, as they were made live."""
        entries = self.read([layout.OUTPUT_TOPICS[kind]], start_s, end_s)
        return [_from_json(kind, entry) for entry in entries]

    def sightings(self, camera: str) -> Iterator[Sighting]:
        entries = self.read([self.description.topic(camera, "tracks")])
        return (_from_json(Sighting, entry) for entry in entries)

    def intrinsics(self, camera: str) -> Intrinsics | None:
        entry = next(self.read([self.description.topic(camera, "info")]), None)
        return messages.intrinsics_of(_decode(entry, messages.CAMERA_INFO)) if entry else None

    def frames(
        self, camera: str, start_s: float = -math.inf, end_s: float = math.inf
    ) -> Iterator[Frame]:
        depth, colour = (self.description.topic(camera, stream) for stream in ("depth", "colour"))
        jpeg: Entry | None = None
        for entry in self.read([depth, colour], start_s, end_s):
            if entry.topic == colour:  # written just before its depth
                jpeg = entry
                continue
            rgb = None
            if jpeg and jpeg.time_s == entry.time_s:
                rgb = messages.colour_of(_decode(jpeg, messages.COMPRESSED))
            yield Frame(entry.time_s, messages.depth_of(_decode(entry, messages.IMAGE)), rgb)

    def frame_times_s(self, camera: str) -> Sequence[float]:
        return self.times_s(self.description.topic(camera, "depth"))

    def frame_at(self, camera: str, time_s: float) -> Frame | None:
        """The newest frame at that moment, unless the camera had been silent for a second."""
        times_s = self.frame_times_s(camera)
        index = bisect.bisect(times_s, time_s) - 1
        if index < 0 or time_s - times_s[index] > 1:
            return None
        return next(self.frames(camera, times_s[index], times_s[index]), None)

    def samples(self, start_s: float = -math.inf, end_s: float = math.inf) -> Iterator[Samples]:
        entries = self.read([layout.IMU_TOPIC], start_s, end_s)
        while batch := list(itertools.islice(entries, 1024)):
            decoded = [(_decode(entry, messages.IMU), entry.time_s) for entry in batch]
            for _, run in itertools.groupby(
                decoded, lambda one: one[0].angular_velocity_covariance[0]
            ):
                yield self._with_field(messages.samples_of(*map(list, zip(*run, strict=True))))

    def _with_field(self, samples: Samples) -> Samples:
        entries = self.read([layout.FIELD_TOPIC], samples.time_s[0], samples.time_s[-1])
        found = {e.time_s: messages.field_of(_decode(e, messages.MAGNETIC_FIELD)) for e in entries}
        rows = [found.get(time_s, (math.nan,) * 3) for time_s in samples.time_s.tolist()]
        return replace(samples, mag_ut=np.array(rows)) if found else samples

    def _times_s(self, topic: str) -> Sequence[float]:
        return array("d", (time_s for one in self._segments for time_s in one.times_s(topic)))


class RecordedCamera:
    def __init__(self, recording: Recording, name: str, intrinsics: Intrinsics) -> None:
        self.name, self.intrinsics = name, intrinsics
        self.warnings: list[str] = []
        self._recording, self._recorded_as = recording, name
        times_s = recording.frame_times_s(name)
        self.span_s = times_s[0], times_s[-1]

    def frames(self, from_s: float = -math.inf) -> Iterator[Frame]:
        return self._recording.frames(self._recorded_as, from_s)


class RecordedPhone(Phone):
    def __init__(self, recording: Recording) -> None:
        self.name = "phone"
        self.warnings: list[str] = []
        self.start_s = recording.times_s(layout.IMU_TOPIC)[0]
        first_s = np.asarray(recording.times_s(layout.IMU_TOPIC)[:2000])
        self.rate_hz = 1 / typical_step(first_s) if len(first_s) > 1 else math.inf
        self._recording = recording

    def batches(self) -> Iterator[Samples]:
        return self._recording.samples()


def _ends(times_s: Sequence[float]) -> list[float]:
    return [*times_s[:1], *times_s[-1:]]


def _decode(entry: Entry, kind: str) -> Any:
    return messages.typestore().deserialize_cdr(entry.data, kind)


def _from_json(kind: type[_Kind], entry: Entry) -> _Kind:
    return cast(_Kind, layout.AS_JSON[kind].validate_json(_decode(entry, messages.STRING).data))
