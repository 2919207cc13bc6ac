"""Which program wrote an export, and what that says beyond its headings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from core.sensors.hints import Hints
from core.sensors.imu_files.headings import Sensor
from core.sensors.imu_files.layout import Layout
from core.text.table import Sheet, cells_of, plain_name

PHYSICS_TOOLBOX = "Physics Toolbox"
_SI = dict.fromkeys((Sensor.TOTAL, Sensor.ACCELERATION, Sensor.LINEAR, Sensor.GRAVITY), "m/s2")
_HYPERIMU_NAMED_WITHIN_LINES = 3
_DEFOG_RATE_HZ = 100
_TDCS_RATE_HZ = 128
_MAX_VERTICAL_G = 3
_MIN_SHARE_IN_G = 0.9
"""Vertical acceleration is in g, not m/s², if more than this share stays below that maximum."""
_SENSOR_LOGGER_NAMES = {"ios": "Sensor Logger on iOS", "android": "Sensor Logger on Android"}


@dataclass(frozen=True)
class App:
    """The program or data set that an export comes from, and the conventions that it keeps."""

    name: str
    units: dict[Sensor, str] = field(default_factory=dict)
    """For headings that give none."""
    rate_hz: float | None = None
    """For a format whose times only count its rows."""
    is_negated: bool | None = False
    """Whether its acceleration points the other way from ours. None if that is unknown."""


def app_of(sheets: Sequence[Sheet], layouts: Sequence[Layout], hints: Hints) -> App:
    """Told by its headings and its metadata. What is not recognised is "a plain table"."""
    names = {name for layout in layouts for name in layout.names}
    sensors = {sensor for layout in layouts for sensor in layout.sensors}
    metadata = _metadata(sheets)
    if "daphnet" in names:
        return App("Daphnet")
    if {"accv", "accml", "accap"} <= names:
        return _contest_data_set(layouts[0], names)
    if "platform" in metadata or _has_sensor_logger_headings(names, sensors):
        return _sensor_logger(metadata, sensors, hints)
    if _has_physics_toolbox_headings(names):
        return App(PHYSICS_TOOLBOX, _SI | {Sensor.TOTAL: "g"})
    title_lines = layouts[0].table.sheet.head()[:_HYPERIMU_NAMED_WITHIN_LINES]
    if any("HyperIMU" in line for line in title_lines):
        return App("HyperIMU", _SI)
    if "time_(s)" in names and any(name.endswith("x_(m/s^2)") for name in names):
        return App("phyphox")
    return App("a plain table", is_negated=hints.imu_platform == "ios")


def _has_sensor_logger_headings(names: set[str], sensors: set[Sensor]) -> bool:
    return {"time", "x"} <= names and (Sensor.GRAVITY in sensors or "seconds_elapsed" in names)


def _has_physics_toolbox_headings(names: set[str]) -> bool:
    has_g_force = any(name.startswith("gfx") for name in names)
    return has_g_force or {"time", "ax_(m/s^2)", "at_(m/s^2)"} <= names


def _contest_data_set(layout: Layout, names: set[str]) -> App:
    """DeFOG or tDCS FOG. In their contest's test files, only the unit tells them apart."""
    block = next(layout.table.blocks(layout.sensors[Sensor.ACCELERATION].positions), None)
    is_in_g = block is not None and (abs(block[:, 0]) < _MAX_VERTICAL_G).mean() > _MIN_SHARE_IN_G
    if "valid" in names or ("turn" not in names and is_in_g):
        return App("DeFOG", {Sensor.ACCELERATION: "g"}, rate_hz=_DEFOG_RATE_HZ)
    return App("tDCS FOG", _SI, rate_hz=_TDCS_RATE_HZ)


def _sensor_logger(metadata: dict[str, str], sensors: set[Sensor], hints: Hints) -> App:
    platform = hints.imu_platform or metadata.get("platform")
    if not platform and Sensor.TOTAL in sensors:  # only Android has it
        platform = "android"
    if platform not in _SENSOR_LOGGER_NAMES:
        return App("Sensor Logger", _SI, is_negated=None)
    is_negated = platform == "ios" and metadata.get("standardisation") != "true"
    return App(_SENSOR_LOGGER_NAMES[platform], _SI, is_negated=is_negated)


def _metadata(sheets: Sequence[Sheet]) -> dict[str, str]:
    """The one row of Sensor Logger's Metadata sheet, by heading. Empty if there is none."""
    for sheet in sheets:
        if sheet.name.lower().partition(".")[0] != "metadata":
            continue
        lines = sheet.head()
        if len(lines) > 1:
            separator = max(",;\t", key=lines[0].count)
            keys = map(plain_name, cells_of(lines[0], separator))
            values = map(plain_name, cells_of(lines[1], separator))
            return dict(zip(keys, values, strict=False))
    return {}
