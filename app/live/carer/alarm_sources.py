"""Remembers whether each open alarm came from live, simulated or played sensors."""

from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from app.live.carer.wording import Alarm
from core.errors import InputError
from core.monitoring.alerts import SAME_ALERT_S, Alert
from core.storage.event_log import FILE, EventLog

_SOURCES = ("live", "simulated", "played")


class AlarmSources:
    """A simulated fall that was left open must not pass for a real one once sensors are live."""

    def __init__(self, home: Path, present_source: str) -> None:
        self._home = home
        self._present_source = present_source
        self._sources: dict[Alert, str] = {}

    def describe(self, alarm: Alert) -> Alarm:
        """For any thread. It never touches the disk."""
        return Alarm(alarm.kind, alarm.utc_s, self._sources.get(alarm, self._present_source))

    def look_up(self, open_alarms: Sequence[Alert]) -> None:
        """Asks the event log about those that are new, and forgets those that are closed."""
        self._sources = {
            alarm: self._sources.get(alarm) or self._logged_source(alarm) for alarm in open_alarms
        }

    def _logged_source(self, alarm: Alert) -> str:
        span_s = (alarm.utc_s - SAME_ALERT_S, alarm.utc_s + SAME_ALERT_S)
        if (self._home / FILE).is_file():
            with suppress(InputError), closing(EventLog(self._home)) as log:
                for source in _SOURCES:
                    if any(row.kind == alarm.kind for row in log.between(*span_s, [source])):
                        return source
        return self._present_source
