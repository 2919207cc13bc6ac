"""Drives the Devices tab."""

import time
from dataclasses import astuple, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from app.live.camera_worker import Picture
from app.live.devices import NEEDS_PAIRING, describe
from app.presenters.camera_feed import CameraFeed
from app.presenters.setup.device_menus import DeviceMenus
from app.workspace.homes import capture
from app.workspace.workspace import Workspace
from core.arrays import Array
from core.scene.coverage import aiming_advice
from core.scene.floor import find_floor
from core.scene.pose import CameraPose
from core.sensors.camera import Intrinsics
from core.sensors.sources import unused_name
from core.storage.home import MAX_CAMERAS, HomeCamera
from widgets.controls import show_text, silenced
from widgets.painting import depth_colours
from widgets.setup.devices_tab import DevicesTab

_AIM_EVERY_S = 0.7


class DevicesPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: DevicesTab) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._tab = workspace, workspace.document, tab
        self._selected: str | None = None
        self._capturing: str | None = None
        self._next_aim_at = self._captured_at = 0.0
        feed = partial(CameraFeed, workspace, overlays=False)
        self._feeds = (
            feed(tab.colour, lambda picture: picture.frame.colour, "This camera gives no colour."),
            feed(tab.distances, lambda picture: depth_colours(picture.frame.depth_mm[::2, ::2])),
            feed(tab.foreground, _foreground, "Shown while the camera is running and has a floor."),
        )
        DeviceMenus(workspace, tab).camera_added.connect(self._select_named)
        tab.patient.edited.connect(self._edit_patient)
        tab.cameras.currentRowChanged.connect(self._select)
        tab.name.editingFinished.connect(self._rename)
        tab.remove.clicked.connect(self._remove)
        tab.capture.clicked.connect(self._ask_for_capture)
        tab.cancel.clicked.connect(self._stop_waiting)
        self._document.changed.connect(self._show_home)
        workspace.ticked.connect(self._tick)
        self._show_home()

    def _edit_patient(self, field: str) -> None:
        home = self._tab.patient.applied_to(self._document.home)
        home = replace(home, patient_code=home.patient_code or self._document.home.patient_code)
        self._document.edit(f"Change {field}", home, run=field)
        self._tab.patient.show_home(home)

    def _select_named(self, name: str) -> None:
        self._selected = name
        self._show_home()

    def _select(self, index: int) -> None:
        self._selected = self._document.home.cameras[index].name if index >= 0 else None
        self._show_selected()

    def _rename(self) -> None:
        home, old, typed = self._document.home, self._selected, self._tab.name.text().strip()
        if old and typed and typed != old:
            taken = [camera.name for camera in home.cameras if camera.name != old]
            self._selected = unused_name(typed, [*taken, "Phone"])
            self._document.edit("Rename camera", home.with_camera(old, name=self._selected))
        self._show_selected()

    def _remove(self) -> None:
        if self._selected:
            self._document.edit("Remove camera", self._document.home.without_camera(self._selected))

    def _ask_for_capture(self) -> None:
        """A second click, while it waits for the room to empty, captures regardless."""
        insists, self._capturing = self._capturing == self._selected, self._selected
        self._try_capture(even_with_people=insists)

    def _stop_waiting(self) -> None:
        self._capturing = None

    def _try_capture(self, *, even_with_people: bool = False) -> None:
        worker = self._workspace.camera(self._capturing)
        room = worker.recent_room(even_with_people=even_with_people) if worker else None
        if worker and room:
            self._capturing, self._captured_at = None, time.monotonic()
            self._workspace.tasks.run(
                f"capture {worker.name}",
                lambda: capture(self._document.folder, room),
                lambda changes: self._document.edit(
                    "Capture the empty room",
                    self._document.home.with_camera(worker.name, **changes),
                ),
            )

    def _show_home(self) -> None:
        home, tab = self._document.home, self._tab
        names = [camera.name for camera in home.cameras]
        if self._selected not in names:
            self._selected = names[-1] if names else None
        tab.patient.show_home(home)
        marks = ("✓" if self._workspace.plan.has_capture(one) else "○" for one in home.cameras)
        lines = [
            f"{mark}  {c.name}  ·  {describe(c.device)}"
            for mark, c in zip(marks, home.cameras, strict=True)
        ]
        tab.show_cameras(lines, names.index(self._selected) if self._selected else -1)
        tab.add.setEnabled(len(names) < MAX_CAMERAS)
        tab.phone.setText(describe(home.phone) if home.phone else "None yet")
        tab.pair.setVisible(home.phone is not None and home.phone.kind in NEEDS_PAIRING)
        self._show_selected()

    def _show_selected(self) -> None:
        tab = self._tab
        with silenced(tab.name):
            tab.name.setText(self._selected or "")
            tab.name.setEnabled(self._selected is not None)
        tab.remove.setEnabled(self._selected is not None)
        tab.pose.show_pose(None)
        tab.advice.clear()
        self._aims: list[tuple[float, ...]] = []
        self._next_aim_at = 0.0

    def _tick(self) -> None:
        self._try_capture()
        session, is_visible = self._workspace.session, self._tab.isVisible()
        for worker in session.cameras.values() if session else ():
            worker.wants_foreground = is_visible and worker.name == self._selected
        if is_visible:
            for feed in self._feeds:
                feed.refresh(self._selected)
            self._show_capture(self._document.home.camera(self._selected))
            self._measure_aim()

    def _show_capture(self, camera: HomeCamera | None) -> None:
        worker = self._workspace.camera(self._selected)
        picture = worker.picture if worker else None
        saving = self._workspace.tasks.is_busy(f"capture {self._selected}")
        waiting = camera is not None and self._capturing == camera.name
        text, role = "Step out of view first.", "quiet"
        if saving or waiting:
            text, role = (
                "Finding the floor…" if saving else "Waiting for the room to empty…",
                "caution",
            )
        elif picture and picture.sighting.camera_moved:
            text, role = "The camera has moved since. Capture again.", "alert"
        elif camera and self._workspace.plan.has_capture(camera):
            text, role = (
                "✓ Captured" + " just now" * (time.monotonic() - self._captured_at < 5),
                "good",
            )
        show_text(self._tab.capture_state, text, role)
        self._tab.capture.setText("Capture anyway" if waiting else "Capture the empty room")
        self._tab.cancel.setVisible(waiting)
        self._tab.capture.setEnabled(picture is not None and not saving)

    def _measure_aim(self) -> None:
        worker = self._workspace.camera(self._selected)
        if worker and worker.picture and time.monotonic() >= self._next_aim_at:
            self._next_aim_at = time.monotonic() + _AIM_EVERY_S
            work = partial(_aim, worker.picture.frame.depth_mm, worker.picture.intrinsics)
            self._workspace.tasks.run("aim", work, lambda aim: self._show_aim(worker.name, *aim))

    def _show_aim(self, name: str, pose: CameraPose | None, advice: str | None) -> None:
        if name == self._selected:
            # One frame of a real camera is good to a degree or so; the eye wants it steadier.
            self._aims = [*self._aims[-4:], astuple(pose)] if pose else []
            self._tab.pose.show_pose(CameraPose(*np.median(self._aims, axis=0)) if pose else None)
            show_text(self._tab.advice, advice or "✓ Well aimed", "caution" if advice else "good")


def _aim(depth_mm: Array, intrinsics: Intrinsics) -> tuple[CameraPose | None, str | None]:
    floor = find_floor(depth_mm, intrinsics)
    return floor.pose if floor else None, aiming_advice(floor, intrinsics)


def _foreground(picture: Picture) -> Array | None:
    if picture.foreground is None:
        return None
    return np.array([(24, 28, 34), (120, 180, 255)], np.uint8)[picture.foreground.view(np.uint8)]
