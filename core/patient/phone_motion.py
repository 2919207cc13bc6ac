"""How the phone has turned and bounced in the last seconds, whichever way it is worn."""

from enum import StrEnum

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import VQF

from core.arrays import Array
from core.sensors.resampling import LAG_S, RATE_HZ, Run

_KEPT_TICKS = 8 * RATE_HZ
_YAW, _LIFT, _TILT_RATE, _COMPASS = range(4)


class Mounting(StrEnum):
    """Upright, with the screen facing away from the body."""

    LEFT_HIP = "left_hip"
    RIGHT_HIP = "right_hip"
    FRONT = "front"
    BACK = "back"


_FORWARD = {
    Mounting.LEFT_HIP: (-1.0, 0.0, 0.0),
    Mounting.RIGHT_HIP: (1.0, 0.0, 0.0),
    Mounting.FRONT: (0.0, 0.0, 1.0),
    Mounting.BACK: (0.0, 0.0, -1.0),
}
"""In the phone's axes: x to the screen's right, y to its top, z out of it."""


class PhoneMotion:
    """Orientation is by VQF (Laidig and Seel, 2023), which also tracks the gyroscope's bias."""

    def __init__(self) -> None:
        self.mounting = Mounting.LEFT_HIP
        self._filter = VQF(1 / RATE_HZ)
        self._yaw_deg = 0.0
        self._time_s, self._rows = np.empty(0), np.empty((0, 4))

    def push(self, run: Run) -> None:
        if run.gap_s:
            self._time_s, self._rows = self._time_s[:0], self._rows[:0]
        if len(run.channels):
            time_s = (run.first_tick + np.arange(len(run.channels))) / RATE_HZ - LAG_S
            self._time_s = np.concatenate([self._time_s[-_KEPT_TICKS:], time_s])
            self._rows = np.concatenate([self._rows[-_KEPT_TICKS:], self._measure(run.channels)])

    def covers(self, start_s: float, end_s: float) -> bool:
        return len(self._time_s) > 0 and self._time_s[0] <= start_s and end_s <= self._time_s[-1]

    def yaw_deg(self, time_s: float) -> float | None:
        """The turning about the vertical since some arbitrary moment. None without a gyroscope."""
        return self._at(time_s, _YAW)

    def compass_deg(self, time_s: float) -> float | None:
        """Where the wearer faces, counter-clockwise from magnetic east, if `mounting` is true."""
        return self._at(time_s, _COMPASS)

    def lift(self, start_s: float, end_s: float) -> tuple[Array, Array]:
        """Times, and the size of the acceleration: gravity plus the upward part, near enough."""
        rows = slice(*np.searchsorted(self._time_s, (start_s, end_s)))
        return self._time_s[rows], self._rows[rows, _LIFT]

    def tilt_rate_rad_s(self, start_s: float, end_s: float) -> float:
        rates = self._rows[slice(*np.searchsorted(self._time_s, (start_s, end_s))), _TILT_RATE]
        return float(np.nan_to_num(rates.mean())) if len(rates) else 0.0

    def _at(self, time_s: float, column: int) -> float | None:
        """The newest value stands in for the next third of a second."""
        row = int(np.searchsorted(self._time_s, time_s, "right")) - 1
        if row < 0 or time_s - self._time_s[row] > 0.35 or np.isnan(self._rows[row, column]):
            return None
        return float(self._rows[row, column])

    def _measure(self, channels: Array) -> Array:
        rows = np.full((len(channels), 4), np.nan)
        rows[:, _LIFT] = np.linalg.norm(channels[:, :3], axis=1)
        turning = np.isfinite(channels[:, 3:6]).all(axis=1)
        if turning.any():
            rows[turning] = self._orient(channels[turning], rows[turning])
        return rows

    def _orient(self, channels: Array, rows: Array) -> Array:
        acc, gyr, mag = (np.ascontiguousarray(part) for part in np.hsplit(channels, 3))
        has_field = np.isfinite(mag).all(axis=1)
        out = self._filter.updateBatch(gyr, acc, np.where(has_field[:, None], mag, 0.0))
        w, x, y, z = out["quat6D"].T
        up = np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
        gyr = gyr - out["bias"]
        about_up = (gyr * up).sum(axis=1)
        rows[:, _YAW] = np.cumsum(np.append(self._yaw_deg, np.degrees(about_up) / RATE_HZ))[1:]
        self._yaw_deg = float(rows[-1, _YAW])
        rows[:, _TILT_RATE] = np.linalg.norm(gyr - up * about_up[:, None], axis=1)
        if has_field.any():
            turn = Rotation.from_quat(out["quat9D"][has_field], scalar_first=True)
            east, north, _ = turn.apply(np.array(_FORWARD[self.mounting])).T
            rows[has_field, _COMPASS] = np.degrees(np.arctan2(north, east))
        return rows
