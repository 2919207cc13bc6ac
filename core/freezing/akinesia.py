"""Akinetic freezing, which no accelerometer sees: an abrupt stop on the way into a narrow place.

Someone may just as well have stopped to think, so it is only ever reported as suspected.
"""

import math

from core.freezing.context import recent_speed_m_s
from core.patient.activity import Activity
from core.patient.people import Patient

_SPEED_OVER_S = 0.75
"""Speed is the distance covered in this time, so that swaying on the spot is not moving."""
_WALKING_M_S = 0.4
"""Above this speed the patient is walking."""
_STOPPED_M_S = 0.1
"""At this speed or below they have stopped."""
_ABRUPT_WITHIN_S = 1.75
"""A stop is abrupt if they were walking no longer ago than this."""
_SUSPECT_AFTER_S = 2.0
"""A shorter stop is not reported."""
_SUSPECT_UNTIL_S = 60.0
"""Once a stop has lasted this long, it is taken for ordinary standing."""


class AkinesiaDetector:
    """Follows the patient's speed from one decision to the next, to find such stops."""

    def __init__(self) -> None:
        self.place: str | None = None
        """Where a freeze is suspected now, if one is."""
        self._last_walked_s = -math.inf
        self._stopped_since_s: float | None = None

    def step(
        self, time_s: float, patient: Patient | None, ahead: str | None, *, alerted: bool
    ) -> bool:
        """Whether a suspicion begins now. `ahead` names the narrow place that the patient faces."""
        was_suspected = self.place is not None
        # A freeze that the phone has detected is not akinetic.
        if patient is None or alerted:
            self._last_walked_s = -math.inf
            self._stopped_since_s = None
        else:
            self._follow_stop(time_s, patient, ahead)
        self.place = ahead if self._is_suspect(time_s) else None
        return self.place is not None and not was_suspected

    def _follow_stop(self, time_s: float, patient: Patient, ahead: str | None) -> None:
        speed_m_s = recent_speed_m_s(patient, _SPEED_OVER_S)
        if speed_m_s > _WALKING_M_S:
            self._last_walked_s = time_s
        if ahead is None or speed_m_s > _STOPPED_M_S or patient.activity is not Activity.STAND:
            self._stopped_since_s = None
        elif self._stopped_since_s is None and time_s - self._last_walked_s <= _ABRUPT_WITHIN_S:
            self._stopped_since_s = time_s

    def _is_suspect(self, time_s: float) -> bool:
        if self._stopped_since_s is None:
            return False
        return _SUSPECT_AFTER_S <= time_s - self._stopped_since_s < _SUSPECT_UNTIL_S
