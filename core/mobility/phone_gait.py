"""Walks and turns from the phone, measured once each stretch of movement is over."""

import statistics
from collections import deque
from collections.abc import Iterator

import numpy as np

from core.arrays import Array
from core.mobility.phone_steps import Bout, find_bouts
from core.mobility.records import PHONE, Measurement, Walk
from core.mobility.turns import find_turns
from core.patient.posture import TYPICAL_HEIGHT_M
from core.sensors.resampling import LAG_S, RATE_HZ
from core.sensors.windows import DECISIONS_PER_S, HOP

_REST_HOPS, _LONG_HOPS, _LONGEST_HOPS = 8, 240, 320
_TEMPO_HOPS = 24
_MOVING_M_S2, _TURNING_DEG = 0.2, 2.0
_WALKS_TO_CALIBRATE = 3


class PhoneGait:
    def __init__(self) -> None:
        self.height_m: float | None = None
        self.cadence_per_min: float | None = None
        """Of recent walking, for the cue."""
        self._hops: list[tuple[float, Array, float | None]] = []
        self._rested_hops, self._has_moved = 0, False
        self._cadences: deque[float] = deque(maxlen=12)
        self._seen: deque[Walk] = deque(maxlen=20)
        self._steps: deque[tuple[float, float, float]] = deque(maxlen=400)
        """Each recent step's start, end and length before calibration."""
        self._ratios: deque[float] = deque(maxlen=50)

    def step(
        self, time_s: float, window: Array, yaw_deg: float | None, *, frozen: bool
    ) -> list[Measurement]:
        if not self._hops:
            before = range(_REST_HOPS, 0, -1) if self._rested_hops == 0 else ()
            self._hops = [
                (time_s - n / DECISIONS_PER_S, window[-(n + 1) * HOP : -n * HOP], None)
                for n in before
            ]
        yaw_before = self._hops[-1][2] if self._hops else None
        is_turning = (
            yaw_deg is not None
            and yaw_before is not None
            and abs(yaw_deg - yaw_before) > _TURNING_DEG
        )
        # Trembling is not stepping, but a turn goes on through a freeze.
        acc = np.tile(window.mean(axis=0), (HOP, 1)) if frozen else window[-HOP:]
        self._hops.append((time_s, acc, yaw_deg))
        is_moving = is_turning or window[-2 * HOP :].var(axis=0).sum() > _MOVING_M_S2**2
        self._rested_hops = 0 if is_moving else self._rested_hops + 1
        self._has_moved |= is_moving
        if not self._has_moved:
            del self._hops[:-_REST_HOPS]
        elif len(self._hops) % _TEMPO_HOPS == 0:
            self._note_tempo()
        is_long = len(self._hops) >= (_LONGEST_HOPS if is_turning else _LONG_HOPS)
        return (
            self.finish()
            if self._has_moved and (self._rested_hops >= _REST_HOPS or is_long)
            else []
        )

    def finish(self) -> list[Measurement]:
        hops, has_moved = self._hops, self._has_moved
        self._hops, self._has_moved = [], False
        self._rested_hops += bool(hops)  # so that what was just measured is not taken again
        if not has_moved:
            return []
        zero_s = hops[0][0] - (HOP - 1) / RATE_HZ - LAG_S
        bouts = find_bouts(np.vstack([acc for _, acc, _ in hops]))
        steps_s = zero_s + np.concatenate([[], *(bout.steps_s for bout in bouts)])
        time_s, yaw_deg = (
            np.array([(t - LAG_S, yaw) for t, _, yaw in hops if yaw is not None]).reshape(-1, 2).T
        )
        return [
            *self._walks(bouts, zero_s, time_s, yaw_deg),
            *find_turns(time_s, yaw_deg, steps_s, PHONE),
        ]

    def compare(self, seen: Walk) -> None:
        """A camera's walk, which calibrates the step length."""
        self._seen.append(seen)

    def _note_tempo(self) -> None:
        for bout in find_bouts(np.vstack([acc for _, acc, _ in self._hops[-_TEMPO_HOPS:]])):
            if len(bout.steps_s) > 5 and 60 < 60 / bout.step_time_s < 160:
                self._cadences.append(60 / bout.step_time_s)
                self.cadence_per_min = statistics.median(self._cadences)

    def _walks(
        self, bouts: list[Bout], zero_s: float, time_s: Array, yaw_deg: Array
    ) -> Iterator[Walk]:
        for bout in bouts:
            steps_s, lengths_m = (
                zero_s + bout.steps_s,
                bout.lengths_m(self.height_m or TYPICAL_HEIGHT_M),
            )
            if len(time_s):
                lengths_m *= _ground_share(np.interp(steps_s, time_s, yaw_deg))
            self._steps.extend(zip(steps_s[:-1], steps_s[1:], lengths_m, strict=True))
            steady = (
                slice(1, -1) if len(lengths_m) > 5 else slice(None)
            )  # less starting and stopping
            length_m, step_s = self._gain() * float(lengths_m[steady].mean()), bout.step_time_s
            start_s, end_s = steps_s[[0, -1]].tolist()
            speed_m_s = length_m / float(np.diff(steps_s)[steady].mean())
            yield Walk(
                start_s, end_s, PHONE, speed_m_s, 60 / step_s, length_m, len(steps_s), step_s
            )

    def _gain(self) -> float:
        for seen in list(self._seen):
            own_m = [
                m
                for start_s, end_s, m in self._steps
                if seen.start_s < (start_s + end_s) / 2 < seen.end_s
            ]
            if len(own_m) >= 3:
                self._ratios.append(min(max(seen.step_length_m / float(np.mean(own_m)), 0.5), 2))
                self._seen.remove(seen)
        return statistics.median(self._ratios) if len(self._ratios) >= _WALKS_TO_CALIBRATE else 1.0


def _ground_share(yaw_deg: Array) -> Array:
    """A step on the spot bounces the waist too. At 60° a step, it gains no ground."""
    turned_deg = np.abs(np.convolve(np.diff(yaw_deg), (0.25, 0.5, 0.25), "same"))
    return np.cos(np.radians(np.minimum(1.5 * turned_deg, 90)))
