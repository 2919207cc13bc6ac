"""The rows of the event log that span each stretch in which freezing would have been noticed."""

import math
from collections import deque
from dataclasses import dataclass

from core.storage.event_log import MONITORING, EventLog, GrowingRow

_PAUSE_S = 5.0
"""A longer wait between two steps, as in a suspend, is not logged as monitored."""
_UPDATE_EVERY_S = 10.0
"""How often the open row is brought up to date, and so what a kill can lose."""
_REVISABLE_ROWS = 200
"""More than a flapping link makes in the time by which a row can be cut back."""


@dataclass
class _Stretch:
    row: GrowingRow
    end_utc_s: float


class MonitoringRows:
    """If a write fails, the same call may be made again."""

    def __init__(self) -> None:
        self._stretches: deque[_Stretch] = deque(maxlen=_REVISABLE_ROWS)
        self._open: _Stretch | None = None
        self._updated_utc_s = -math.inf

    def step(self, log: EventLog, utc_s: float, *, is_monitoring: bool) -> bool:
        """Notes whether the home is monitored at this moment. True if a row began."""
        stretch = self._open
        if stretch and not (is_monitoring and abs(utc_s - stretch.end_utc_s) <= _PAUSE_S):
            log.extend(stretch.row, stretch.end_utc_s)
            stretch = self._open = None
        if not is_monitoring:
            return False
        if stretch is None:
            self._open = _Stretch(log.begin(utc_s, MONITORING, "", end_utc_s=utc_s), utc_s)
            self._stretches.append(self._open)
            self._updated_utc_s = utc_s
            return True
        stretch.end_utc_s = utc_s
        if utc_s - self._updated_utc_s > _UPDATE_EVERY_S:
            log.extend(stretch.row, utc_s)
            self._updated_utc_s = utc_s
        return False

    def cut_back(self, log: EventLog, since_utc_s: float, known_utc_s: float) -> None:
        """At `known_utc_s` it turned out that nothing has been monitored since `since_utc_s`."""
        for stretch in list(self._stretches):
            if stretch.end_utc_s <= since_utc_s or stretch.row.utc_s > known_utc_s:
                continue
            if stretch.row.utc_s < since_utc_s:
                log.extend(stretch.row, since_utc_s)
                stretch.end_utc_s = since_utc_s
            else:
                log.remove(stretch.row)
                self._stretches.remove(stretch)
            if stretch is self._open:
                self._open = None
