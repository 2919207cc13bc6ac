"""Finds a sheet's header, and which of its columns are time, sensors and labels."""

import re
from collections import defaultdict
from dataclasses import dataclass

from core.errors import InputError
from core.sensors.imu_files.headings import (
    Sensor,
    axis_in,
    is_at_waist,
    sensor_measured_in,
    sensor_named,
    split_unit,
    time_rank,
)
from core.text.table import Sheet, Table, cells_of, plain_name, possible_tables

_DAPHNET_HEADINGS = ("time_ms", *"123456", *(f"acc_{axis} (mg)" for axis in "xyz"), "daphnet")
"""Ankle, thigh and trunk. Only the trunk is near the waist."""


@dataclass(frozen=True)
class Columns:
    """One sensor's x, y and z."""

    positions: tuple[int, ...]
    unit: str | None


@dataclass(frozen=True, eq=False)
class Layout:
    table: Table
    time_position: int | None
    sensors: dict[Sensor, Columns]

    @property
    def names(self) -> list[str]:
        return [plain_name(heading) for heading in self.table.headings]

    @property
    def time_unit(self) -> str | None:
        if self.time_position is None:
            return None
        name, unit = split_unit(self.table.headings[self.time_position])
        return unit or ("s" if "seconds" in name else None)


def layout_of(sheet: Sheet) -> Layout | None:
    """None if it has no three axes of any sensor that we use."""
    for table in possible_tables(sheet):
        if table.first_line <= 3 and _is_daphnet(table.headings):
            table = Table(sheet, table.first_line - 1, table.separator, _DAPHNET_HEADINGS)
        if sensors := _sensors_in(table):
            table = _with_units_row(table)
            sensors = _sensors_in(table)
            return Layout(table, _time_position(table), sensors)
    return None


def why_no_layout(sheet: Sheet) -> str:
    for table in possible_tables(sheet):
        axes = [(heading, axis_in(heading)) for heading in table.headings]
        found = [heading for heading, axis in axes if axis and axis.sensor is Sensor.ACCELERATION]
        if found:
            return f"it has the columns {', '.join(found)[:80]}, but not all of x, y and z"
    return "it has no columns of acceleration along x, y and z"


def _with_units_row(table: Table) -> Table:
    """Where the row under the headings gives their units."""
    cells = cells_of("".join(table.sheet.head()[table.first_line :][:1]), table.separator)
    units = [cell.strip(" ()[]") for cell in cells]
    known = [split_unit(f"a ({unit})")[1] not in (None, "?") for unit in units]
    if sum(known) < 3 or len(units) < len(table.headings):
        return table
    named = zip(table.headings, units, known, strict=False)
    headings = (
        f"{h} ({unit})" if is_known and not split_unit(h)[1] else h for h, unit, is_known in named
    )
    return Table(table.sheet, table.first_line + 1, table.separator, tuple(headings))


def _is_daphnet(cells: tuple[str, ...]) -> bool:
    are_whole = all(re.fullmatch(r"-?\d+", cell) for cell in cells)
    return len(cells) == len(_DAPHNET_HEADINGS) and are_whole and cells[-1] in "012"


def _is_doubtful(heading: str) -> bool:
    return plain_name(heading) == "date" or split_unit(heading)[1] == "?"


def _time_position(table: Table) -> int | None:
    ranks = [(time_rank(heading), at) for at, heading in enumerate(table.headings)]
    ranked = sorted(
        (_is_doubtful(table.headings[at]), rank, at) for rank, at in ranks if rank is not None
    )
    if ranked and table.headings.count(heading := table.headings[ranked[0][-1]]) > 1:
        raise InputError(
            table.sheet.subject, f"two columns are named {heading}", "Remove or rename one"
        )
    return ranked[0][-1] if ranked else None


def _sensors_in(table: Table) -> dict[Sensor, Columns]:
    groups: dict[tuple[Sensor | None, str], list[tuple[int, int, str | None]]] = defaultdict(list)
    for position, heading in enumerate(table.headings):
        if len(heading) < 100 and (axis := axis_in(heading)):
            groups[axis.sensor, axis.stem].append((axis.index, position, axis.unit))
    found: dict[Sensor, dict[str, Columns]] = defaultdict(dict)
    for (sensor, stem), axes in groups.items():
        indices, positions, units = zip(*sorted(axes), strict=True)
        if {*indices} != {0, 1, 2}:
            continue
        if len(indices) > 3 or len({*units}) > 1:
            cause = f"its {stem or 'x, y and z'} columns repeat an axis or differ in unit"
            raise InputError(table.sheet.subject, cause, "Keep one column for each axis")
        if sensor := sensor or _sensor_of_sheet(table.sheet, units[0]):
            found[sensor][stem] = Columns(positions, units[0])
    return {sensor: _the_one(table, options) for sensor, options in found.items()}


def _sensor_of_sheet(sheet: Sheet, unit: str | None) -> Sensor | None:
    """For bare axes. Their unit outranks the sheet's name, which the user may have changed."""
    name = sheet.name.partition(".")[0]
    by_name, by_unit = sensor_named(name), sensor_measured_in(unit)
    others = (Sensor.GYROSCOPE, Sensor.MAGNETOMETER)
    if by_name in others and "uncal" in name.lower():
        return None
    if by_unit in others or (by_unit and by_name in others):
        return by_unit
    return (
        by_name
        or by_unit
        or (None if re.search(r"(?i)orient|locat", name) else Sensor.ACCELERATION)
    )


def _the_one(table: Table, options: dict[str, Columns]) -> Columns:
    stems = [stem for stem in options if is_at_waist(stem)] or list(options)
    stems = [stem for stem in stems if stem and not re.search("uncal|raw", stem)] or stems
    if len(stems) > 1:
        cause = f"it is not clear which sensor to use: {', '.join(stems)[:80]}"
        raise InputError(
            table.sheet.subject, cause, "Start the names of the right columns with waist"
        )
    return options[stems[0]]
