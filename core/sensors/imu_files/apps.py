"""Which program wrote an export, and what that says beyond its headings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from core.sensors.hints import Hints
from core.sensors.imu_files.headings import Sensor
from core.sensors.imu_files.layout import Layout
from core.text.table import Sheet, cells_of, plain_name

PHYSICS_TOOLBOX = "Physics Toolbox"
_SI = dict.fromkeys((Sensor.TOTAL, Sensor.ACCELERATION, Sensor.LINEAR, Sensor.GRAVITY), "m/s2")


@dataclass(frozen=True)
class App:
    name: str
    units: dict[Sensor, str] = field(default_factory=dict)
    """For headings that give none."""
    rate_hz: float | None = None
    is_negated: bool | None = False
    """Whether its acceleration points the other way from ours. None if that is unknown."""


def app_of(sheets: Sequence[Sheet], layouts: Sequence[Layout], hints: Hints) -> App:
    names = {name for layout in layouts for name in layout.names}
    sensors = {sensor for layout in layouts for sensor in layout.sensors}
    about = _metadata(sheets)
    if "daphnet" in names:
        return App("Daphnet")
    if {"accv", "accml", "accap"} <= names:
        return _contest(layouts[0], names)
    if "platform" in about or (
        {"time", "x"} <= names and (Sensor.GRAVITY in sensors or "seconds_elapsed" in names)
    ):
        return _sensor_logger(about, sensors, hints)
    if (
        any(name.startswith("gfx") for name in names)
        or {"time", "ax_(m/s^2)", "at_(m/s^2)"} <= names
    ):
        return App(PHYSICS_TOOLBOX, _SI | {Sensor.TOTAL: "g"})
    if any("HyperIMU" in line for line in layouts[0].table.sheet.head()[:3]):
        return App("HyperIMU", _SI)
    if "time_(s)" in names and any(name.endswith("x_(m/s^2)") for name in names):
        return App("phyphox")
    return App("a plain table", is_negated=hints.imu_platform == "ios")


def _contest(layout: Layout, names: set[str]) -> App:
    """The contest's test files lack the columns that tell the two sets apart. The unit does."""
    block = next(layout.table.blocks(layout.sensors[Sensor.ACCELERATION].positions), None)
    is_in_g = block is not None and (abs(block[:, 0]) < 3).mean() > 0.9
    if "valid" in names or ("turn" not in names and is_in_g):
        return App("DeFOG", {Sensor.ACCELERATION: "g"}, rate_hz=100)
    return App("tDCS FOG", _SI, rate_hz=128)


def _sensor_logger(about: dict[str, str], sensors: set[Sensor], hints: Hints) -> App:
    platform = (
        hints.imu_platform
        or about.get("platform")
        or ("android" if Sensor.TOTAL in sensors else "")
    )
    is_negated = platform == "ios" and about.get("standardisation") != "true"
    name = {"ios": "Sensor Logger on iOS", "android": "Sensor Logger on Android"}
    if platform not in name:
        return App("Sensor Logger", _SI, is_negated=None)
    return App(name[platform], _SI, is_negated=is_negated)


def _metadata(sheets: Sequence[Sheet]) -> dict[str, str]:
    for sheet in sheets:
        if sheet.name.lower().partition(".")[0] == "metadata" and len(head := sheet.head()) > 1:
            separator = max(",;\t", key=head[0].count)
            keys, values = ([plain_name(c) for c in cells_of(line, separator)] for line in head[:2])
            return dict(zip(keys, values, strict=False))
    return {}
