"""Which part of the floor a map shows."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF

from core.arrays import Array
from core.scene.pose import HOME_REACH_M


@dataclass
class Viewport:
    """x runs to the right and y upwards."""

    origin_px: QPointF
    px_per_m: float = 60.0

    def pixels(self, points_m: Array) -> Array:
        return points_m * (self.px_per_m, -self.px_per_m) + self.origin_px.toTuple()

    def point(self, x_m: float, y_m: float) -> QPointF:
        return self.origin_px + QPointF(x_m, -y_m) * self.px_per_m

    def metres(self, point: QPointF) -> tuple[float, float]:
        """To the millimetre, and well within a home's reach."""
        offset = (point - self.origin_px) / self.px_per_m
        limit_m = HOME_REACH_M / 3
        x_m, y_m = np.clip([offset.x(), -offset.y()], -limit_m, limit_m).round(3).tolist()
        return x_m, y_m

    def fit(self, points_m: Array, width: int, height: int) -> None:
        low, high = points_m.min(axis=0), points_m.max(axis=0)
        size_m = np.maximum(high - low, 2.0) + 0.7
        self.px_per_m = max(float(min(width / size_m[0], height / size_m[1])), 1.0)
        x_m, y_m = (low + high) / 2
        self.origin_px = QPointF(width / 2, height / 2) - QPointF(x_m, -y_m) * self.px_per_m

    def zoom(self, factor: float, around: QPointF) -> None:
        factor = min(max(self.px_per_m * factor, 15), 800) / self.px_per_m
        self.px_per_m *= factor
        self.origin_px = around + (self.origin_px - around) * factor
