"""Notices a phone that goes on sending, but sends the same values every time."""

import numpy as np

from core.arrays import Array
from core.sensors.phone import Samples

PHONE_STUCK = "phone_stuck"
"""The kind of the event, and of the fault."""
STUCK_PROBLEM = "it sends the same values over and over. Restart its app"

_STUCK_AFTER_S = 3.0
"""A working sensor's noise changes some axis well within this."""
_LIVELY_CHANGES = 10
_LIVELY_WITHIN_S = 1.0
"""A signal that changed less often than this before it stopped is a coarse sensor at rest."""
_BROWSER_STEP_M_S2 = 0.1
"""Chrome rounds acceleration to this, which hides the noise of a phone at rest."""
_STEP_TOLERANCE = 1e-3
"""In steps. It allows for values that were stored in single precision."""


class StuckPhoneDetector:
    """Watches the raw acceleration and rotation, since resampling would blur exact repeats."""

    def __init__(self) -> None:
        self._change_times_s: Array = np.empty(0)
        self._change_values: Array = np.empty((0, 6))
        """Acceleration and rotation from each of those times on. No gyroscope gives infinity."""

    def push(self, samples: Samples) -> None:
        """Takes in the next samples. Moments before them can no longer be asked about."""
        values = samples.channels()[:, :6]
        values[np.isnan(values)] = np.inf  # which equals itself, as NaN does not
        earlier = self._change_values[-_LIVELY_CHANGES:]
        last = earlier[-1:] if len(earlier) else np.full((1, 6), np.nan)
        has_changed = (values != np.concatenate([last, values])[:-1]).any(axis=1)
        self._change_values = np.concatenate([earlier, values[has_changed]])
        self._change_times_s = np.concatenate(
            [self._change_times_s[-_LIVELY_CHANGES:], samples.time_s[has_changed]]
        )

    def stuck_since_s(self, time_s: float) -> float | None:
        """When the values last changed, if the phone is stuck at `time_s`."""
        count = int(self._change_times_s.searchsorted(time_s, "right"))
        changes_s = self._change_times_s[:count][-_LIVELY_CHANGES:]
        if count == 0 or time_s - changes_s[-1] < _STUCK_AFTER_S:
            return None
        has_never_changed = count == 1
        was_lively = count >= _LIVELY_CHANGES and changes_s[-1] - changes_s[0] < _LIVELY_WITHIN_S
        has_stopped_dead = has_never_changed or was_lively
        if has_stopped_dead and not _is_rounded_gravity(self._change_values[count - 1]):
            return float(changes_s[-1])
        return None


def _is_rounded_gravity(values: Array) -> bool:
    """Whether a browser could send this from a phone that lies still and has no gyroscope."""
    acc_m_s2, gyr_rad_s = np.split(values, 2)
    steps = acc_m_s2 / _BROWSER_STEP_M_S2
    is_rounded = np.abs(steps - np.rint(steps)).max() < _STEP_TOLERANCE
    return bool(is_rounded and acc_m_s2.any() and np.isinf(gyr_rad_s).all())
