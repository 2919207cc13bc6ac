"""The room's points with the candidate floors on them: in 3D, or flat as the camera sees them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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

_FLOOR_COLOUR = "#17a558"
_SURFACE_COLOUR = "#e8890c"
_AREA_COLOUR = "#3d8bfd"
_MM_PER_GREY_LEVEL = 32
_DARKEST_GREY = 40
"""Far points get no darker than this, so that they differ from the black of unknown depth."""
_ZOOM_PER_WHEEL_UNIT = 1.0012
"""The factor for an eighth of a degree, of which a mouse wheel's notch has 120."""
_TURN_DEG_PER_PX = 0.3
_PAN_PER_HEIGHT = 0.6
"""A drag over the widget's whole height pans by this share of the viewing distance."""
_MIN_DRAG_PX = 4
"""A press that moves less than this is a click."""
_PICK_RADIUS_PX = 6
"""A click picks the frontmost of the points that are drawn within this of it."""
_MIN_CORNERS = 3


@dataclass(frozen=True, eq=False)
class Cloud:
    """What one camera sees of the empty room. Every point is in the floor frame of `pose`."""

    pose: CameraPose
    intrinsics: Intrinsics
    depth_mm: Array
    points_m: Array
    hulls_m: Sequence[Array]
    """The outline of each level surface."""
    chosen: int | None
    """Which of them is taken for the floor."""
    frustum_m: Array
    tracking_area_m: Array


class Rendering(NamedTuple):
    """A 3D picture of the cloud, and the viewpoint that it was made from."""

    image: QImage
    orbit: Orbit


class CloudView(QWidget):
    """Draws the surfaces over a rendering that is made elsewhere. Dragging turns or pans it."""

    view_changed = Signal()
    """It needs a new rendering for `orbit` and its size."""
    picked = Signal(object)
    """The clicked point of the cloud, in the camera frame."""

    def __init__(self) -> None:
        super().__init__()
        self.orbit = Orbit()
        self.cloud: Cloud | None = None
        self.placeholder = ""
        self.rendering: Rendering | None = None
        """Without one, the flat view is shown."""
        self._flat = QImage()
        self._pressed_at = self._last_at = QPointF()
        self.setMinimumSize(300, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_cloud(self, cloud: Cloud | None, placeholder: str = "") -> None:
        self.cloud = cloud
        self.placeholder = placeholder
        if cloud:
            darkness = np.minimum(cloud.depth_mm // _MM_PER_GREY_LEVEL, 255 - _DARKEST_GREY)
            grey = np.where(cloud.depth_mm > 0, 255 - darkness, 0)
            self._flat = painting.to_image(np.dstack([grey.astype(np.uint8)] * 3))
        self.update()

    def show_rendering(self, rgb: Array | None, orbit: Orbit) -> None:
        self.rendering = None if rgb is None else Rendering(painting.to_image(rgb), orbit)
        self.update()

    def on_screen(self, points_m: Array) -> Array:
        """The widget's pixels at which points of the floor frame are drawn."""
        to_view, project = self._projection()
        return project(to_view(points_m))

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting.smooth_painter(self) as painter:
            painter.fillRect(self.rect(), theme().map_unknown)
            if self.cloud is None:
                painting.draw_placeholder(painter, self.placeholder)
                return
            painter.setClipRect(self._frame())
            painter.drawImage(self._frame(), self._image())
            self._draw_outline(painter, self.cloud.tracking_area_m, _AREA_COLOUR, 0.08, dashed=True)
            for index, hull_m in enumerate(self.cloud.hulls_m):
                chosen = index == self.cloud.chosen
                name = "Floor" if chosen else str(index + 1)
                self._draw_outline(
                    painter, hull_m, _FLOOR_COLOUR if chosen else _SURFACE_COLOUR, 0.22, name
                )
            if self.rendering:
                self._draw_frustum(painter, self.cloud)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view_changed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._move_to(self.orbit.zoomed(_ZOOM_PER_WHEEL_UNIT ** event.angleDelta().y()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._last_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step = event.position() - self._last_at
        self._last_at = event.position()
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._move_to(
                self.orbit.turned(-_TURN_DEG_PER_PX * step.x(), _TURN_DEG_PER_PX * step.y())
            )
        else:
            scale = _PAN_PER_HEIGHT / self.height()
            self._move_to(self.orbit.panned(scale * step.x(), scale * step.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = (event.position() - self._pressed_at).manhattanLength() < _MIN_DRAG_PX
        if self.cloud is None or not is_click or event.button() != Qt.MouseButton.LeftButton:
            return
        to_view, project = self._projection()
        points = to_view(self.cloud.points_m)
        miss_px = np.linalg.norm(project(points) - event.position().toTuple(), axis=1)
        depth_m = points[:, 2]
        near = np.flatnonzero((miss_px < _PICK_RADIUS_PX) & (depth_m > 0))
        if len(near):
            nearest = near[depth_m[near].argmin()]
            self.picked.emit(self.cloud.pose.to_camera(self.cloud.points_m[nearest]))

    def _move_to(self, orbit: Orbit) -> None:
        if self.rendering:
            self.orbit = orbit
            self.view_changed.emit()

    def _image(self) -> QImage:
        return self.rendering.image if self.rendering else self._flat

    def _frame(self) -> QRectF:
        """The part of the widget that the image fills."""
        return painting.fitted(QSizeF(self._image().size()), QRectF(self.rect()))

    def _projection(self) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
        """From the floor frame to the viewer's, and from there to the widget's pixels."""
        assert self.cloud is not None
        to_view: Callable[[Array], Array] = self.cloud.pose.to_camera
        lens = self.cloud.intrinsics
        frame = self._frame()
        if self.rendering:
            image, orbit = self.rendering
            to_view = orbit.to_view
            lens = orbit_lens(image.width(), image.height())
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
        if len(outline_px) >= _MIN_CORNERS:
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
        plumb_line_m = np.array([lens_m, np.zeros(3), lens_m])
        self._draw_outline(painter, plumb_line_m, theme().quiet, 0, dashed=True)
        x, y = self.on_screen(lens_m)
        painting.draw_tag(painter, QPointF(x, y - 16), "Camera", "#4a5563")
