"""The Map tab's tools: brush and eraser, ruler, and placing a camera."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from core.scene.home_map import Stroke
from core.scene.occupancy import Cell, OccupancyMap
from core.scene.pose import Placement
from core.scene.zones import Point, wrap_deg
from widgets import painting
from widgets.map import layers
from widgets.map.canvas import GRAB_PX, Tool
from widgets.map.viewport import Viewport
from widgets.theme import pen, theme


class Brush(Tool):
    cursor = Qt.CursorShape.CrossCursor

    def __init__(
        self, width_m: Callable[[], float], done: Callable[[Stroke], object], *, occupied: bool
    ) -> None:
        self._width_m, self._done, self._occupied = width_m, done, occupied
        self._points: list[Point] = []
        self._pointer: Point | None = None

    def press(self, point: Point, view: Viewport) -> bool:
        self._points = [point]
        return True

    def drag(self, point: Point) -> None:
        self._pointer = point
        if math.dist(point, self._points[-1]) > 0.02:
            self._points.append(point)

    def release(self, point: Point) -> None:
        self.drag(point)
        points, self._points = tuple(self._points), []
        self._done(Stroke(points, self._width_m(), self._occupied))

    def hover(self, point: Point) -> None:
        self._pointer = point

    def cancel(self) -> None:
        self._points, self._pointer = [], None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        width_px = self._width_m() * view.px_per_m
        if self._points:
            painter.setPen(
                pen(theme().map_occupied if self._occupied else theme().map_free, width_px)
            )
            painter.drawPolyline(painting.polygon(view.pixels(np.array(self._points))))
        if self._pointer:
            painter.setPen(pen(theme().accent, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(view.point(*self._pointer), width_px / 2, width_px / 2)


class Ruler(Tool):
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self) -> None:
        self._ends: tuple[Point, Point] | None = None

    @property
    def length_m(self) -> float | None:
        return math.dist(*self._ends) if self._ends else None

    def press(self, point: Point, view: Viewport) -> bool:
        self._ends = point, point
        return True

    def drag(self, point: Point) -> None:
        self._ends = self._ends and (self._ends[0], point)

    release = drag

    def cancel(self) -> None:
        self._ends = None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if self._ends:
            start, end = (view.point(*point) for point in self._ends)
            painter.setPen(pen(theme().accent, 2))
            painter.drawLine(start, end)
            for point in (start, end):
                layers.draw_handle(painter, point, rounded=True)
            middle = (start + end) / 2
            middle.setY(middle.y() - 16)
            painting.draw_tag(painter, middle, f"{self.length_m:.2f} m", theme().button)


class CameraMover(Tool):
    """Drag a camera's own map to move it, or the knob ahead of the camera to turn it."""

    _KNOB_M = np.array([0.0, 1.2])

    def __init__(self, done: Callable[[Placement], object]) -> None:
        self.shown: tuple[str, OccupancyMap, Placement] | None = None
        self._done = done
        self._grip: Point | None = None
        self._turning = False
        self._preview: Placement | None = None

    def press(self, point: Point, view: Viewport) -> bool:
        if self.shown is None:
            return False
        _, grid, at = self.shown
        reach_m = GRAB_PX / view.px_per_m
        self._turning = math.dist(point, at.to_home(self._KNOB_M)) < 1.5 * reach_m
        on_map = grid.at(*at.from_home(np.array(point))) is not Cell.UNKNOWN
        on_camera = math.dist(point, (at.x_m, at.y_m)) < 2 * reach_m
        self._grip = point if self._turning or on_map or on_camera else None
        return self._grip is not None

    def drag(self, point: Point) -> None:
        if self.shown is None or self._grip is None or point == self._grip:
            return
        at = self.shown[2]
        if self._turning:
            bearing_deg = math.degrees(math.atan2(point[1] - at.y_m, point[0] - at.x_m))
            self._preview = replace(at, yaw_deg=wrap_deg(round(bearing_deg - 90, 1)))
        else:
            x_m, y_m = at.x_m + point[0] - self._grip[0], at.y_m + point[1] - self._grip[1]
            self._preview = replace(at, x_m=round(x_m, 3), y_m=round(y_m, 3))

    def release(self, point: Point) -> None:
        self.drag(point)
        placement = self._preview
        self.cancel()
        if placement:
            self._done(placement)

    def cancel(self) -> None:
        self._grip = self._preview = None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if self.shown:
            name, grid, at = self.shown
            at = self._preview or at
            layers.draw_grid(painter, view, grid, at)
            knob = view.point(*at.to_home(self._KNOB_M))
            painter.setPen(pen(theme().accent, 1.5, dashed=True))
            painter.drawLine(view.point(at.x_m, at.y_m), knob)
            layers.draw_handle(painter, knob, rounded=True)
            layers.draw_camera(painter, view, name, at, theme().accent)
