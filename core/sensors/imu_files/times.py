"""Works out what a table's times mean: seconds, smaller units, sample numbers, or dates."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.hints import Hints, Unclear
from core.sensors.imu_files.dates import best_calendar, stamp_format, stamp_seconds
from core.sensors.imu_files.layout import Layout
from core.sensors.phone import typical_step
from core.text.table import CellReader, Table

_GUESSABLE_PER_S = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
PER_S = _GUESSABLE_PER_S | {"min": 1 / 60}
"""How many of each unit make a second."""
_HOUR_S = 3600
_DAY_S = 86400

_CELLS_TRIED_AS_DATES = 20
_QUOTED_CHARACTERS = 40
_MIN_ADVANCING_SHARE = 0.15
"""If fewer rows than this have a new timestamp, the times cannot place the samples."""
_MIN_FITTING_RATE_HZ = 2
_MAX_FITTING_RATE_HZ = 2000
"""A unit fits if it gives a rate between these. Units are a thousand apart, so only one can."""
_EARLIEST_UNIX_S = 9e8
_LATEST_UNIX_S = 4e9
"""A first time between these, which are in 1998 and 2096, is taken for Unix time."""
_MAX_UNIX_STEP_S = 20
"""Unless the rows would then be this far apart."""
_EARLIEST_SPREADSHEET_DAYS = 2e4
_LATEST_SPREADSHEET_DAYS = 8e4
"""A spreadsheet's date is a count of days. These are in 1954 and 2119."""
_MAX_SPREADSHEET_STEP_DAYS = 1e-5
"""A little under a second."""
_SPREADSHEET_1970_DAYS = 25569
_DATE_DESCRIPTIONS = {
    "ymd": "dates",
    "dmy": "dates with the day first",
    "mdy": "dates with the month first",
}


@dataclass(frozen=True)
class Times:
    """How to turn a table's column of times into seconds."""

    description: str
    """For the researcher to check."""
    per_s: float = 1.0
    """How many of the column's units make a second."""
    shift_s: float = 0.0
    read: CellReader | None = None
    """For cells that are not numbers."""
    period_s: float | None = None
    """After which a clock without a date starts again."""
    even_rate_hz: float | None = None
    """Rows are spaced evenly from `shift_s`, whatever their cells say."""

    def converter(self) -> Callable[[Array], Array]:
        """A function from the column's values to seconds, for one pass, block after block."""
        return _Converter(self).to_seconds


class _Converter:
    def __init__(self, times: Times) -> None:
        self._times = times
        self._rows_read = 0
        self._latest_s = math.nan

    def to_seconds(self, values: Array) -> Array:
        times = self._times
        if times.even_rate_hz:
            first_row = self._rows_read
            self._rows_read += len(values)
            return times.shift_s + np.arange(first_row, self._rows_read) / times.even_rate_hz
        time_s = values / times.per_s + times.shift_s
        known = np.isfinite(values)
        if times.period_s and known.any():
            time_s[known] = self._unwrapped(time_s[known], times.period_s)
        return time_s

    def _unwrapped(self, time_s: Array, period_s: float) -> Array:
        """Runs on where the clock starts again, even between two blocks."""
        before_s = [self._latest_s] if math.isfinite(self._latest_s) else []
        unwrapped_s = np.unwrap(np.append(before_s, time_s), period=period_s)
        self._latest_s = unwrapped_s[-1]
        return unwrapped_s[len(before_s) :]


def times_of(layout: Layout, hints: Hints, format_rate_hz: float | None) -> Times:
    """Judged from the first rows. `format_rate_hz` is the rate that the format is known to have."""
    rate_hz = hints.imu_rate or format_rate_hz
    subject = layout.table.sheet.subject
    if layout.time_position is None:
        if rate_hz is None:
            raise Unclear(subject, "it has no column of times, so its rate is unknown", "imu_rate")
        return Times(f"rows at {rate_hz:g} Hz", even_rate_hz=rate_hz)
    written, values = _first_times(layout.table, layout.time_position)
    steps = np.abs(np.diff(values))
    unit = hints.time_unit or layout.time_unit
    is_bare_number = not written and unit not in PER_S
    counts_rows = is_bare_number and np.median(steps) == 1 and values[0] < _EARLIEST_UNIX_S
    if counts_rows and rate_hz:
        return Times(f"sample numbers at {rate_hz:g} Hz", rate_hz)
    if rate_hz:
        start_s = values[0] / PER_S.get(unit or "s", 1.0)
        return Times(f"rows at {rate_hz:g} Hz", shift_s=start_s, even_rate_hz=rate_hz)
    if counts_rows:
        raise Unclear(
            subject, "its times count samples, and it does not give their rate", "imu_rate"
        )
    if np.mean(steps > 0) < _MIN_ADVANCING_SHARE:
        raise Unclear(subject, "its times are too coarse: most rows repeat a timestamp", "imu_rate")
    return written or _numeric_times(layout, values[0], typical_step(values), unit, hints)


def _first_times(table: Table, position: int) -> tuple[Times | None, Array]:
    """How to read the column if it holds dates or a clock, and its first two values or more."""
    texts = list(itertools.islice(table.texts(position), _CELLS_TRIED_AS_DATES))
    written = _written_times(table, position, texts)
    block = next(table.blocks([position], written.read if written else None), np.empty((0, 1)))
    values = block[np.isfinite(block)]
    if len(values) > 1:
        return written, values
    cause = "it holds no run of samples"
    if len(texts) > 1:
        cause = f"its times cannot be read: {texts[-1][:_QUOTED_CHARACTERS]!r}"
    remedy = "It needs rows with a time as a number, a date or a clock"
    raise InputError(table.sheet.subject, cause, remedy)


def _written_times(table: Table, position: int, first_texts: list[str]) -> Times | None:
    """None unless the column holds dates or times of day."""
    stamp = stamp_format(first_texts)
    if stamp is None:
        return None
    if not stamp.has_date:
        period_s = _DAY_S if stamp.has_hours else _HOUR_S
        return Times("a clock with no date", read=partial(stamp_seconds, {}), period_s=period_s)
    calendar = best_calendar(table.texts(position), stamp.date_orders)
    description = _DATE_DESCRIPTIONS[calendar.order]
    if not stamp.has_zone:
        description += ", taken as UTC"
    return Times(description, read=partial(stamp_seconds, calendar.midnights_s))


def _numeric_times(
    layout: Layout, first: float, step: float, stated: str | None, hints: Hints
) -> Times:
    """From the first time and the usual step. A heading's unit must agree with the rate."""
    if stated is None and _are_spreadsheet_dates(first, step):
        return Times("spreadsheet dates", 1 / _DAY_S, -_SPREADSHEET_1970_DAYS * _DAY_S)
    by_rate = _unit_by_rate(step, stated)
    unit = stated or _unit_by_date(first, step) or by_rate
    heading_is_contradicted = stated and not hints.time_unit and by_rate not in (None, stated)
    if unit in PER_S and not heading_is_contradicted:
        return Times(f"times in {unit}", PER_S[unit])
    cause = "its times are in no unit that we know"
    if stated in PER_S:
        cause = f"its times in {stated} would make its rate {PER_S[stated] / step:.4g} Hz"
    raise Unclear(layout.table.sheet.subject, cause, "time_unit")


def _are_spreadsheet_dates(first: float, step: float) -> bool:
    is_a_date = _EARLIEST_SPREADSHEET_DAYS < first < _LATEST_SPREADSHEET_DAYS
    return is_a_date and step < _MAX_SPREADSHEET_STEP_DAYS


def _unit_by_rate(step: float, stated: str | None) -> str | None:
    """The unit that gives a phone's rate. Minutes count only if they are stated."""
    for unit in (stated, *_GUESSABLE_PER_S):
        if unit in PER_S and _MIN_FITTING_RATE_HZ < PER_S[unit] / step <= _MAX_FITTING_RATE_HZ:
            return unit
    return None


def _unit_by_date(first: float, step: float) -> str | None:
    """The unit that makes them Unix times of our era."""
    for unit, per_s in _GUESSABLE_PER_S.items():
        if _EARLIEST_UNIX_S < first / per_s < _LATEST_UNIX_S and step < _MAX_UNIX_STEP_S * per_s:
            return unit
    return None
