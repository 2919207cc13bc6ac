"""The map widget: pans, zooms, paints the home, and hands the left button to a tool."""

from collections.abc import Callable
from typing import cast

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from core.arrays import Array
from core.scene.zones import Point
from core.storage.home import Home
from core.storage.plan import Plan
from widgets import painting
from widgets.map import layers
from widgets.map.viewport import Viewport
from widgets.theme import theme

GRAB_PX = 9


def is_undo(event: QKeyEvent) -> bool:
    return event.matches(QKeySequence.StandardKey.Undo)


class Tool:
    """Does nothing, which lets the left button pan. Points are in metres."""

    cursor = Qt.CursorShape.ArrowCursor

    @property
    def has_draft(self) -> bool:
        """Then Undo comes to it as a key."""
        return False

    def press(self, point: Point, view: Viewport) -> bool:
        """Whether it takes this drag."""
        return False

    def drag(self, point: Point) -> None: ...

    def release(self, point: Point) -> None: ...

    def hover(self, point: Point) -> None: ...

    def double_click(self, point: Point, view: Viewport) -> None:
        self.press(point, view)
        self.release(point)

    def key(self, event: QKeyEvent, middle: Point) -> bool:
        return False

    def cancel(self) -> None: ...

    def paint(self, painter: QPainter, view: Viewport) -> None: ...


class MapCanvas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.home, self.plan = Home(), Plan()
        self.view = Viewport(QPointF())
        self.tool = Tool()
        self.shows_zones = self.shows_zone_names = True
        self.overlay: Callable[[QPainter, Viewport], None] = lambda painter, view: None
        self.also_fit_m: Array = np.empty((0, 2))
        self._follows_plan = True
        self._panning_from: QPointF | None = None
        self._dragging = False
        self.setMinimumSize(200, 160)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)

    def show_home(self, home: Home, plan: Plan) -> None:
        new_cameras = plan.cameras.keys() != self.plan.cameras.keys()
        self.home, self.plan = home, plan
        if self._follows_plan or new_cameras:
            self.fit()
        self.update()

    def set_tool(self, tool: Tool) -> None:
        self.tool.cancel()
        self.tool, self._dragging = tool, False
        self.setCursor(tool.cursor)
        self.update()

    def fit(self) -> None:
        points_m = [(at.x_m, at.y_m) for at in self.home.placements.values()] or [(0.0, 0.0)]
        left, near, right, far = self.plan.grid.bounds_m if self.plan.grid else (-3, 0, 3, 6)
        corners_m = np.vstack(
            [
                points_m,
                (left, near),
                (right, far),
                self.also_fit_m,
                *(zone.outline_m for zone in self.home.zones),
            ]
        )
        self.view.fit(corners_m, self.width(), self.height())
        self._follows_plan = True
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting.smooth_painter(self) as painter:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme().map_unknown))
            painter.drawRoundedRect(QRectF(self.rect()), 6, 6)
            if self.plan.grid:
                layers.draw_grid(painter, self.view, self.plan.grid)
                layers.draw_scale_bar(painter, self.view)
            elif not self.home.zones:
                painting.draw_placeholder(painter, "The map appears once a camera has its floor.")
            zones = self.home.zones if self.shows_zones else ()
            for zone in zones:
                layers.draw_zone(painter, self.view, zone)
            for name, placement in self.home.placements.items():
                if name in self.plan.cameras:
                    layers.draw_camera(painter, self.view, name, placement, theme().quiet)
            self.overlay(painter, self.view)
            self.tool.paint(painter, self.view)
            for zone in zones if self.shows_zone_names else ():
                layers.draw_zone_name(painter, self.view, zone)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._follows_plan:
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(1.0015 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._follows_plan = False  # the map must not shift under the researcher's hand
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._dragging = is_left and self.tool.press(self._at(event), self.view)
        self._panning_from = None if self._dragging else event.position()
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            self.view.origin_px += event.position() - self._panning_from
            self._panning_from = event.position()
        elif self._dragging:
            self.tool.drag(self._at(event))
        else:
            self.tool.hover(self._at(event))
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        was_dragging, self._dragging, self._panning_from = self._dragging, False, None
        if was_dragging:
            self.tool.release(self._at(event))
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.tool.double_click(self._at(event), self.view)
        self.update()

    def event(self, event: QEvent) -> bool:
        is_offer = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if is_offer and self.tool.has_draft and is_undo(cast(QKeyEvent, event)):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        middle = QRectF(self.rect()).center()
        if event.key() == Qt.Key.Key_Escape:
            self._dragging = False
            self.tool.cancel()
        elif event.text() in ("+", "=", "-"):
            self._zoom(0.8 if event.text() == "-" else 1.25, middle)
        elif event.key() == Qt.Key.Key_Home:
            self.fit()
        elif not self.tool.key(event, self.view.metres(middle)):
            super().keyPressEvent(event)
        self.update()

    def _zoom(self, factor: float, around: QPointF) -> None:
        self._follows_plan = False
        self.view.zoom(factor, around)
        self.update()

    def _at(self, event: QMouseEvent) -> Point:
        return self.view.metres(event.position())
