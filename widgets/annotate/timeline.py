"""One zoomable time axis for the signals and the tiers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from core.annotation.labels import Label, Span
from widgets.annotate.lanes import Bar, BarLane, Lane, draw_bar, draw_curve, time_text, x_of
from widgets.controls import silenced
from widgets.theme import pen, theme, tint

_NAMES_PX, _RULER_PX, _GRAB_PX = 112, 20, 5
_TICKS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 21600)
_CLOSEST_S = 0.5


@dataclass(frozen=True)
class _Drag:
    fixed_s: float
    label: Label | None
    """Whose other edge is being moved. With none, a stretch of time is being selected."""
    pressed_px: float
    moving_s: float | None = None

    @property
    def span_s(self) -> Span | None:
        if self.moving_s is None:
            return None
        return min(self.fixed_s, self.moving_s), max(self.fixed_s, self.moving_s)


class Timeline(QWidget):
    sought = Signal(float)
    picked = Signal(object, object)
    """A stretch of time or None, and the label there or None."""
    resized = Signal(Label, float, float)

    def __init__(self) -> None:
        super().__init__()
        self.whole_s: Span = (0.0, 1.0)
        self.view_s: Span = (0.0, 1.0)
        self.zero_s = 0.0
        """What the ruler counts from."""
        self.lanes: Sequence[Lane] = ()
        self._now_s = 0.0
        self._selection_s: Span | None = None
        self._chosen: Label | None = None
        self._drag: _Drag | None = None
        self._curves: tuple[object, QPixmap] = None, QPixmap()
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        """In tenths of a second. Whoever lays the timeline out puts this under it."""
        self.scroll_bar.valueChanged.connect(
            lambda to: self.look_at(self.whole_s[0] + to / 10, self.view_s[1] - self.view_s[0])
        )
        self.setMinimumHeight(180)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_lanes(self, lanes: Sequence[Lane], span_s: Span | None, chosen: Label | None) -> None:
        self.lanes, self._selection_s, self._chosen = lanes, span_s, chosen
        self.update()

    def show_time(self, time_s: float) -> None:
        """Turns the page when the playhead leaves it."""
        self._now_s, (start_s, end_s) = time_s, self.view_s
        if not start_s <= time_s <= end_s and not self._drag:
            self.look_at(time_s - 0.2 * (end_s - start_s), end_s - start_s)
        self.update()

    def look_at(self, start_s: float, length_s: float) -> None:
        first_s, last_s = self.whole_s
        length_s = max(min(length_s, last_s - first_s), _CLOSEST_S)
        start_s = max(min(start_s, last_s - length_s), first_s)
        self.view_s = start_s, start_s + length_s
        with silenced(self.scroll_bar):
            self.scroll_bar.setMaximum(round(10 * (last_s - first_s - length_s)))
            self.scroll_bar.setPageStep(round(10 * length_s))
            self.scroll_bar.setValue(round(10 * (start_s - first_s)))
        self.scroll_bar.setVisible(self.scroll_bar.maximum() > 0)
        self.update()

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        about_s, (start_s, end_s) = self._now_s if about_s is None else about_s, self.view_s
        factor = min(factor, (end_s - start_s) / _CLOSEST_S)
        self.look_at(about_s - (about_s - start_s) / factor, (end_s - start_s) / factor)

    def point(self, time_s: float, lane_name: str) -> QPointF:
        rect = next(rect for lane, rect in self._rects() if lane.name == lane_name)
        return QPointF(x_of(time_s, rect, self.view_s), rect.center().y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, (start_s, end_s) = event.angleDelta(), self.view_s
        if turn.x() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.look_at(
                start_s - (turn.x() or turn.y()) / 1200 * (end_s - start_s), end_s - start_s
            )
        else:
            self.zoom(1.3 ** (turn.y() / 120), self._time_at(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if at.x() < _NAMES_PX - _GRAB_PX:
            return
        time_s = self._time_at(at)
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag = self._edge_at(at) or _Drag(time_s, None, at.x())
        if self._drag and self._drag.label:
            self.picked.emit((self._drag.label.start_s, self._drag.label.end_s), self._drag.label)
            return
        bar = next((bar for bar in self._bars_at(at) if bar.start_s <= time_s <= bar.end_s), None)
        if at.y() > _RULER_PX and (bar or self._drag):
            self.picked.emit(bar and (bar.start_s, bar.end_s), bar and bar.label)
        self.sought.emit(time_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, drag = event.position(), self._drag
        if drag is None:
            shapes = Qt.CursorShape
            self.setCursor(shapes.SizeHorCursor if self._edge_at(at) else shapes.ArrowCursor)
        elif drag.span_s or abs(at.x() - drag.pressed_px) > 3:
            self._drag = replace(drag, moving_s=self._time_at(at))
            self.sought.emit(self._time_at(at))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.span_s and drag.label:
            self.resized.emit(drag.label, *drag.span_s)
        elif drag and drag.span_s and event.position().y() > _RULER_PX:
            self.picked.emit(drag.span_s, None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area, dragged_s = self._area(), self._drag and self._drag.span_s
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(area.adjusted(-1, -_RULER_PX, 1, 0))
            if span_s := dragged_s or self._selection_s:
                left, right = (x_of(time_s, area, self.view_s) for time_s in span_s)
                painter.fillRect(
                    QRectF(left, 0, right - left, self.height()), tint(theme().accent, 0.12)
                )
            for lane, rect in self._rects():
                for bar in lane.bars if isinstance(lane, BarLane) else ():
                    chosen = bar.label is not None and bar.label == self._chosen
                    if chosen and dragged_s:
                        bar = replace(bar, start_s=dragged_s[0], end_s=dragged_s[1])
                    if isinstance(lane, BarLane) and self._shows(bar):
                        draw_bar(painter, rect, self.view_s, bar, lane.colour, chosen=chosen)
            x = x_of(self._now_s, area, self.view_s)
            painter.setPen(pen(theme().text, 1.5))
            painter.drawLine(QPointF(x, _RULER_PX - 6), QPointF(x, self.height()))

    def _shows(self, bar: Bar) -> bool:
        return bar.end_s >= self.view_s[0] and bar.start_s <= self.view_s[1]

    def _backdrop(self) -> QPixmap:
        """The ruler, names and curves, which stay as they are while the playhead moves."""
        lanes = [lane.name if isinstance(lane, BarLane) else lane for lane in self.lanes]
        state = lanes, self.view_s, self.size(), theme(), (ratio := self.devicePixelRatioF())
        if state != self._curves[0]:
            image = QPixmap(self.size() * ratio)
            image.setDevicePixelRatio(ratio)
            image.fill(QColor(theme().card))
            with QPainter(image) as painter:
                painter.setFont(self.font())
                self._draw_ruler(painter)
                for lane, rect in self._rects():
                    self._draw_lane(painter, lane, rect)
            self._curves = state, image
        return self._curves[1]

    def _draw_lane(self, painter: QPainter, lane: Lane, rect: QRectF) -> None:
        painter.setClipping(False)
        painter.setPen(pen(theme().line))
        painter.drawLine(QPointF(0, rect.top()), rect.topRight())
        painter.setPen(QColor(theme().quiet))
        name = self.fontMetrics().elidedText(lane.name, Qt.TextElideMode.ElideRight, _NAMES_PX - 6)
        painter.drawText(rect.translated(-_NAMES_PX, 0), Qt.AlignmentFlag.AlignVCenter, name)
        if not isinstance(lane, BarLane):
            painter.setClipRect(rect)
            draw_curve(painter, rect, self.view_s, lane)

    def _draw_ruler(self, painter: QPainter) -> None:
        area, (start_s, end_s) = self._area(), self.view_s
        least_s = 90 * (end_s - start_s) / area.width()
        tick_s = next((one for one in _TICKS_S if one >= least_s), least_s)
        first, last = ((time_s - self.zero_s) / tick_s for time_s in self.view_s)
        for count in range(math.ceil(first), math.floor(last) + 1):
            x = x_of(self.zero_s + count * tick_s, area, self.view_s)
            painter.setPen(pen(tint(theme().line, 0.6)))
            painter.drawLine(QPointF(x, 4), QPointF(x, self.height()))
            painter.setPen(QColor(theme().quiet))
            if x < area.right() - 44:
                painter.drawText(QPointF(x + 4, 14), time_text(count * tick_s, int(tick_s < 1)))

    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_NAMES_PX, _RULER_PX, -2, 0)

    def _rects(self) -> Iterator[tuple[Lane, QRectF]]:
        area = self._area()
        top, total = area.top(), sum(lane.share for lane in self.lanes)
        for lane in self.lanes:
            height = area.height() * lane.share / total
            yield lane, QRectF(area.left(), top, area.width(), height)
            top += height

    def _time_at(self, at: QPointF) -> float:
        area, (start_s, end_s) = self._area(), self.view_s
        return start_s + min(max((at.x() - area.left()) / area.width(), 0), 1) * (end_s - start_s)

    def _bars_at(self, at: QPointF) -> Sequence[Bar]:
        lane = next(
            (one for one, rect in self._rects() if rect.top() <= at.y() < rect.bottom()), None
        )
        return lane.bars if isinstance(lane, BarLane) else ()

    def _edge_at(self, at: QPointF) -> _Drag | None:
        """Where two labels meet, the one that the pointer is inside."""
        edges = [
            (abs(x_of(edge_s, self._area(), self.view_s) + inwards - at.x()), other_s, bar.label)
            for bar in self._bars_at(at)
            for edge_s, other_s, inwards in (
                (bar.start_s, bar.end_s, 1),
                (bar.end_s, bar.start_s, -1),
            )
            if bar.label
        ]
        off_px, other_s, label = min(edges, default=(math.inf, 0.0, None))
        return _Drag(other_s, label, at.x()) if off_px <= _GRAB_PX else None
