"""The room's points with the candidate floors on them: in 3D, or flat as the camera sees them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from core.arrays import Array
from core.scene.orbit import Orbit, orbit_lens
from core.scene.pose import CameraPose
from core.sensors.camera import Intrinsics, clip_to_front
from widgets import painting
from widgets.theme import pen, theme, tint

_CHOSEN, _OTHER, _AREA = "#17a558", "#e8890c", "#3d8bfd"


@dataclass(frozen=True, eq=False)
class Cloud:
    """Every point is in the floor frame of `pose`."""

    pose: CameraPose
    intrinsics: Intrinsics
    depth_mm: Array
    points_m: Array
    hulls_m: Sequence[Array]
    chosen: int | None
    frustum_m: Array
    tracking_area_m: Array


class CloudView(QWidget):
    view_changed = Signal()
    """It needs a new rendering for `orbit` and its size."""
    picked = Signal(object)
    """The clicked point of the cloud, in the camera frame."""

    def __init__(self) -> None:
        super().__init__()
        self.orbit = Orbit()
        self.cloud: Cloud | None = None
        self.placeholder = ""
        self.rendering: tuple[QImage, Orbit] | None = None
        """Without one, the flat view is shown."""
        self._flat = QImage()
        self._pressed_at = self._last_at = QPointF()
        self.setMinimumSize(300, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_cloud(self, cloud: Cloud | None, placeholder: str = "") -> None:
        self.cloud, self.placeholder = cloud, placeholder
        if cloud:
            grey = np.where(cloud.depth_mm > 0, 255 - np.minimum(cloud.depth_mm // 32, 215), 0)
            self._flat = painting.to_image(np.dstack([grey.astype(np.uint8)] * 3))
        self.update()

    def show_rendering(self, rgb: Array | None, orbit: Orbit) -> None:
        self.rendering = None if rgb is None else (painting.to_image(rgb), orbit)
        self.update()

    def on_screen(self, points_m: Array) -> Array:
        to_view, project = self._projection()
        return project(to_view(points_m))

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting.smooth_painter(self) as painter:
            painter.fillRect(self.rect(), theme().map_unknown)
            if self.cloud is None:
                painting.draw_placeholder(painter, self.placeholder)
                return
            image = self.rendering[0] if self.rendering else self._flat
            painter.setClipRect(self._frame())
            painter.drawImage(self._frame(), image)
            self._draw_outline(painter, self.cloud.tracking_area_m, _AREA, 0.08, dashed=True)
            for index, hull_m in enumerate(self.cloud.hulls_m):
                chosen = index == self.cloud.chosen
                name = "Floor" if chosen else str(index + 1)
                self._draw_outline(painter, hull_m, _CHOSEN if chosen else _OTHER, 0.22, name)
            if self.rendering:
                self._draw_frustum(painter, self.cloud)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view_changed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._move_to(self.orbit.zoomed(1.0012 ** event.angleDelta().y()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._last_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step, self._last_at = event.position() - self._last_at, event.position()
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._move_to(self.orbit.turned(-0.3 * step.x(), 0.3 * step.y()))
        else:
            scale = 0.6 / self.height()
            self._move_to(self.orbit.panned(scale * step.x(), scale * step.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = (event.position() - self._pressed_at).manhattanLength() < 4
        if self.cloud is None or not is_click or event.button() != Qt.MouseButton.LeftButton:
            return
        to_view, project = self._projection()
        points = to_view(self.cloud.points_m)
        miss_px = np.linalg.norm(project(points) - event.position().toTuple(), axis=1)
        near = np.flatnonzero((miss_px < 6) & (points[:, 2] > 0))
        if len(near):
            nearest = near[points[near, 2].argmin()]
            self.picked.emit(self.cloud.pose.to_camera(self.cloud.points_m[nearest]))

    def _move_to(self, orbit: Orbit) -> None:
        if self.rendering:
            self.orbit = orbit
            self.view_changed.emit()

    def _frame(self) -> QRectF:
        image = self.rendering[0] if self.rendering else self._flat
        return painting.fitted(QSizeF(image.size()), QRectF(self.rect()))

    def _projection(self) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
        """From the floor frame to the viewer's, and from there to the widget's pixels."""
        assert self.cloud is not None
        to_view: Callable[[Array], Array] = self.cloud.pose.to_camera
        lens, frame = self.cloud.intrinsics, self._frame()
        if self.rendering:
            image, orbit = self.rendering
            to_view, lens = orbit.to_view, orbit_lens(image.width(), image.height())
        scale = frame.width() / lens.width
        return to_view, lambda points: lens.project(points) * scale + frame.topLeft().toTuple()

    def _draw_outline(
        self,
        painter: QPainter,
        outline_m: Array,
        colour: str,
        opacity: float,
        name: str = "",
        *,
        dashed: bool = False,
    ) -> None:
        to_view, project = self._projection()
        outline_px = project(clip_to_front(to_view(outline_m)))
        if len(outline_px) > 2:
            painter.setPen(pen(colour, 2, dashed=dashed))
            painter.setBrush(tint(colour, opacity))
            shape = painting.polygon(outline_px)
            painter.drawPolygon(shape)
            if name:
                painting.draw_tag(
                    painter, shape.boundingRect().center(), name, tint(colour, 1).darker(125)
                )

    def _draw_frustum(self, painter: QPainter, cloud: Cloud) -> None:
        lens_m = np.array([0, 0, cloud.pose.height_m])
        for index in range(4):
            side_m = np.array([lens_m, cloud.frustum_m[index - 1], cloud.frustum_m[index]])
            self._draw_outline(painter, side_m, theme().quiet, 0.04)
        self._draw_outline(
            painter, np.array([lens_m, lens_m * 0, lens_m]), theme().quiet, 0, dashed=True
        )
        x, y = self.on_screen(lens_m)
        painting.draw_tag(painter, QPointF(x, y - 16), "Camera", "#4a5563")
