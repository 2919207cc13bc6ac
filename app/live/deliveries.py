"""The rate, delay and gaps of what a sensor has lately delivered."""

from collections import deque
from typing import NamedTuple

SILENT_AFTER_S = 2.0
"""A sensor that has delivered nothing for this long is down."""
_RATE_OVER_S = 2.0
"""The rate is the mean over this much capture time."""
_SLOWEST_HZ = 10
"""A batch is no gap if its samples, taken at this rate, would fill the time since the last."""
_MAX_KEPT = 500


class _Delivery(NamedTuple):
    captured_s: float
    size: int


class Deliveries:
    """`add` is for the sensor's thread, and the rest for any."""

    def __init__(self) -> None:
        self.delay_s = 0.0
        """From the newest delivery's capture to its arrival."""
        self.gaps = 0
        self._recent: deque[_Delivery] = deque(maxlen=_MAX_KEPT)

    def add(self, captured_s: float, arrived_s: float, count: int) -> None:
        """`count` frames or samples, the last of them captured at `captured_s`."""
        recent = self._recent
        if recent and captured_s - recent[-1].captured_s > SILENT_AFTER_S + count / _SLOWEST_HZ:
            self.gaps += 1
            recent.clear()
        recent.append(_Delivery(captured_s, count))
        while len(recent) > 2 and captured_s - recent[0].captured_s > _RATE_OVER_S:
            recent.popleft()
        self.delay_s = max(arrived_s - captured_s, 0.0)

    def rate_hz(self, min_span_s: float = 0.0) -> float:
        """Frames or samples a second. Zero until they span more than `min_span_s`."""
        recent = list(self._recent.copy())
        span_s = recent[-1].captured_s - recent[0].captured_s if recent else 0.0
        if span_s <= min_span_s:
            return 0.0
        return sum(delivery.size for delivery in recent[1:]) / span_s
