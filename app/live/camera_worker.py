"""One camera's thread: frames in, sightings out, and the newest picture for the window."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.arrays import Array
from core.errors import InputError
from core.scene.empty_room import FRAME_COUNT, EmptyRoom
from core.scene.pose import CameraPose
from core.sensors.camera import Camera, Frame, Intrinsics
from core.sensors.cameras.live_camera import LiveCamera
from core.storage.camera_setup import ignored_areas, tracker_for
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.tracking.camera_tracker import CameraTracker, TrackingSettings
from core.tracking.track import Sighting, path_point

_STALE_S = 0.25
_MIN_RATE_HZ = 3.0
"""However late it runs, it tracks this many frames a second: late is better than blind."""
_KEEP_EVERY_S, _STALE_FRAMES_S = 0.1, 3.0


@dataclass(frozen=True, eq=False)
class Picture:
    frame: Frame
    intrinsics: Intrinsics
    sighting: Sighting
    pose: CameraPose | None
    foreground: Array | None
    is_own_frame: bool = True
    """Otherwise the frame only stands in for one that stayed on a node, and is not recorded."""


class PictureSource(Worker):
    """What the window and set-up need of a camera, wherever it is."""

    def __init__(self, name: str, home: Home, stopping: threading.Event) -> None:
        super().__init__(name, stopping)
        self.home = home
        self.picture: Picture | None = None
        self.wants_foreground = False
        self._recent: deque[tuple[Picture, bool]] = deque(maxlen=FRAME_COUNT)
        self._path: deque[tuple[float, float, float]] = deque(maxlen=5000)

    def recent_room(self, *, even_with_people: bool = False) -> EmptyRoom | None:
        """The last second or so of depth, once there is enough of it with nobody in view."""
        recent = self._recent.copy()
        enough = len(recent) == FRAME_COUNT or (self.ended and recent)
        if not enough or (not even_with_people and any(occupied for _, occupied in recent)):
            return None
        return EmptyRoom(
            recent[-1][0].intrinsics, np.stack([one.frame.depth_mm for one, _ in recent])
        )

    def lone_path(self, since_s: float) -> Array:
        """Time, x and y in this camera's floor frame, while it had a full view of one person."""
        path = np.array(self._path.copy()).reshape(-1, 3)
        return path[path[:, 0] >= since_s]

    def _keep_frame(self, picture: Picture, *, is_occupied: bool) -> None:
        since_s = (
            picture.frame.time_s - self._recent[-1][0].frame.time_s if self._recent else math.inf
        )
        if since_s > _STALE_FRAMES_S:
            self._recent.clear()
        if since_s >= _KEEP_EVERY_S:
            self._recent.append((picture, is_occupied))

    def _keep_path(self, sighting: Sighting) -> None:
        if point := path_point(sighting.time_s, sighting.tracks):
            self._path.append(point)


class CameraWorker(PictureSource):
    def __init__(
        self,
        camera: Camera,
        home: Home,
        folder: HomeFolder | None,
        settings: TrackingSettings,
        clock: SessionClock,
        deliver: Callable[[Picture], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__(camera.name, home, stopping)
        self.camera = camera
        self._live = camera if isinstance(camera, LiveCamera) else None
        if self._live:
            self._live.stopping = stopping
        self._folder, self._settings, self._clock, self._deliver = folder, settings, clock, deliver
        self._tracker: CameraTracker | None = None
        self._applied, self._lacks_capture = home, False
        self._latest_s = -math.inf

    def _work(self) -> None:
        self._tracker, tracked_s = None, -math.inf
        for frame in self._live_frames() if self._live else self._played_frames():
            self._latest_s = frame.time_s
            stale = self._clock.now_s() - frame.time_s > _STALE_S * self._clock.speed
            if stale and frame.time_s - tracked_s < 1 / _MIN_RATE_HZ:
                self.dropped += 1
                continue
            tracked_s = frame.time_s
            self._process(frame, self._current_tracker())
            self.prepared.set()

    def _live_frames(self) -> Iterator[Frame]:
        self.prepared.set()
        self._clock.wait_until(-math.inf, self._stopping)
        return self.camera.frames(math.nextafter(self._latest_s, math.inf))

    def _played_frames(self) -> Iterator[Frame]:
        for frame in self.camera.frames(self._latest_s - self._clock.shift_s + 1e-5):
            frame = replace(frame, time_s=round(frame.time_s + self._clock.shift_s, 6))
            if self.prepared.is_set() and not self._clock.wait_until(frame.time_s, self._stopping):
                return
            yield frame

    def _process(self, frame: Frame, tracker: CameraTracker) -> None:
        tracks = tracker.process(frame)
        sighting = Sighting(self.name, frame.time_s, tracks, tracker.moved)
        foreground = tracker.foreground_mask() if self.wants_foreground else None
        self.picture = Picture(frame, tracker.intrinsics, sighting, tracker.pose, foreground)
        self._keep_frame(self.picture, is_occupied=bool(tracks))
        self._keep_path(sighting)
        if self._clock.is_running:
            self._delivered(frame.time_s, self._clock.now_s())
        self._deliver(self.picture)

    def _current_tracker(self) -> CameraTracker:
        home = self.home
        if self._tracker is None or self._basis(home) != self._basis(self._applied):
            self._tracker = self._new_tracker(home)
            self._path.clear()
        elif home is not self._applied:
            self._tracker.ignore(ignored_areas(home, self.name))
        self._applied = home
        return self._tracker

    def _new_tracker(self, home: Home) -> CameraTracker:
        """It must keep running without its capture, or a new one could never be made."""
        try:
            self._lacks_capture = False
            return tracker_for(self.camera, home, self._folder, self._settings)
        except InputError:
            self._lacks_capture = True
            return tracker_for(self.camera, home, None, self._settings)

    def _basis(self, home: Home) -> object:
        camera = home.camera(self.name)
        return camera and (camera.pose, camera.empty_room)

    def _drops(self) -> int:
        return self.dropped + (self._live.dropped if self._live else 0)

    def _concern(self) -> str:
        if self.picture and self.picture.sighting.camera_moved:
            return "bumped or moved"
        if self.picture and self.picture.pose is None:
            return "no floor in view"
        if self._lacks_capture:
            return "capture its empty room again"
        return "some frames are unreadable" if self.camera.warnings else ""


def compile_kernels() -> None:
    """Loads the tracker's now, or on the very first run compiles them, and not on a live frame."""
    tracker = CameraTracker(Intrinsics(10.0, 10.0, 4.0, 4.0, 8, 8), CameraPose(2.0, 20.0))
    tracker.process(Frame(0.0, np.zeros((8, 8), np.uint16)))
