"""Works out what a table's times mean: seconds, smaller units, sample numbers, or dates."""

import datetime
import itertools
import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.hints import Hints, Unclear
from core.sensors.imu_files.layout import Layout
from core.sensors.phone import typical_step

_GUESSABLE = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
PER_S = _GUESSABLE | {"min": 1 / 60}
_DAY_S = 86400
_SPREADSHEET_1970 = 25569
"""A spreadsheet's date is a count of days."""
_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[T\s,_]+)?"
    r"(?:(?P<h>\d{1,2}):)?(?P<m>\d{1,2}):(?P<s>\d\d)(?:[.,:](?P<part>\d+))?"
    r"\s*(?P<half>[AP]M)?\s*(?:Z|UTC|GMT)?(?:(?P<zone>[-+]\d\d):?(?P<zone_m>\d\d)?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Times:
    words: str
    per_s: float = 1.0
    shift_s: float = 0.0
    read: Callable[[str], float] | None = None
    """For cells that are not numbers."""
    period_s: float | None = None
    """After which a clock without a date starts again."""
    even_rate_hz: float | None = None
    """Rows are spaced evenly from `shift_s`, whatever their cells say."""

    def converter(self) -> Callable[[Array], Array]:
        """For one pass through the table, block after block."""
        rows, latest_s = 0, math.nan

        def to_seconds(values: Array) -> Array:
            nonlocal rows, latest_s
            if self.even_rate_hz:
                rows += len(values)
                return self.shift_s + np.arange(rows - len(values), rows) / self.even_rate_hz
            time_s, known = values / self.per_s + self.shift_s, np.isfinite(values)
            if self.period_s and known.any():
                before = [latest_s] if math.isfinite(latest_s) else []
                unwrapped = np.unwrap(np.append(before, time_s[known]), period=self.period_s)
                time_s[known], latest_s = unwrapped[len(before) :], unwrapped[-1]
            return time_s

        return to_seconds


def times_of(layout: Layout, hints: Hints, rate_hz: float | None) -> Times:
    """`rate_hz` is what the format is known to have."""
    table, position, rate_hz = layout.table, layout.time_position, hints.imu_rate or rate_hz
    subject = table.sheet.subject
    if position is None:
        if rate_hz is None:
            raise Unclear(subject, "it has no column of times, so its rate is unknown", "imu_rate")
        return Times(f"rows at {rate_hz:g} Hz", even_rate_hz=rate_hz)
    texts = list(itertools.islice(table.texts(position), 20))
    dated = _dated(layout, position, texts)
    values = next(table.blocks([position], dated.read if dated else None), np.empty((0, 1)))[:, 0]
    values = values[np.isfinite(values)]
    if len(values) < 2:
        cause = (
            f"its times cannot be read: {texts[-1][:40]!r}"
            if len(texts) > 1
            else "it holds no run of samples"
        )
        raise InputError(subject, cause, "It needs rows with a time as a number, a date or a clock")
    steps = np.abs(np.diff(values))
    unit = hints.time_unit or layout.time_unit
    counts_rows = np.median(steps) == 1 and not dated and unit not in PER_S and values[0] < 9e8
    if counts_rows and rate_hz:
        return Times(f"sample numbers at {rate_hz:g} Hz", rate_hz)
    if rate_hz:
        start_s = values[0] / PER_S.get(unit or "s", 1.0)
        return Times(f"rows at {rate_hz:g} Hz", shift_s=start_s, even_rate_hz=rate_hz)
    if counts_rows:
        raise Unclear(
            subject, "its times count samples, and it does not give their rate", "imu_rate"
        )
    if np.mean(steps > 0) < 0.15:
        raise Unclear(subject, "its times are too coarse: most rows repeat a timestamp", "imu_rate")
    return dated or _numbered(layout, values[0], typical_step(values), unit, hints)


def _numbered(layout: Layout, first: float, step: float, unit: str | None, hints: Hints) -> Times:
    """Units are a thousand apart, so only one gives a phone's rate. Minutes must be stated."""
    fitting = [n for n, per_s in PER_S.items() if 2 < per_s / step <= 2000]
    by_rate = next((n for n in (unit, *_GUESSABLE) if n in fitting), None)
    by_date = next(
        (n for n, per_s in _GUESSABLE.items() if 9e8 < first / per_s < 4e9 and step < 20 * per_s),
        None,
    )
    if unit is None and 2e4 < first < 8e4 and step < 1e-5:
        return Times("spreadsheet dates", 1 / _DAY_S, -_SPREADSHEET_1970 * _DAY_S)
    found = unit or by_date or by_rate
    if found not in PER_S or (unit and by_rate not in (None, unit) and not hints.time_unit):
        claim = (
            f"in {unit} would make its rate {PER_S[unit] / step:.4g} Hz"
            if unit in PER_S
            else "are in no unit that we know"
        )
        raise Unclear(layout.table.sheet.subject, f"its times {claim}", "time_unit")
    return Times(f"times in {found}", PER_S[found or "s"])


def _dated(layout: Layout, position: int, texts: list[str]) -> Times | None:
    stamp = next(filter(None, (_STAMP.fullmatch(text.strip("'")) for text in texts)), None)
    if stamp is None:
        return None
    if not stamp["date"]:
        return Times(
            "a clock with no date",
            read=partial(_seconds, {}),
            period_s=_DAY_S if stamp["h"] else 3600,
        )
    stamps = filter(None, map(_STAMP.search, layout.table.texts(position)))
    dates = {one["date"] for one in stamps if one["date"]}
    orders = ["ymd"] if re.match(r"\d{4}", stamp["date"]) else ["dmy", "mdy"]
    readings = {
        order: _midnights_s(dates, order) for order in orders[:: -1 if stamp["half"] else 1]
    }
    order = min(readings, key=lambda o: (-len(readings[o]), np.ptp([*readings[o].values()] or [0])))
    words = (
        "dates" + {"ymd": "", "dmy": " with the day first", "mdy": " with the month first"}[order]
    )
    zone = "" if stamp["zone"] else ", taken as UTC"
    return Times(words + zone, read=partial(_seconds, readings[order]))


def _midnights_s(dates: set[str], order: str) -> dict[str, float]:
    found = {}
    for date in dates:
        parts = dict(zip(order, map(int, re.findall(r"\d+", date)), strict=True))
        year = parts["y"] + 2000 * (parts["y"] < 100)
        with suppress(ValueError):
            found[date] = datetime.datetime(
                year, parts["m"], parts["d"], tzinfo=datetime.UTC
            ).timestamp()
    return found


def _seconds(midnights_s: dict[str, float], text: str) -> float:
    stamp = _STAMP.fullmatch(text.strip().strip("'"))
    if stamp is None:
        return math.nan
    hours = int(stamp["h"] or 0)
    if stamp["half"]:
        hours = hours % 12 + 12 * (stamp["half"].upper() == "PM")
    minutes = 60 * hours + int(stamp["m"])
    if zone := stamp["zone"]:
        minutes -= 60 * int(zone) + int(zone[0] + (stamp["zone_m"] or "0"))
    day_s = midnights_s.get(stamp["date"], math.nan) if midnights_s else 0.0
    return day_s + 60 * minutes + float(f"{stamp['s']}.{stamp['part'] or 0}")
