"""Drives the Floor tab."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QColor

from app.cloud_renderer import CloudRenderer
from app.workspace.workspace import Workspace
from core.arrays import Array
from core.scene.coverage import area_m2, frustum, tracking_area
from core.scene.empty_room import EmptyRoom
from core.scene.floor import Plane, find_planes, plane_at, plane_through
from core.scene.pose import CameraPose
from core.scene.surface import surface_of
from core.storage.home import HomeCamera
from widgets.controls import set_choices, show_text
from widgets.setup.cloud_view import Cloud
from widgets.setup.floor_tab import FloorTab
from widgets.theme import theme

_USUAL_POSE = CameraPose(2.3, 25.0)
"""Only to stand the cloud upright while it has no floor."""


@dataclass(frozen=True, eq=False)
class _Survey:
    room: EmptyRoom
    planes: list[Plane]
    cloud: Cloud
    colours: Array


class FloorPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: FloorTab, renderer: CloudRenderer) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._tab = workspace, workspace.document, tab
        self._renderer = renderer
        self._survey: _Survey | None = None
        self._surveyed: object = ()
        self._rendered: object = ()
        tab.previous.clicked.connect(partial(self._cycle, -1))
        tab.next.clicked.connect(partial(self._cycle, 1))
        tab.view.picked.connect(self._pick)
        tab.view.view_changed.connect(self._render)
        workspace.ticked.connect(self._tick)

    def _camera(self) -> HomeCamera | None:
        return self._document.home.camera(self._tab.camera.currentText())

    def _tick(self) -> None:
        if not self._tab.isVisible():
            return
        set_choices(self._tab.camera, [camera.name for camera in self._document.home.cameras])
        camera, folder = self._camera(), self._document.folder
        wanted = camera and (camera.empty_room, camera.pose)
        if wanted != self._surveyed:
            self._surveyed = wanted
            if camera and (room := camera.empty_room):
                self._workspace.tasks.run(
                    "survey",
                    lambda: _survey(folder.room(room), camera.pose),
                    lambda survey: self._show(survey) if wanted == self._surveyed else None,
                    partial(self._show, None),
                )
            else:
                self._show(None, "Capture this camera's empty room in Devices to see it here.")
        self._render()

    def _show(self, survey: _Survey | None, placeholder: str = "") -> None:
        self._survey, tab = survey, self._tab
        tab.view.show_cloud(survey.cloud if survey else None, placeholder)
        planes, chosen = (survey.planes, survey.cloud.chosen) if survey else ([], None)
        plane = None if chosen is None else planes[chosen]
        tab.pose.show_pose(plane.pose if plane else None)
        tab.fit.setText(f"within {100 * plane.rms_m:.1f} cm" if plane else "–")
        tab.seen.setText(
            f"{plane.area_m2:.1f} m², {plane.view_share:.0%} of the view" if plane else "–"
        )
        area = area_m2(survey.cloud.tracking_area_m[:, :2]) if survey else 0
        tab.area.setText(f"up to {area:.0f} m²" if plane else "–")
        tab.surface.setText(
            f"Found: {len(planes)}"
            if chosen is None
            else f"Using surface {chosen + 1} of {len(planes)}"
        )
        for control in (tab.previous, tab.next):
            control.setEnabled(len(planes) > (plane is not None))
        show_text(tab.verdict, *(_verdict(plane) if survey else ("", "")))

    def _cycle(self, step: int) -> None:
        if self._survey and self._survey.planes:
            planes, chosen = self._survey.planes, self._survey.cloud.chosen
            self._choose(planes[0 if chosen is None else (chosen + step) % len(planes)])

    def _pick(self, point: Array) -> None:
        if survey := self._survey:
            work = partial(
                plane_through, point, survey.room.depth_mm, survey.room.intrinsics, survey.planes
            )
            self._workspace.tasks.run(
                "pick", work, lambda plane: self._choose(plane) if survey is self._survey else None
            )

    def _choose(self, plane: Plane | None) -> None:
        camera = self._camera()
        if plane is None:
            show_text(self._tab.verdict, "That spot is not on a level surface.", "caution")
        elif camera:
            home = self._document.home.with_camera(camera.name, pose=plane.pose)
            self._document.edit("Choose the floor", home)

    def _render(self) -> None:
        tab, survey, works = self._tab, self._survey, self._renderer.works
        orbit, size = tab.view.orbit, (tab.view.width(), tab.view.height())
        in_3d, back = works and tab.in_3d.isChecked(), theme().map_unknown
        wanted = survey, orbit, size, back, in_3d
        if wanted == self._rendered:
            return
        self._rendered = wanted
        tab.in_3d.setEnabled(works)
        tab.in_3d.setChecked(in_3d)
        moves = (
            "Drag to turn, scroll to zoom. " if in_3d else "" if works else "No 3D graphics here. "
        )
        tab.hint.setText(f"{moves}Click a surface to make it the floor.")
        if survey and in_3d:
            rgb = np.array(QColor(back).getRgb()[:3])  # type: ignore[index]
            work = partial(
                self._renderer.render, survey.cloud.points_m, survey.colours, orbit, size, rgb
            )
            self._workspace.tasks.run(
                "render",
                work,
                lambda image: tab.view.show_rendering(
                    image if tab.in_3d.isChecked() else None, orbit
                ),
            )
        else:
            tab.view.show_rendering(None, orbit)


def _verdict(plane: Plane | None) -> tuple[str, str]:
    if plane is None:
        return "No floor in view. Tilt the camera down and capture again.", "alert"
    if plane.is_floor:
        return "✓ A good fit, with nothing beneath it.", "good"
    if plane.share_beneath > 0.02:
        return (
            f"{plane.share_beneath:.0%} of the room lies below this surface. Is it a table?",
            "caution",
        )
    return "This patch is small, so the tilt may be off. Show the camera more floor.", "caution"


@lru_cache(8)
def _planes(room: EmptyRoom) -> list[Plane]:
    return find_planes(room.depth_mm, room.intrinsics)


def _survey(room: EmptyRoom, chosen: CameraPose | None) -> _Survey:
    lens, pose, planes = room.intrinsics, chosen or _USUAL_POSE, list(_planes(room))
    index = next((i for i, plane in enumerate(planes) if chosen and plane.matches(chosen)), None)
    if chosen and index is None:
        index = len(planes)
        planes.append(plane_at(chosen, room.depth_mm, lens))
    points, normals = surface_of(room.depth_mm, lens, lens.stride_for(280))
    known = (points[..., 2] > 0) & (points[..., 2] < 8)
    points_m = pose.to_floor(points[known]).astype(np.float32)
    light = 0.62 + 0.38 * (normals[known] @ pose.rotation.T) @ (0.35, -0.3, 0.88)
    colours = (np.clip(light, 0.2, 1)[:, None] * (176, 186, 200)).astype(np.uint8)
    area_m = np.pad(tracking_area(lens, pose), ((0, 0), (0, 1))) if chosen else np.empty((0, 3))
    hulls_m = [pose.to_floor(plane.hull) for plane in planes]
    cloud = Cloud(
        pose, lens, room.depth_mm, points_m, hulls_m, index, frustum(lens, pose, 1.2), area_m
    )
    return _Survey(room, planes, cloud, colours)
