"""One camera's whole front end: frames in, people out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from core.arrays import Array
from core.scene.bump import BumpDetector
from core.scene.floor import find_floor
from core.scene.pose import CameraPose
from core.sensors.blindness import Blindness
from core.sensors.camera import Frame, Intrinsics
from core.tracking.background import BackgroundSettings, Foreground, learn
from core.tracking.detection import detect
from core.tracking.plan_view import PlanViewProjector
from core.tracking.segmentation import SegmentationSettings, segment
from core.tracking.track import Track
from core.tracking.tracker import Tracker, TrackerSettings
from core.tracking.view_check import ViewCheck
from core.tracking.visibility import visibility_at

_FLOOR_RETRY_S = 1.0
"""How often a camera without a pose looks for the floor."""
_IDLE_EVERY_S = 0.09
"""An empty room is looked at only this often, which nobody can cross unseen."""


@dataclass(frozen=True)
class TrackingSettings:
    """The settings of each stage between a frame and its tracks."""

    background: BackgroundSettings = field(default_factory=BackgroundSettings)
    segmentation: SegmentationSettings = field(default_factory=SegmentationSettings)
    tracker: TrackerSettings = field(default_factory=TrackerSettings)


class CameraTracker:
    """Tracks people in the camera's floor frame.

    Without a pose it looks for the floor once a second, and tracks nobody until it has one.
    Without a background it starts from the frame in which tracking begins. While the camera is
    out of the pose that it was given it tracks nobody; a pose that it found, it finds again.
    While it is covered, blocked or repeating a frame it tracks nobody and learns nothing. Whoever
    is still in their place afterwards keeps their track, even on the floor.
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
        self.moved = False
        """The camera has been knocked out of its pose."""
        self._finds_pose = pose is None
        self._background_mm = background_mm
        self._settings = settings or TrackingSettings()
        self._tracker = Tracker(self._settings.tracker)
        self._projector: PlanViewProjector | None = None
        self._bump_detector: BumpDetector | None = None
        self._foreground = Foreground.allocate(0)
        self._ignored_outlines_m: Sequence[Array] = ()
        self._latest_s: float | None = None
        self._next_floor_search_s = -float("inf")
        self._latest_tracks: tuple[Track, ...] = ()
        self._view_check = ViewCheck(intrinsics)
        self._view_check.set_reference(background_mm)

    @property
    def blindness(self) -> Blindness | None:
        """Why the camera cannot be relied on, as of the last frame."""
        return self._view_check.blindness

    def ignore(self, outlines_m: Sequence[Array]) -> None:
        """Tracks nothing within these outlines, each (n, 2) in the camera's floor frame."""
        self._ignored_outlines_m = outlines_m
        if self._projector:
            self._projector.ignore(outlines_m)

    def process(self, frame: Frame) -> tuple[Track, ...]:
        """The people in this frame, in the camera's floor frame. Frames must come in order."""
        self._view_check.update(frame, self._latest_tracks)
        if self._view_check.shows_room:
            self._latest_tracks = self._find_people(frame)
        else:
            self._pause(frame)
        return self._latest_tracks

    def foreground_mask(self) -> Array | None:
        """Which pixels of the last frame may belong to a person, at the working resolution."""
        if self._projector is None:
            return None
        mask = np.zeros(self._projector.background.depth_m.shape, bool)
        rows, columns = self._foreground.pixel[self._foreground.area_m2 > 0].T
        mask[rows, columns] = True
        return mask

    def _pause(self, frame: Frame) -> None:
        """Through a short pause people are taken to walk on, and through a long one to stay."""
        self._latest_tracks = ()
        self._foreground = Foreground.allocate(0)
        if self.blindness:
            self._latest_s = frame.time_s

    def _find_people(self, frame: Frame) -> tuple[Track, ...]:
        elapsed_s = 0.0 if self._latest_s is None else frame.time_s - self._latest_s
        if self._projector and elapsed_s < _IDLE_EVERY_S and self._tracker.is_idle(frame.time_s):
            return ()
        self._latest_s = frame.time_s
        self.moved = self._bump_detector is not None and self._bump_detector.update(frame)
        if self.moved:
            self._forget_view()
            return ()
        pose = self.pose or self._search_floor(frame)
        if pose is None:
            return ()
        projector = self._projector or self._start(frame, pose)
        return self._track(frame, elapsed_s, pose, projector)

    def _track(
        self, frame: Frame, elapsed_s: float, pose: CameraPose, projector: PlanViewProjector
    ) -> tuple[Track, ...]:
        background = projector.background
        foreground, maps = projector.project(frame, elapsed_s)
        labels, count = segment(maps, self._settings.segmentation)
        detections = detect(foreground, maps, labels, count, projector.working_colour(frame))
        visibility = partial(
            visibility_at,
            depth_mm=frame.depth_mm,
            background_m=background.depth_m,
            stride=projector.stride,
            intrinsics=self.intrinsics,
            pose=pose,
        )
        tracks = self._tracker.step(detections, frame.time_s, elapsed_s, visibility)
        people = self._tracker.occupied_circles_m()
        learn(background, foreground, people, float(frame.time_s), self._settings.background)
        self._foreground = foreground
        return tracks

    def _search_floor(self, frame: Frame) -> CameraPose | None:
        if frame.time_s >= self._next_floor_search_s:
            self._next_floor_search_s = frame.time_s + _FLOOR_RETRY_S
            floor = find_floor(frame.depth_mm, self.intrinsics)
            self.pose = floor.pose if floor else None
        return self.pose

    def _start(self, frame: Frame, pose: CameraPose) -> PlanViewProjector:
        background_mm = frame.depth_mm if self._background_mm is None else self._background_mm
        self._bump_detector = self._bump_detector or BumpDetector(self.intrinsics, background_mm)
        self._view_check.set_reference(background_mm)
        self._projector = PlanViewProjector(
            self.intrinsics, pose, background_mm, self._settings.background
        )
        self._projector.ignore(self._ignored_outlines_m)
        return self._projector

    def _forget_view(self) -> None:
        self._projector = None
        self._tracker.forget()
        if self._finds_pose:
            self.pose = None
            self._bump_detector = None
            self._background_mm = None
            self._view_check.set_reference(None)
