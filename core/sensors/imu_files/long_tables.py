"""Tables in which a column says which sensor each row is from."""

import itertools
import re
from collections.abc import Generator
from functools import partial

from core.errors import InputError
from core.sensors.imu_files.headings import axis_in, is_at_waist, sensor_named
from core.sensors.imu_files.layout import Layout, layout_of
from core.text.table import Sheet, Table, cells_of

_SURELY = r"(sensor|device|imu)_?(id|no|name|type|location|position)?|placement"
_PERHAPS = r"type|name|source|location|position|site|segment"
"""These may hold an activity, so they count only where a value names a sensor or the waist."""
_MAX_SENSORS = 50


def split_by_sensor(layout: Layout) -> list[Layout]:
    """One for each kind of sensor at the waist, which for an ordinary table is itself."""
    layouts = [layout]
    for position, name in enumerate(layout.names):
        if re.fullmatch(f"{_SURELY}|{_PERHAPS}", name):
            is_sure = re.fullmatch(_SURELY, name) is not None
            layouts = [part for one in layouts for part in _split(one, position, is_sure=is_sure)]
    return layouts


def _split(layout: Layout, position: int, *, is_sure: bool) -> list[Layout]:
    table, values = layout.table, _values_in(layout.table, position)
    has_bare_axes = any(axis and not axis.sensor for axis in map(axis_in, table.headings))
    kept = [value for value in values if is_at_waist(value)] or values
    kinds = [value for value in kept if sensor_named(value)]
    has_own_columns = len(kinds) == len(values) <= len(layout.sensors)
    if kinds and has_bare_axes:
        sheets = [_rows_of(table, position, value, value.replace(".", "_")) for value in kinds]
    elif len(values) < 2 or has_own_columns or (kept == values and not is_sure):
        return [layout]
    elif len(kept) == 1:
        sheets = [_rows_of(table, position, kept[0], table.sheet.name)]
    else:
        cause = f"its column {table.headings[position]} mixes {', '.join(kept)[:80]}"
        raise InputError(table.sheet.subject, cause, "Keep one sensor's rows, or call them waist")
    return [one for one in map(layout_of, sheets) if one]


def _values_in(table: Table, position: int) -> list[str]:
    values: dict[str, None] = {}
    for text in filter(None, table.texts(position)):
        values[text] = None
        if len(values) > _MAX_SENSORS:
            break
    return list(values)


def _rows_of(table: Table, position: int, value: str, name: str) -> Sheet:
    return Sheet(name, f"{table.sheet.subject} ({value})", partial(_lines, table, position, value))


def _lines(table: Table, position: int, value: str) -> Generator[str, None, None]:
    lines = table.sheet.lines()
    yield from itertools.islice(lines, table.first_line)
    for line in (one for one in lines if value in one):
        if "".join(cells_of(line, table.separator)[position : position + 1]).strip() == value:
            yield line
