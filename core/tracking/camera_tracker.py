"""One camera's whole front end: frames in, people out."""

from dataclasses import dataclass, field
from functools import partial

from core.arrays import Array
from core.scene.floor import find_floor
from core.scene.pose import CameraPose
from core.sensors.camera import Frame, Intrinsics
from core.tracking.background import BackgroundSettings, learn
from core.tracking.detection import detect
from core.tracking.plan_view import PlanViewProjector
from core.tracking.segmentation import SegmentationSettings, segment
from core.tracking.track import Track
from core.tracking.tracker import Tracker, TrackerSettings
from core.tracking.visibility import look_at

_FLOOR_RETRY_S = 1.0


@dataclass(frozen=True)
class TrackingSettings:
    background: BackgroundSettings = field(default_factory=BackgroundSettings)
    segmentation: SegmentationSettings = field(default_factory=SegmentationSettings)
    tracker: TrackerSettings = field(default_factory=TrackerSettings)


class CameraTracker:
    """Tracks people in the camera's floor frame.

    Without a pose it looks for the floor once a second, and tracks nobody until it has one.
    Without a background it starts from the frame in which tracking begins.
    """

    def __init__(
        self,
        intrinsics: Intrinsics,
        pose: CameraPose | None = None,
        background_mm: Array | None = None,
        settings: TrackingSettings | None = None,
    ) -> None:
        self.intrinsics = intrinsics
        self.pose = pose
        self._background_mm = background_mm
        self._settings = settings or TrackingSettings()
        self._tracker = Tracker(self._settings.tracker)
        self._projector: PlanViewProjector | None = None
        self._latest_s: float | None = None
        self._next_floor_search_s = -float("inf")

    def process(self, frame: Frame) -> tuple[Track, ...]:
        elapsed_s = 0.0 if self._latest_s is None else frame.time_s - self._latest_s
        self._latest_s = frame.time_s
        pose = self.pose or self._search_floor(frame)
        if pose is None:
            return ()
        projector = self._projector or self._start(frame, pose)
        background = projector.background

        foreground, maps = projector.project(frame, elapsed_s)
        labels, count = segment(maps, self._settings.segmentation)
        detections = detect(foreground, maps, labels, count, background.depth_m.shape)
        look = partial(
            look_at,
            depth_mm=frame.depth_mm,
            background_m=background.depth_m,
            stride=projector.stride,
            intrinsics=self.intrinsics,
            pose=pose,
        )
        tracks = self._tracker.step(detections, frame.time_s, elapsed_s, look)
        people = self._tracker.occupied()
        learn(background, foreground, people, float(frame.time_s), self._settings.background)
        return tracks

    def _search_floor(self, frame: Frame) -> CameraPose | None:
        if frame.time_s >= self._next_floor_search_s:
            self._next_floor_search_s = frame.time_s + _FLOOR_RETRY_S
            floor = find_floor(frame.depth_mm, self.intrinsics)
            self.pose = floor.pose if floor else None
        return self.pose

    def _start(self, frame: Frame, pose: CameraPose) -> PlanViewProjector:
        background_mm = frame.depth_mm if self._background_mm is None else self._background_mm
        self._projector = PlanViewProjector(
            self.intrinsics, pose, background_mm, self._settings.background
        )
        return self._projector
