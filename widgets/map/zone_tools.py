"""Drawing zones, and moving, resizing and turning them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter

from core.scene.zones import MIN_SIZE_M, Point, Shape, Zone, ZoneKind, draw_zone
from widgets import painting
from widgets.map import layers
from widgets.map.canvas import GRAB_PX, Tool, is_undo
from widgets.map.viewport import Viewport
from widgets.theme import pen, theme

_Reshape = Callable[[Point], Zone]
_ARROWS: dict[int, Point] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class ZoneDrawer(Tool):
    """Drag out a rectangle or an ellipse, or click a polygon's corners. Enter also draws."""

    cursor = Qt.CursorShape.CrossCursor

    def __init__(
        self, shape: Shape, kind: Callable[[], ZoneKind], done: Callable[[Zone], object]
    ) -> None:
        self._shape, self._kind, self._done = shape, kind, done
        self._points: list[Point] = []
        self._pointer: Point = (0.0, 0.0)

    @property
    def has_draft(self) -> bool:
        return bool(self._points)

    def press(self, point: Point, view: Viewport) -> bool:
        self._pointer = point
        reach_m = GRAB_PX / view.px_per_m
        if len(self._points) >= 3 and math.dist(point, self._points[0]) < reach_m:
            self._finish()
        elif not self._points or math.dist(point, self._points[-1]) > reach_m:
            self._points.append(point)
        return True

    def drag(self, point: Point) -> None:
        self._pointer = point

    hover = drag

    def release(self, point: Point) -> None:
        if self._shape is not Shape.POLYGON and self._points:
            if math.dist(point, self._points[0]) < MIN_SIZE_M:
                self._points = self._metre_wide(point)
            self._points.append(point)
            self._finish()

    def double_click(self, point: Point, view: Viewport) -> None:
        self.press(point, view)
        if len(self._points) >= 3:
            self._finish()

    def key(self, event: QKeyEvent, middle: Point) -> bool:
        if event.key() in _ENTER:
            self._points = self._points or self._metre_wide(middle)
            if len(self._points) >= 3:
                self._finish()
        elif event.key() == Qt.Key.Key_Backspace or is_undo(event):
            self._points = self._points[:-1]
        else:
            return False
        return True

    def cancel(self) -> None:
        self._points = []

    def paint(self, painter: QPainter, view: Viewport) -> None:
        points = [*self._points, self._pointer]
        if self._points and self._shape is not Shape.POLYGON:
            zone = self._zone(points)
            layers.draw_zone(painter, view, zone, strong=True)
            layers.draw_zone_name(painter, view, zone, f"{zone.width_m:.2f} × {zone.depth_m:.2f} m")
        elif self._points:
            painter.setPen(pen(painting.ZONE_COLOURS[self._kind()], 2))
            painter.drawPolyline(painting.polygon(view.pixels(np.array(points))))
            for point in self._points:
                layers.draw_handle(painter, view.point(*point), rounded=True)

    @staticmethod
    def _metre_wide(middle: Point) -> list[Point]:
        x_m, y_m = middle
        return [
            (x_m + dx, y_m + dy) for dx, dy in ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5))
        ]

    def _zone(self, points: Sequence[Point]) -> Zone:
        return draw_zone(self._kind().label, self._kind(), self._shape, points)

    def _finish(self) -> None:
        points, self._points = self._points, []
        self._done(self._zone(points))


class ZoneEditor(QObject, Tool):
    """Paints the zones itself, so that one being dragged is shown only where it is going."""

    picked = Signal(object)
    """A zone's name, or None."""
    reshaped = Signal(str, Zone, bool)
    """What was done, the new zone, and whether it is one of a run of key presses."""
    accepted = Signal(Zone)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.zones: Sequence[Zone] = ()
        self.suggestions: Sequence[Zone] = ()
        self.selected: Zone | None = None
        self._drag: tuple[str, _Reshape, Point] | None = None
        self._preview: Zone | None = None

    def press(self, point: Point, view: Viewport) -> bool:
        for verb, where, reshape in _handles(self.selected, view) if self.selected else ():
            if math.dist(point, where) * view.px_per_m < GRAB_PX:
                self._drag = verb, reshape, point
                return True
        zone = _zone_at(self.zones, point)
        if zone is None and (suggestion := _zone_at(self.suggestions, point)):
            self.accepted.emit(suggestion)
            return True
        self.picked.emit(zone and zone.name)
        if zone:
            self._drag = "Move", lambda to: zone.moved(to[0] - point[0], to[1] - point[1]), point
        return zone is not None

    def drag(self, point: Point) -> None:
        if self._drag and (self._preview or point != self._drag[2]):
            self._preview = self._drag[1](point)

    def release(self, point: Point) -> None:
        self.drag(point)
        drag, zone = self._drag, self._preview
        self.cancel()
        if drag and zone:
            self.reshaped.emit(drag[0], zone, False)

    def cancel(self) -> None:
        self._drag = self._preview = None

    def key(self, event: QKeyEvent, middle: Point) -> bool:
        zone, held = self.selected, event.modifiers()
        fine = bool(held & Qt.KeyboardModifier.ShiftModifier)
        if zone and event.text() in ("[", "]", "{", "}"):
            turn_deg = {"[": 5, "]": -5, "{": 1, "}": -1}[event.text()]
            self.reshaped.emit("Turn", zone.turned_to(zone.angle_deg + turn_deg), True)
        elif zone and event.key() in _ARROWS:
            dx_m, dy_m = (sign * (0.01 if fine else 0.05) for sign in _ARROWS[event.key()])
            if held & Qt.KeyboardModifier.ControlModifier:
                width_m = round(max(zone.width_m + dx_m, MIN_SIZE_M), 3)
                depth_m = round(max(zone.depth_m + dy_m, MIN_SIZE_M), 3)
                self.reshaped.emit("Resize", replace(zone, width_m=width_m, depth_m=depth_m), True)
            else:
                self.reshaped.emit("Move", zone.moved(dx_m, dy_m), True)
        else:
            return False
        return True

    def paint_zones(self, painter: QPainter, view: Viewport) -> None:
        for zone in self.suggestions:
            layers.draw_zone(painter, view, zone, dashed=True)
            layers.draw_zone_name(painter, view, zone, f"+ {zone.width_m:.2f} m")
        shown = [self._preview or zone if zone == self.selected else zone for zone in self.zones]
        for zone in shown:
            layers.draw_zone(painter, view, zone, strong=zone in (self.selected, self._preview))
        for zone in shown:
            if zone not in (self.selected, self._preview):
                layers.draw_zone_name(painter, view, zone)

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if zone := self._preview or self.selected:
            for verb, where, _ in _handles(zone, view):
                if verb == "Turn":
                    edge = view.point(*_on_box(zone, 0, 0.5))
                    painter.setPen(pen(theme().accent, 1.5))
                    painter.drawLine(edge, view.point(*where))
                layers.draw_handle(painter, view.point(*where), rounded=verb == "Turn")


def _zone_at(zones: Sequence[Zone], point: Point) -> Zone | None:
    under = [zone for zone in zones if zone.distance_m(*point) <= 0.02]
    return min(under, key=lambda zone: zone.width_m * zone.depth_m, default=None)


def _on_box(zone: Zone, across: float, along: float) -> Point:
    x_m, y_m = zone.frame.to_home(np.array([across * zone.width_m, along * zone.depth_m])).tolist()
    return x_m, y_m


def _handles(zone: Zone, view: Viewport) -> Iterator[tuple[str, Point, _Reshape]]:
    """What each handle does, where it is, and the zone that dragging it to a point makes."""
    yield "Turn", _on_box(zone, 0, 0.5 + 26 / view.px_per_m / zone.depth_m), partial(_turned, zone)
    if zone.shape is Shape.POLYGON:
        for index, (x_m, y_m) in enumerate(zone.outline_m.tolist()):
            yield "Reshape", (x_m, y_m), partial(_with_corner, zone, index)
        return
    for across, along in ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)):
        anchor = _on_box(zone, -across, -along)
        yield "Resize", _on_box(zone, across, along), partial(_stretched, zone, anchor)


def _turned(zone: Zone, point: Point) -> Zone:
    bearing_deg = math.degrees(math.atan2(point[1] - zone.y_m, point[0] - zone.x_m))
    return zone.turned_to(round(bearing_deg - 90))


def _stretched(zone: Zone, anchor: Point, point: Point) -> Zone:
    return zone.around([anchor, point])


def _with_corner(zone: Zone, index: int, point: Point) -> Zone:
    corners_m = zone.outline_m.copy()
    corners_m[index] = point
    return zone.around(corners_m)
