"""Keeps one CameraView showing a running camera."""

from collections.abc import Callable

import numpy as np

from app.live.camera_worker import Picture
from app.workspace.workspace import Workspace
from core.arrays import Array
from core.sensors.camera import Frame, clip_to_front
from core.sensors.health import Grade
from core.storage.home import Home
from widgets.camera_view import CameraView, ZoneInImage
from widgets.painting import depth_colours

_DARK = 20


def colour_or_depth(frame: Frame) -> Array:
    colour = frame.colour
    is_lit = colour is not None and colour[::32, ::32].mean() > _DARK
    return colour if colour is not None and is_lit else depth_colours(frame.depth_mm)


class CameraFeed:
    def __init__(
        self,
        workspace: Workspace,
        view: CameraView,
        image_of: Callable[[Picture], Array | None] = lambda one: colour_or_depth(one.frame),
        lacking: str = "",
        *,
        overlays: bool = True,
    ) -> None:
        self._workspace, self._view, self._image_of = workspace, view, image_of
        self._lacking, self._overlays = lacking, overlays
        self._picture: Picture | None = None
        self._zones_for: tuple[object, ...] = ()

    def refresh(self, name: str | None) -> None:
        worker = self._workspace.camera(name)
        picture = worker.picture if worker else None
        if picture is not self._picture:
            self._picture = picture
            self._view.show_image(self._image_of(picture) if picture else None)
        self._view.show_notice(self._notice(name, picture))
        if worker and picture and self._overlays:
            scene, home = self._workspace.scenes.get(worker.name), self._workspace.home
            self._view.people = scene.people if scene else ()
            if (home, worker, picture.pose) != self._zones_for:
                self._zones_for = home, worker, picture.pose
                self._view.zones = zones_in_image(home, picture)
                self._view.update()

    def _notice(self, name: str | None, picture: Picture | None) -> str:
        session = self._workspace.session
        if name is None:
            return "No camera yet."
        health = next((h for h in session.health() if h.name == name), None) if session else None
        if health and health.grade is Grade.DOWN:
            return f"No picture: {health.problem}"
        if picture is None:
            return "Starting…"
        if picture.sighting.camera_moved and self._overlays:
            return "This camera was bumped. Put it back, or capture the empty room again."
        return "" if self._view.has_image else self._lacking


def zones_in_image(home: Home, picture: Picture) -> list[ZoneInImage]:
    placement, lens = home.placements.get(picture.sighting.camera), picture.intrinsics
    if placement is None or picture.pose is None:
        return []
    shown = []
    for zone in home.zones:
        on_floor = np.pad(placement.from_home(zone.outline_m), ((0, 0), (0, 1)))
        outline = clip_to_front(picture.pose.to_camera(on_floor))
        if len(outline) > 2 and not _behind_a_wall(outline, picture):
            shown.append(ZoneInImage(zone, lens.project(outline) / (lens.width, lens.height)))
    return shown


def _behind_a_wall(outline: Array, picture: Picture) -> bool:
    """Whether even a person's chest would be hidden, all over the zone."""
    assert picture.pose is not None
    lens = picture.intrinsics
    chests = (outline + outline.mean(axis=0)) / 2 + 1.2 * picture.pose.rotation[2]
    chests = chests[chests[:, 2] > 0.1]
    columns, rows = (
        np.clip(lens.project(chests), 0, (lens.width - 1, lens.height - 1)).astype(int).T
    )
    seen_m = picture.frame.depth_mm[rows, columns] * 0.001
    return bool(len(chests) and np.all((seen_m < chests[:, 2] - 0.2) & (chests[:, 2] > 3)))
