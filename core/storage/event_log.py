"""A home's event log, in SQLite."""

import json
import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.errors import InputError

FILE = "events.sqlite"
ALERT_KINDS = ("freezing", "sensor_down", "sensor_poor", "camera_moved", "recording_stopped")
"""These stay on the screen until someone acknowledges them."""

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
CREATE INDEX IF NOT EXISTS open_alerts ON events (id) WHERE is_alert AND acknowledged_utc_s IS NULL;
PRAGMA user_version = {_VERSION};
"""


@dataclass(frozen=True)
class Logged:
    utc_s: float
    end_utc_s: float | None
    kind: str
    detail: str
    needs_acknowledging: bool


class EventLog:
    """For one thread. `source` tells live events from simulated or played ones."""

    def __init__(self, home: Path, source: str = "live") -> None:
        self._source = source
        try:
            self._db = sqlite3.connect(home / FILE, isolation_level=None)
            if self._db.execute("PRAGMA user_version").fetchone()[0] > _VERSION:
                self._db.close()
                raise InputError(home / FILE, "a newer Fogwatch wrote it", "Update Fogwatch")
            self._db.executescript(_SCHEMA)
        except sqlite3.OperationalError:
            raise  # a full or locked disk, which may pass
        except sqlite3.DatabaseError as error:
            remedy = "Move it elsewhere, and a new log will be started"
            raise InputError(home / FILE, f"it is damaged ({error})", remedy) from error

    def add(self, utc_s: float, kind: str, detail: str, data: dict[str, Any] | None = None) -> int:
        cursor = self._db.execute(
            "INSERT INTO events (utc_s, kind, detail, data, source, is_alert) VALUES (?,?,?,?,?,?)",
            (utc_s, kind, detail, json.dumps(data or {}), self._source, kind in ALERT_KINDS),
        )
        return cursor.lastrowid or 0

    def extend(self, row: int, end_utc_s: float, data: dict[str, Any] | None = None) -> None:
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

    def newest(self, count: int) -> list[Logged]:
        rows = self._db.execute(
            "SELECT utc_s, end_utc_s, kind, detail, is_alert AND acknowledged_utc_s IS NULL "
            "FROM events WHERE kind != 'task' ORDER BY id DESC LIMIT ?",
            (count,),
        )
        return [Logged(*row) for row in rows]

    def close(self) -> None:
        self._db.close()
