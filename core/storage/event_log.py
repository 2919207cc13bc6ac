"""A home's event log, in SQLite."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from core.errors import InputError
from core.mobility.alarm_rules import ALARMS
from core.mobility.records import TABLES

FILE = "events.sqlite"
FREEZING = "freezing"
TASK = "task"
QUARTER = "quarter"
"""The kind of the rows that say how each quarter of an hour was spent."""
ALERT_KINDS = (
    FREEZING,
    "sensor_down",
    "sensor_poor",
    "camera_moved",
    "recording_stopped",
    *ALARMS,
)
"""These stay on the screen until someone acknowledges them."""
ENTERED = "entered"
"""The source of what the researcher types in, which is of the two kinds below."""
MEDICATION = "medication"
NORMAL_DAY = "normal_day"
_ROUTINE = (TASK, QUARTER, *TABLES.values())
"""These are for the report, and too many to list in the window."""

_VERSION = 1
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS events (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,
    end_utc_s REAL,
    kind TEXT NOT NULL,
    detail TEXT NOT NULL,
    data TEXT NOT NULL,
    source TEXT NOT NULL,
    is_alert INTEGER NOT NULL,
    acknowledged_utc_s REAL
);
CREATE INDEX IF NOT EXISTS by_kind ON events (kind, utc_s);
CREATE INDEX IF NOT EXISTS by_time ON events (utc_s);
CREATE INDEX IF NOT EXISTS open_alerts ON events (id) WHERE is_alert AND acknowledged_utc_s IS NULL;
PRAGMA user_version = {_VERSION};
"""


@dataclass(frozen=True)
class LogEntry:
    """An event as the window lists it."""

    utc_s: float
    end_utc_s: float | None
    kind: str
    detail: str
    needs_acknowledging: bool


class Row(NamedTuple):
    """An event as the report reads it. `number` is its row in the log."""

    number: int
    utc_s: float
    duration_s: float | None
    kind: str
    detail: str
    data: dict[str, Any]


class EventLog:
    """For one thread. `source` tells live events from simulated or played ones."""

    def __init__(self, home: Path, source: str = "live") -> None:
        self._source = source
        try:
            self._db = sqlite3.connect(home / FILE, isolation_level=None)
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
            if version > _VERSION:
                self._db.close()
                raise InputError(home / FILE, "a newer Fogwatch wrote it", "Update Fogwatch")
            if version < _VERSION:
                self._db.executescript(_SCHEMA)
        except sqlite3.OperationalError:
            raise  # a full or locked disk, which may pass
        except sqlite3.DatabaseError as error:
            remedy = "Move it elsewhere, and a new log will be started"
            raise InputError(home / FILE, f"it is damaged ({error})", remedy) from error

    def add(
        self,
        utc_s: float,
        kind: str,
        detail: str,
        data: dict[str, Any] | None = None,
        end_utc_s: float | None = None,
    ) -> int:
        """Returns the new row's number."""
        cursor = self._db.execute(
            "INSERT INTO events (utc_s, end_utc_s, kind, detail, data, source, is_alert) "
            "VALUES (?,?,?,?,?,?,?)",
            (
                utc_s,
                end_utc_s,
                kind,
                detail,
                json.dumps(data or {}),
                self._source,
                kind in ALERT_KINDS,
            ),
        )
        return cursor.lastrowid or 0

    def extend(self, row: int, end_utc_s: float, data: dict[str, Any] | None = None) -> None:
        """Sets a row's end, and replaces its data if any is given."""
        self._db.execute(
            "UPDATE events SET end_utc_s = ?, data = coalesce(?, data) WHERE id = ?",
            (end_utc_s, json.dumps(data) if data else None, row),
        )

    def acknowledge(self, utc_s: float, up_to_row: int) -> None:
        self._db.execute(
            "UPDATE events SET acknowledged_utc_s = ? "
            "WHERE is_alert AND acknowledged_utc_s IS NULL AND id <= ?",
            (utc_s, up_to_row),
        )

    def open_alerts(self) -> tuple[int, int]:
        """How many await acknowledging, and the newest one's row."""
        query = "SELECT count(*), max(id) FROM events WHERE is_alert AND acknowledged_utc_s IS NULL"
        count, newest = self._db.execute(query).fetchone()
        return count, newest or 0

    def newest(self, count: int) -> list[LogEntry]:
        """The last written first, without the routine rows."""
        rows = self._db.execute(
            "SELECT utc_s, end_utc_s, kind, detail, is_alert AND acknowledged_utc_s IS NULL "
            f"FROM events WHERE kind NOT IN ({_placeholders(_ROUTINE)}) ORDER BY id DESC LIMIT ?",
            (*_ROUTINE, count),
        )
        return [LogEntry(*row) for row in rows]

    def open_alarm(self) -> LogEntry | None:
        """The newest fall, long lie or stillness that nobody has acknowledged."""
        row = self._db.execute(
            "SELECT utc_s, end_utc_s, kind, detail, 1 FROM events INDEXED BY open_alerts "
            f"WHERE is_alert AND acknowledged_utc_s IS NULL AND kind IN ({_placeholders(ALARMS)}) "
            "ORDER BY id DESC",
            ALARMS,
        ).fetchone()
        return LogEntry(*row) if row else None

    def monitored_span_s(self) -> tuple[bool, tuple[float, float] | None]:
        """Whether any of it was live, and then that part's first and last moments."""
        query = "SELECT source = 'live', min(utc_s), max(utc_s) FROM events WHERE kind = 'quarter'"
        row = self._db.execute(f"{query} GROUP BY 1 ORDER BY 1 DESC").fetchone()
        if row is None:
            return False, None
        is_live, first_s, last_s = row
        return bool(is_live), (first_s, last_s)

    def between(self, start_s: float, end_s: float, sources: Sequence[str]) -> Iterator[Row]:
        """The rows that begin from `start_s` until before `end_s` (UTC), in order."""
        rows = self._db.execute(
            "SELECT id, utc_s, end_utc_s - utc_s, kind, detail, data FROM events "
            f"WHERE utc_s >= ? AND utc_s < ? AND source IN ({_placeholders(sources)}) "
            "ORDER BY utc_s",
            (start_s, end_s, *sources),
        )
        return (Row._make((*columns, json.loads(data))) for *columns, data in rows.fetchall())

    def doses(self, count: int) -> list[Row]:
        """The latest first."""
        rows = self._db.execute(
            "SELECT id, utc_s, detail FROM events WHERE kind = ? ORDER BY utc_s DESC LIMIT ?",
            (MEDICATION, count),
        )
        return [Row(number, utc_s, None, MEDICATION, text, {}) for number, utc_s, text in rows]

    def remove_entered(self, row: int) -> None:
        """Does nothing to a row that a sensor made."""
        self._db.execute("DELETE FROM events WHERE id = ? AND source = ?", (row, ENTERED))

    @contextmanager
    def together(self) -> Iterator[None]:
        """All of the writes within, or none."""
        self._db.execute("BEGIN")
        with self._db:
            yield

    def close(self) -> None:
        self._db.close()


def copy_log(home: Path, to: Path) -> None:
    """Whole, even while it is being written."""
    if (home / FILE).exists():
        with (
            closing(sqlite3.connect(home / FILE)) as log,
            closing(sqlite3.connect(to / FILE)) as copy,
        ):
            log.backup(copy)


def _placeholders(values: Sequence[str]) -> str:
    return ",".join("?" * len(values))
