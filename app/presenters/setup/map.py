"""Drives the Map tab."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject

from app.workspace.workspace import Workspace
from core.scene.alignment import MAX_RESIDUAL_M, MIN_WALK_M, Alignment, align
from core.scene.home_map import Stroke
from core.scene.occupancy import MapSettings, OccupancyMap
from core.scene.pose import Placement
from core.scene.zones import Zone
from core.storage.home import HomeCamera
from core.storage.map_export import export_png, export_ros_map
from widgets.controls import set_choices, show_text
from widgets.dialogs import choose_new_file
from widgets.setup.map_tab import MapTab


class MapPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: MapTab) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._tab = workspace, workspace.document, tab
        self._walk_since_s: float | None = None
        self._alignment: Alignment | None = None
        tab.stroked.connect(self._add_stroke)
        tab.ignored.connect(self._ignore)
        tab.dragged.connect(self._place)
        tab.typed.connect(lambda typed: self._place(self._first().placing(typed), run="typed"))
        tab.settings_edited.connect(self._change_settings)
        tab.camera.currentIndexChanged.connect(lambda: self._stop_aligning())
        tab.align.clicked.connect(self._toggle_aligning)
        tab.use_alignment.clicked.connect(self._use_alignment)
        tab.export_menu.addAction(
            "ROS map (YAML and PGM)…", partial(self._export, export_ros_map, ".yaml")
        )
        tab.export_menu.addAction("Picture (PNG)…", partial(self._export, export_png, ".png"))
        self._document.changed.connect(self._show)
        workspace.plan_changed.connect(self._show)
        workspace.ticked.connect(self._tick)
        self._show()

    def _camera(self) -> HomeCamera | None:
        return self._document.home.camera(self._tab.camera.currentText())

    def _first(self) -> Placement:
        """What is typed counts from here. It is the home's origin unless a camera was removed."""
        return next(iter(self._document.home.placements.values()), Placement())

    def _add_stroke(self, stroke: Stroke) -> None:
        home = self._document.home
        verb = "Paint the map" if stroke.occupied else "Erase from the map"
        self._document.edit(verb, replace(home, strokes=(*home.strokes, stroke)))

    def _ignore(self, zone: Zone) -> None:
        self._document.edit("Ignore an area", self._document.home.adding_zone(zone))
        self._tab.show_hint("✓ Nothing is tracked there. Change or delete the area in Zones.")

    def _change_settings(self, settings: MapSettings) -> None:
        home = replace(self._document.home, map_settings=settings)
        self._document.edit("Change the map's limits", home, run="map settings")

    def _place(
        self, placement: Placement, residual_m: float | None = None, run: str | None = None
    ) -> None:
        if camera := self._camera():
            home = self._document.home.with_camera(
                camera.name, placement=placement, residual_m=residual_m
            )
            self._document.edit("Place camera", home, run and (run, camera.name))

    def _export(self, write: Callable[[OccupancyMap, Path], None], suffix: str) -> None:
        grid = self._workspace.plan.grid
        if grid and (
            path := choose_new_file(self._tab, "Export the map", Path.home() / f"map{suffix}")
        ):
            self._workspace.tasks.run(
                f"export {path}",
                partial(write, grid, path),
                lambda _: self._tab.show_hint(f"✓ Exported as {path.name}"),
            )

    def _toggle_aligning(self) -> None:
        session = self._workspace.session
        if self._walk_since_s is not None or session is None:
            self._stop_aligning()
            return
        self._walk_since_s = -np.inf if session.finished else session.clock.now_s()
        self._show()

    def _stop_aligning(self) -> None:
        self._walk_since_s = self._alignment = None
        self._show()

    def _use_alignment(self) -> None:
        if alignment := self._alignment:
            self._stop_aligning()
            self._place(alignment.placement, round(alignment.residual_m, 3))

    def _tick(self) -> None:
        if self._walk_since_s is not None and not self._workspace.tasks.is_busy("align"):
            work = partial(
                _best_alignment, self._workspace, self._tab.camera.currentText(), self._walk_since_s
            )
            self._workspace.tasks.run("align", work, self._show_alignment)

    def _show_alignment(self, alignment: Alignment | None) -> None:
        """Once a walk is good enough it stays on offer, whatever happens in view afterwards."""
        before = self._alignment
        is_worse = before and before.is_trustworthy and _rank(alignment) < _rank(before)
        if self._walk_since_s is not None and alignment != before and not is_worse:
            self._alignment = alignment
            self._show()

    def _show(self) -> None:
        home, plan, tab = self._document.home, self._workspace.plan, self._tab
        anchor = next(iter(home.placements), None)
        set_choices(tab.camera, [camera.name for camera in home.cameras if camera.name != anchor])
        camera, alignment = self._camera(), self._alignment
        own = plan.cameras.get(camera.name) if camera else None
        placement = Placement()
        tab.mover.shown, tab.canvas.also_fit_m = None, np.empty((0, 2))
        if camera and own:
            trusted = alignment.placement if alignment and alignment.is_trustworthy else None
            placement = trusted or camera.placement or _parked(own.grid, plan.grid)
            tab.mover.shown = camera.name, own.grid, placement
            tab.canvas.also_fit_m = placement.to_home(
                np.reshape([*own.grid.bounds_m, 0, 0], (3, 2))
            )
        tab.camera.setEnabled(camera is not None)
        tab.show_placement(
            placement.seen_from(self._first()) if own else placement, movable=own is not None
        )
        tab.show_settings(home.map_settings)
        tab.export.setEnabled(plan.grid is not None)
        tab.align.setText("Align from a walk" if self._walk_since_s is None else "Cancel")
        tab.use_alignment.setVisible(alignment is not None and alignment.is_trustworthy)
        show_text(tab.alignment, *self._placement_words(camera))
        tab.canvas.show_home(home, plan)

    def _placement_words(self, camera: HomeCamera | None) -> tuple[str, str]:
        found = self._alignment
        if camera is None:
            return "The first camera fixes the map. Further cameras are placed here.", "quiet"
        if found and found.is_trustworthy:
            return (
                f"{found.walk_m:.1f} m in both views, within {100 * found.residual_m:.1f} cm.",
                "good",
            )
        if found and found.residual_m > MAX_RESIDUAL_M:
            return "The cameras disagree. Was more than one person in view? Start again.", "caution"
        if self._walk_since_s is not None:
            seen = f"{found.walk_m if found else 0:.1f} of {MIN_WALK_M} m so far"
            return f"Have one person walk where both cameras see them: {seen}.", "caution"
        if camera.residual_m is not None:
            return f"✓ Aligned from a walk, within {100 * camera.residual_m:.1f} cm.", "good"
        return ("✓ Placed by hand.", "good") if camera.placement else ("Not placed yet.", "caution")


def _parked(own: OccupancyMap, home: OccupancyMap | None) -> Placement:
    """Beside the rest, until it is placed."""
    return Placement((home.bounds_m[2] if home else 0) - own.bounds_m[0] + 0.4, 0.0, 0.0)


def _best_alignment(workspace: Workspace, name: str, since_s: float) -> Alignment | None:
    """Against whichever placed camera shared the longest walk with this one."""
    own, found = workspace.camera(name), []
    for other_name, placement in workspace.home.placements.items():
        other = workspace.camera(other_name)
        if own and other and other is not own:
            path = other.lone_path(since_s)
            path[:, 1:] = placement.to_home(path[:, 1:])
            found.append(align(path, own.lone_path(since_s)))
    return max(found, key=_rank, default=None)


def _rank(alignment: Alignment | None) -> tuple[bool, float]:
    return (alignment.is_trustworthy, alignment.walk_m) if alignment else (False, -1.0)
