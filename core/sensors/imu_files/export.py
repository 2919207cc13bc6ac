"""Settles, from its first rows, how a whole export is to be read."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.hints import Hints, Unclear
from core.sensors.imu_files.apps import App, app_of
from core.sensors.imu_files.containers import sheets_in
from core.sensors.imu_files.headings import Sensor, sensor_named
from core.sensors.imu_files.layout import Layout, layout_of, why_no_layout
from core.sensors.imu_files.long_tables import split_by_sensor
from core.sensors.imu_files.streams import Follower, Stream
from core.sensors.imu_files.times import times_of
from core.sensors.imu_files.units import IN_OURS, Acceleration, is_too_fast, judge_acceleration
from core.text.table import Sheet

_ACCELERATIONS = (
    (Sensor.TOTAL,),
    (Sensor.ACCELERATION, Sensor.GRAVITY),
    (Sensor.LINEAR, Sensor.GRAVITY),
    (Sensor.ACCELERATION,),
    (Sensor.UNCALIBRATED,),
    (Sensor.LINEAR,),
)
"""Ways to come by it, the best first. The first that has gravity is taken."""


@dataclass(frozen=True, eq=False)
class Export:
    app: App
    streams: dict[Sensor, Stream]
    summed: tuple[Sensor, ...]
    """The sensors that add up to the acceleration. The first one's times are the samples'."""
    acceleration: Acceleration
    units: dict[Sensor, str]
    """Of every sensor that is used."""

    @property
    def main(self) -> Stream:
        return self.streams[self.summed[0]]


def recognise(path: Path, hints: Hints) -> Export:
    sheets = sheets_in(_whole_export(path))
    layouts = _layouts(path, sheets)
    app, streams = app_of(sheets, layouts, hints), dict[Sensor, Stream]()
    for layout in layouts:
        stream = Stream(layout, times_of(layout, hints, app.rate_hz))
        streams |= dict.fromkeys(layout.sensors, stream)
    summed, acceleration = _choose_acceleration(path, streams, app, hints)
    units = dict.fromkeys(summed, acceleration.unit)
    if gyroscope := streams.get(Sensor.GYROSCOPE):
        units[Sensor.GYROSCOPE] = hints.gyr_unit or _gyroscope_unit(gyroscope)
        if app.is_negated is None:
            cause = "it lacks Metadata.csv, so it is not clear which way its acceleration points"
            raise Unclear(path, cause, "imu_platform")
    if magnetometer := streams.get(Sensor.MAGNETOMETER):
        stated = magnetometer.layout.sensors[Sensor.MAGNETOMETER].unit
        units[Sensor.MAGNETOMETER] = "gauss" if stated == "gauss" else "ut"
    return Export(app, streams, summed, acceleration, units)


def is_export_folder(folder: Path) -> bool:
    """One recording with a file a sensor, as opposed to a folder of recordings."""
    names = [child.stem for child in folder.glob("*.csv")]
    own = [name for name in names if sensor_named(name) and not any(map(str.isdigit, name))]
    has_notes = "Metadata" in names or (folder / "meta" / "device.csv").is_file()
    return has_notes or len({*map(sensor_named, own)}) > 1


def _whole_export(path: Path) -> Path:
    """Sensor Logger's Accelerometer.csv has no gravity: that is in the file beside it."""
    is_part = path.name == "Accelerometer.csv" and path.is_file()
    return path.parent if is_part and (path.parent / "Metadata.csv").is_file() else path


def _layouts(path: Path, sheets: list[Sheet]) -> list[Layout]:
    layouts = [part for one in map(layout_of, sheets) if one for part in split_by_sensor(one)]
    owners: dict[Sensor, Layout] = {}
    for layout in layouts:
        for sensor in layout.sensors:
            if (other := owners.setdefault(sensor, layout)) is not layout:
                names = f"{other.table.sheet.name} and {layout.table.sheet.name}"
                raise InputError(
                    path, f"{names} both hold {sensor}", "Give one recording at a time"
                )
    if not any(way[0] in owners for way in _ACCELERATIONS):
        cause = (
            why_no_layout(sheets[0]) if len(sheets) == 1 else "it holds no table of acceleration"
        )
        raise InputError(
            path, cause, "Give a phone app's export, or a table with time_s, acc_x, acc_y, acc_z"
        )
    return layouts


def _choose_acceleration(
    path: Path, streams: dict[Sensor, Stream], app: App, hints: Hints
) -> tuple[tuple[Sensor, ...], Acceleration]:
    without_gravity, doubts = [], []
    for way in (one for one in _ACCELERATIONS if {*one} <= {*streams}):
        layout, rows = streams[way[0]].layout, _first_sums(streams, way)
        if len(rows) < 2:
            continue
        stated = hints.acc_unit or layout.sensors[way[0]].unit or app.units.get(way[0])
        is_linear = way == (Sensor.LINEAR,)
        is_ours = {"time_s", "acc_x"} <= {*layout.names} or way[0] is Sensor.LINEAR
        try:
            judged = judge_acceleration(
                layout.table.sheet.subject,
                rows,
                stated,
                "m/s2" if is_ours else None,
                is_linear=is_linear,
            )
        except Unclear as doubt:
            doubts.append(doubt)
            continue
        if judged.has_gravity:
            return way, judged
        without_gravity.append((way, judged))
    if without_gravity:
        return without_gravity[0]
    table = next(iter(streams.values())).layout.table
    row = "".join(table.sheet.head()[table.first_line :][:1]).strip()[:70]
    cause = f"it holds no run of samples: a row such as {row!r} lacks a number or is out of order"
    remedy = "Every row needs three plain numbers of acceleration, in order of time"
    if doubts and hints.acc_unit:
        raise InputError(
            path, doubts[-1].cause, "Check the unit, and that each row is acceleration"
        )
    raise doubts[-1] if doubts else InputError(path, cause, remedy)


def _first_sums(streams: dict[Sensor, Stream], way: tuple[Sensor, ...]) -> Array:
    rows = streams[way[0]].first_block(way[0])
    for sensor in way[1:] if len(rows) else ():
        added = Follower(streams[sensor], sensor).at(rows[:, 0])
        if np.isfinite(added).any():
            sizes = [
                np.nanmedian(np.linalg.norm(one, axis=1))
                for one in (added, rows[:, 1:] - added, rows[:, 1:])
            ]
            if sizes[1] < sizes[2] and sizes[1] < sizes[0]:  # it has its gravity already
                return rows[:0]
        rows[:, 1:] += added
    return rows[np.isfinite(rows).all(axis=1)]


def _gyroscope_unit(stream: Stream) -> str:
    stated = stream.layout.sensors[Sensor.GYROSCOPE].unit
    if stated in IN_OURS:
        return stated
    return "deg/s" if is_too_fast(stream.first_block(Sensor.GYROSCOPE)[:, 1:]) else "rad/s"
