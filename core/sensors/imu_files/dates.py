"""Reads dates and times of day that are written as text."""

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[T\s,_]+)?"
    r"(?:(?P<hours>\d{1,2}):)?(?P<minutes>\d{1,2}):(?P<seconds>\d\d)(?:[.,:](?P<fraction>\d+))?"
    r"\s*(?P<am_pm>[AP]M)?\s*(?:Z|UTC|GMT)?"
    r"(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_MAX_TWO_DIGIT_YEAR = 99
_CENTURY = 2000
"""It is added to a year of two digits."""


class StampFormat(NamedTuple):
    """Which parts a written time has, besides its minutes and seconds."""

    has_date: bool
    has_hours: bool
    has_zone: bool
    date_orders: tuple[str, ...]
    """The orders of year, month and day that its date may have, the likeliest first."""


class Calendar(NamedTuple):
    """A column's dates, read in one order of year, month and day, such as "dmy"."""

    order: str
    midnights_s: dict[str, float]
    """The UTC seconds at the start of each date, by its text. Impossible dates are left out."""

    @property
    def span_s(self) -> float:
        midnights_s = self.midnights_s.values()
        return max(midnights_s, default=0) - min(midnights_s, default=0)


def stamp_format(texts: Iterable[str]) -> StampFormat | None:
    """The format of the first of these cells that is a written time. None if none is."""
    for text in texts:
        if stamp := _STAMP.fullmatch(text.strip("'")):
            return StampFormat(
                has_date=bool(stamp["date"]),
                has_hours=bool(stamp["hours"]),
                has_zone=bool(stamp["zone_hours"]),
                date_orders=_date_orders(stamp),
            )
    return None


def _date_orders(stamp: re.Match[str]) -> tuple[str, ...]:
    if re.match(r"\d{4}", stamp["date"] or ""):
        return ("ymd",)
    return ("mdy", "dmy") if stamp["am_pm"] else ("dmy", "mdy")


def best_calendar(texts: Iterable[str], orders: Iterable[str]) -> Calendar:
    """The order that makes the most dates possible, and then puts them closest together."""
    stamps = filter(None, map(_STAMP.search, texts))
    dates = {stamp["date"] for stamp in stamps if stamp["date"]}
    calendars = [Calendar(order, _midnights_s(dates, order)) for order in orders]
    return min(calendars, key=lambda calendar: (-len(calendar.midnights_s), calendar.span_s))


def _midnights_s(dates: set[str], order: str) -> dict[str, float]:
    found = {}
    for date in dates:
        parts = dict(zip(order, map(int, re.findall(r"\d+", date)), strict=True))
        year = parts["y"]
        if year <= _MAX_TWO_DIGIT_YEAR:
            year += _CENTURY
        with suppress(ValueError):
            midnight = datetime.datetime(year, parts["m"], parts["d"], tzinfo=datetime.UTC)
            found[date] = midnight.timestamp()
    return found


def stamp_seconds(midnights_s: dict[str, float], text: str) -> float:
    """UTC seconds, or seconds since midnight if `midnights_s` is empty. NaN if it is no time."""
    stamp = _STAMP.fullmatch(text.strip().strip("'"))
    if stamp is None:
        return math.nan
    hours = int(stamp["hours"] or 0)
    if stamp["am_pm"]:
        hours %= 12
        if stamp["am_pm"].upper() == "PM":
            hours += 12
    minutes = 60 * hours + int(stamp["minutes"]) - _zone_offset_min(stamp)
    midnight_s = midnights_s.get(stamp["date"], math.nan) if midnights_s else 0.0
    return midnight_s + 60 * minutes + float(f"{stamp['seconds']}.{stamp['fraction'] or 0}")


def _zone_offset_min(stamp: re.Match[str]) -> int:
    if not stamp["zone_hours"]:
        return 0
    offset_min = 60 * abs(int(stamp["zone_hours"])) + int(stamp["zone_minutes"] or 0)
    return -offset_min if stamp["zone_hours"].startswith("-") else offset_min
