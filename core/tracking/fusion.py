"""Brings every camera's tracks into the home's frame, with one number for one person."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.scene.pose import Placement
from core.tracking.track import Sighting, Track

_SAME_PERSON_M = 0.5
_DIFFERENT_PEOPLE_M = 1.0
_HANDOVER_S = 1.5
"""A person may cross a blind spot between two cameras for this long."""
_RETHINK_S = 0.6
"""Two cameras must agree or disagree for this long to join or part established tracks."""
_PRESENT_S = 0.5
_REMEMBER_S = 30.0


@dataclass
class _View:
    """One camera's track of a person."""

    camera: str
    track: Track
    time_s: float
    born_s: float
    doubted_since_s: float | None = None
    hidden_s: float = -math.inf
    """When it was last out of sight, which is when a tracker may swap two people."""

    @property
    def rank(self) -> tuple[float, float, str]:
        return self.hidden_s, self.born_s, self.camera

    def distance_m(self, track: Track, time_s: float) -> float:
        ahead_s = time_s - self.time_s
        x_m = self.track.x_m + ahead_s * self.track.vx_m_s
        y_m = self.track.y_m + ahead_s * self.track.vy_m_s
        return math.hypot(track.x_m - x_m, track.y_m - y_m) / (1 + 0.5 * abs(ahead_s))


class TrackFusion:
    """A camera without a placement stays in its own frame and shares nobody with the others."""

    def __init__(self, placements: Mapping[str, Placement]) -> None:
        self.placements = placements
        self._views: dict[tuple[str, int], _View] = {}
        self._ids = itertools.count(1)

    def add(self, sighting: Sighting) -> Sighting:
        camera, time_s = sighting.camera, sighting.time_s
        self._views = {k: v for k, v in self._views.items() if time_s - v.time_s < _REMEMBER_S}
        keys = [(camera, track.track_id) for track in sighting.tracks]
        for key, local in zip(keys, sighting.tracks, strict=True):
            track = _in_home(local, self.placements.get(camera, Placement()))
            taken = {self._views[k].track.track_id for k in keys if k in self._views and k != key}
            view = self._views.get(key)
            if view is None or view.track.track_id in taken:
                view = self._views[key] = _View(camera, track, time_s, time_s)
                number = self._match(view, taken, _HANDOVER_S) or next(self._ids)
            else:
                if not track.is_seen or time_s - view.time_s > _PRESENT_S:
                    view.hidden_s = time_s
                view.track, view.time_s = replace(track, track_id=view.track.track_id), time_s
                number = self._reconsider(view, taken)
            view.track = replace(track, track_id=number)
        return replace(sighting, tracks=tuple(self._views[key].track for key in keys))

    def _others(self, view: _View, within_s: float) -> list[_View]:
        """Other cameras' recent views."""
        if view.camera not in self.placements:
            return []
        return [
            other
            for other in self._views.values()
            if other.camera != view.camera
            and other.camera in self.placements
            and abs(view.time_s - other.time_s) <= within_s
        ]

    def _match(self, view: _View, taken: set[int], within_s: float) -> int | None:
        """A view that began earlier has first claim to a number."""
        distance_m, number = min(
            (
                (other.distance_m(view.track, view.time_s), other.track.track_id)
                for other in self._others(view, within_s)
                if other.track.track_id not in taken
                and (other.born_s, other.camera) < (view.born_s, view.camera)
            ),
            default=(math.inf, None),
        )
        return number if distance_m < _SAME_PERSON_M else None

    def _reconsider(self, view: _View, taken: set[int]) -> int:
        """Where two views of one number drift apart, the one last out of sight gives it up."""
        number = view.track.track_id
        apart_m = [
            other.distance_m(view.track, view.time_s)
            for other in self._others(view, _PRESENT_S)
            if other.track.track_id == number and other.rank < view.rank
        ]
        match = self._match(view, taken, _PRESENT_S)
        in_doubt = min(apart_m) > _DIFFERENT_PEOPLE_M if apart_m else match is not None
        if not in_doubt:
            view.doubted_since_s = None
        elif view.doubted_since_s is None:
            view.doubted_since_s = view.time_s
        elif view.time_s - view.doubted_since_s >= _RETHINK_S:
            view.doubted_since_s, view.born_s = None, view.time_s
            return self._match(view, taken, _PRESENT_S) or next(self._ids)
        return number


def _in_home(track: Track, placement: Placement) -> Track:
    x_m, y_m = placement.to_home(np.array([track.x_m, track.y_m])).tolist()
    vx_m_s, vy_m_s = (placement.rotation @ (track.vx_m_s, track.vy_m_s)).tolist()
    body = track.body and replace(track.body, view_deg=track.body.view_deg + placement.yaw_deg)
    return replace(track, x_m=x_m, y_m=y_m, vx_m_s=vx_m_s, vy_m_s=vy_m_s, body=body)
