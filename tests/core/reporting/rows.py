"""Rows of the event log, made by hand."""

import datetime
import zoneinfo
from collections import defaultdict

from core.reporting.history import History
from core.storage.event_log import Row

DAY = datetime.date(2026, 3, 2)
MIDNIGHT_S = datetime.datetime(2026, 3, 2, tzinfo=datetime.UTC).timestamp()
"""The start of `DAY` in UTC."""


def row(kind, duration_s=None, /, *, at_s=0, detail="", **data):
    """`at_s` counts from `MIDNIGHT_S`."""
    return Row(0, MIDNIGHT_S + at_s, duration_s, kind, detail, data)


def quarter(tasks=None, cells=None, zones=None, at_s=0):
    return row("quarter", 900, at_s=at_s, tasks=tasks or {}, cells=cells or {}, zones=zones or {})


def history_of(*rows, time_zone="UTC"):
    """A history whose period is `DAY` alone."""
    by_kind = defaultdict(list)
    for logged in rows:
        by_kind[logged.kind].append(logged)
    return History(zoneinfo.ZoneInfo(time_zone), [DAY], by_kind, is_live=True)
