"""One thing that the tracker follows, which may turn out to be a person."""

import math

import numpy as np

from core.tracking.body import describe_body
from core.tracking.detection import Detection
from core.tracking.kalman import PositionFilter
from core.tracking.stature import Stature
from core.tracking.track import Track

_HEIGHT_SMOOTHING_S = 0.08
_COLOUR_SMOOTHING_S = 1.0
_COAST_S = 0.8
_FASTEST_M_S = 3.0
_STIR_M = 0.08
NO_MATCH = 1e6


class Target:
    def __init__(self, detection: Detection, time_s: float, *, beside_person: bool) -> None:
        self.track_id: int | None = None
        """Set once it is taken for a person."""
        self.filter = PositionFilter(detection.position_m, detection.position_sd_m)
        self.detection = detection
        self.height_m = detection.height_m
        self.beside_person = beside_person
        """It appeared next to someone, so it may be something they put down."""
        self.born_s = self.seen_s = self.accounted_s = self.stirred_s = time_s
        self.shapely_s = time_s
        """When it last had an outline that a person can have."""
        self.travelled_m = 0.0
        self.peak_height_m = detection.height_m
        self._origin_m = self._rest_m = detection.position_m
        self._colour = detection.colour
        self._stature = Stature()

    @property
    def was_still(self) -> bool:
        """When last seen."""
        return self.seen_s - self.stirred_s > 1.0

    @property
    def was_leaving(self) -> bool:
        """When last seen, it was moving and mostly beyond the image's side or bottom."""
        left, _, right, bottom = self.detection.box
        at_edge = left < 0.04 or right > 0.96 or bottom > 0.96
        return at_edge and self.detection.area_m2 < 0.2 and not self.was_still

    def predict(self, time_s: float, elapsed_s: float) -> None:
        self.filter.predict(min(elapsed_s, _COAST_S))  # no further, after a gap in the frames
        if time_s - elapsed_s - self.seen_s > _COAST_S:
            self.filter.halt()

    def cost(self, detection: Detection, time_s: float) -> float:
        """The negative log likelihood that `detection` is this target, up to a constant."""
        unseen_s = time_s - self.seen_s
        distance_m = math.dist(detection.position_m, self.filter.position_m)
        stride_m = math.dist(detection.position_m, self.detection.position_m)
        # Turning, sitting and partial occlusion move the centre more than a steady walk does.
        variance = self.filter.position_variance + detection.position_sd_m**2 + 0.12**2
        rise_m = detection.height_m - self.height_m
        if (detection.top_cut and rise_m < 0) or (self.detection.top_cut and rise_m > 0):
            rise_m *= 0.2
        if (
            distance_m > min(0.3 + 3 * math.sqrt(variance), 1.8)
            or stride_m > 0.7 + _FASTEST_M_S * unseen_s
            or abs(rise_m) > 0.7 + _FASTEST_M_S * unseen_s
        ):
            return NO_MATCH
        cost = distance_m**2 / (2 * variance) + math.log(variance / 0.12**2)
        cost += 1.5 * math.log1p((rise_m / 0.1) ** 2)
        if self._colour is not None and detection.colour is not None:
            cost += 1.5 * math.log1p((math.dist(self._colour, detection.colour) / 35) ** 2)
        return cost

    def update(self, detection: Detection, time_s: float) -> None:
        unseen_s = time_s - self.seen_s
        self.filter.correct(detection.position_m, detection.position_sd_m)
        if not detection.top_cut or detection.height_m > self.height_m:
            share = 1 - math.exp(-unseen_s / _HEIGHT_SMOOTHING_S)
            self.height_m += share * (detection.height_m - self.height_m)
        if not detection.top_cut and detection.has_head:
            speed_m_s = float(np.hypot(*self.filter.velocity_m_s))
            self._stature.observe(detection.height_m, speed_m_s, min(unseen_s, 0.4))
        if self._colour is None:
            self._colour = detection.colour
        elif detection.colour is not None:
            share = min(0.3, unseen_s / _COLOUR_SMOOTHING_S)
            self._colour = self._colour + share * (detection.colour - self._colour)
        if math.dist(self.filter.position_m, self._rest_m) > _STIR_M:
            self._rest_m, self.stirred_s = self.filter.position_m, time_s
        self.travelled_m = max(self.travelled_m, math.dist(self.filter.position_m, self._origin_m))
        self.peak_height_m = max(self.peak_height_m, detection.height_m)
        if not detection.is_slab:
            self.shapely_s = time_s
        self.detection, self.seen_s, self.accounted_s = detection, time_s, time_s

    def track(self, time_s: float) -> Track:
        assert self.track_id is not None
        x_m, y_m = self.filter.position_m.tolist()
        vx_m_s, vy_m_s = self.filter.velocity_m_s.tolist()
        box, body = (
            (self.detection.box, describe_body(self.detection))
            if self.seen_s == time_s
            else (None, None)
        )
        return Track(
            self.track_id,
            x_m,
            y_m,
            vx_m_s,
            vy_m_s,
            self.height_m,
            self._stature.height_m,
            box,
            body,
        )
