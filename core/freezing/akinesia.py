"""Akinetic freezing, which no accelerometer sees: an abrupt stop on the way into a narrow place.

Someone may just as well have stopped to think, so it is only ever reported as suspected.
"""

import math

from core.patient.activity import Activity
from core.patient.people import Patient
from core.patient.track_history import velocity_m_s

_WAS_WALKING_M_S, _STOPPED_M_S = 0.4, 0.1
_ABRUPT_WITHIN_S = 1.75
_STILL_FOR_S = 2.0
_LONGEST_S = 60.0


class AkinesiaDetector:
    def __init__(self) -> None:
        self.place: str | None = None
        """Where a freeze is suspected now, if one is."""
        self._walked_s = -math.inf
        self._stopped_s: float | None = None

    def step(
        self, time_s: float, patient: Patient | None, ahead: str | None, *, alerted: bool
    ) -> bool:
        """Whether a suspicion begins now. `ahead` names the narrow place that the patient faces."""
        was_suspected, self.place = self.place is not None, None
        if patient is None:
            self._walked_s, self._stopped_s = -math.inf, None
            return False
        last = [view for view in patient.recent if view.time_s >= patient.recent[-1].time_s - 0.75]
        speed_m_s = math.hypot(*velocity_m_s(last))
        if speed_m_s > _WAS_WALKING_M_S:
            self._walked_s = time_s
        if alerted:  # the phone feels this one, so it is not akinetic
            self._walked_s = -math.inf
        if (
            alerted
            or ahead is None
            or speed_m_s > _STOPPED_M_S
            or patient.activity is not Activity.STAND
        ):
            self._stopped_s = None
        elif self._stopped_s is None and time_s - self._walked_s <= _ABRUPT_WITHIN_S:
            self._stopped_s = time_s
        if self._stopped_s is not None and _STILL_FOR_S <= time_s - self._stopped_s < _LONGEST_S:
            self.place = ahead
        return self.place is not None and not was_suspected
