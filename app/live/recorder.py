"""The thread that records. Whatever befalls it, monitoring goes on."""

import math
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import zstandard

from app.live.camera_worker import Picture
from app.live.clock import SessionClock
from app.live.worker import Worker
from core.errors import InputError
from core.freezing.episodes import Episode
from core.mobility.alarm_rules import ALARMS
from core.outputs import Decision, Event, Output, Scene
from core.sensors.health import Grade, Health
from core.sensors.phone import Samples
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings import writer
from core.storage.recordings.retention import apply_retention
from core.storage.recordings.segment import Entry
from core.storage.recordings.settings import When

_Item = TypeVar("_Item")
STOP_BELOW_GB, WARN_BELOW_GB = 0.5, 5.0
_FLUSH_EVERY_S = 0.7
_LONGEST_S = 3600.0
"""A longer run becomes several recordings, so that retention can delete the oldest part."""
_TIDY_EVERY_S = 30.0
_RETRY_AFTER_S = 30.0
_MAX_FRAMES_WAITING = 90


class Recorder(Worker):
    def __init__(
        self,
        home: Home,
        folder: HomeFolder,
        clock: SessionClock,
        publish: Callable[[list[Output]], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Recording", stopping)
        self.home = home
        self.current: writer.RecordingWriter | None = None
        self.free_gb = math.inf
        self._folder, self._clock, self._publish = folder, clock, publish
        self._frames: deque[Picture] = deque(maxlen=_MAX_FRAMES_WAITING)
        self._signals: deque[Samples | Output] = deque(maxlen=100_000)
        self._lead_in: deque[Entry] = deque()
        """Compressed, since ten seconds of raw depth would take 180 MB a camera."""
        self._format = writer.describe(home)
        self._wanted_until_s = -math.inf
        self._trouble, self._over_limit = "", False
        self._flush_at = self._tidy_at = self._retry_at = 0.0

    def offer(self, item: Picture | Samples | Output) -> None:
        """Never blocks."""
        if self.home.recording.when is When.NEVER:
            return
        if isinstance(item, Picture):
            self.dropped += len(self._frames) == self._frames.maxlen
            self._frames.append(item)
        else:
            self._signals.append(item)

    def finish(self) -> None:
        """Writes what is waiting, closes the recording and ends."""
        self._stopping.set()

    def health(self) -> Health:
        grade, problem = (
            Grade.GOOD if self.current else Grade.STARTING,
            "" if self.current else "standing by",
        )
        if self._over_limit:
            grade, problem = Grade.POOR, "what may not be deleted exceeds the limit"
        if self.free_gb < WARN_BELOW_GB:
            grade, problem = Grade.POOR, f"the disk is filling: {self.free_gb:.1f} GB left"
        if fault := self._trouble or (self._fault if time.monotonic() < self._fault_until else ""):
            grade, problem = Grade.DOWN, f"stopped: {fault}"
        return Health(self.name, grade, problem, dropped=self.dropped)

    def _work(self) -> None:
        try:
            while not self._stopping.wait(0.03):
                self._round()
            self._round()
        finally:
            self._close()

    def _round(self) -> None:
        home = self.home
        entries = self._take(home)
        try:
            if time.monotonic() >= self._flush_at:
                self._flush_at = time.monotonic() + _FLUSH_EVERY_S
                self._look_after_disk(home)
            if self._wanted(home) and not self._trouble and (entries or self.current):
                self._write(home, entries)
            else:
                self._close()
                self._keep_as_lead_in(home, entries)
        except (OSError, InputError) as error:
            self._give_up(error.cause if isinstance(error, InputError) else str(error.strerror))

    def _take(self, home: Home) -> list[Entry]:
        if (described := writer.describe(home)) != self._format:
            self._format = described  # and nothing taken at another privacy level may follow
            self._lead_in.clear()
            self._close()
        entries: list[Entry] = []
        for picture in _drain(self._frames):
            if picture.sighting.camera in described.cameras:
                entries += writer.frame_entries(
                    described,
                    picture.frame if picture.is_own_frame else None,
                    picture.intrinsics,
                    picture.sighting,
                )
        for item in _drain(self._signals):
            if isinstance(item, Samples):
                entries += writer.sample_entries(item)
            else:
                entries.append(writer.output_entry(item))
                if _is_cause(item, home.recording.when):
                    self._wanted_until_s = self._clock.now_s() + home.recording.lead_s
        return entries

    def _wanted(self, home: Home) -> bool:
        when = home.recording.when
        return when is When.ALWAYS or (
            when is not When.NEVER and self._clock.now_s() < self._wanted_until_s
        )

    def _write(self, home: Home, entries: list[Entry]) -> None:
        now_s = self._clock.now_s()
        if self.current and (
            now_s - self.current.description.start_s > _LONGEST_S
            or self.current.home.cameras != home.cameras
        ):
            self._close()
        if self.current is None:
            start_s = min((entry.time_s for entry in (*self._lead_in, *entries)), default=now_s)
            self.current = writer.RecordingWriter(
                self._folder, home, start_s, self._clock.utc_s(start_s)
            )
            self._publish([Event(now_s, "recording_started", self.current.path.name)])
        elif self.current.home is not home:
            self.current.keep_home(home)
        for entry in _drain(self._lead_in):
            self.current.add(replace(entry, data=zstandard.decompress(entry.data)))
        for entry in entries:
            self.current.add(entry)

    def _keep_as_lead_in(self, home: Home, entries: list[Entry]) -> None:
        self._lead_in.extend(replace(one, data=zstandard.compress(one.data, 1)) for one in entries)
        oldest_s = self._clock.now_s() - home.recording.lead_s
        while self._lead_in and (
            self._lead_in[0].time_s < oldest_s or home.recording.when is When.NEVER
        ):
            self._lead_in.popleft()

    def _look_after_disk(self, home: Home) -> None:
        if self.current:
            self.current.flush(self._clock.now_s())
        if home.recording.when is When.NEVER:
            return
        if time.monotonic() >= self._tidy_at:
            self._tidy_at = time.monotonic() + _TIDY_EVERY_S
            self._tidy(home)
        self.free_gb = shutil.disk_usage(self._folder.path).free / 1e9
        if self.free_gb < STOP_BELOW_GB:
            self._give_up("the disk is full")
        elif time.monotonic() >= self._retry_at:
            self._trouble = ""

    def _tidy(self, home: Home) -> None:
        limits = home.recording
        deleted, kept_gb = apply_retention(
            self._folder.path, limits, time.time(), self.current.path if self.current else None
        )
        self._publish(
            [Event(self._clock.now_s(), "recording_deleted", path.name) for path in deleted]
        )
        self._over_limit = kept_gb > limits.keep_gb

    def _give_up(self, reason: str) -> None:
        self._close()
        if not self._trouble:
            self._publish([Event(self._clock.now_s(), "recording_stopped", reason)])
        self._trouble, self._retry_at = reason, time.monotonic() + _RETRY_AFTER_S

    def _close(self) -> None:
        recording, self.current = self.current, None
        if recording:
            with suppress(OSError, InputError):  # what was flushed can still be read
                recording.close()


def _drain(waiting: deque[_Item]) -> Iterable[_Item]:
    return (waiting.popleft() for _ in range(len(waiting)))


def _is_cause(output: Output, when: When) -> bool:
    if isinstance(output, Scene):
        return when is When.SOMEONE_IN_VIEW and bool(output.people)
    is_frozen = isinstance(output, Episode) or (isinstance(output, Decision) and output.freezing)
    is_alarm = isinstance(output, Event) and output.kind in ALARMS
    return when is When.AROUND_ALERTS and (is_frozen or is_alarm)
