"""What a column's heading says: which sensor, which axis, in which unit."""

import re
from dataclasses import dataclass
from enum import StrEnum


class Sensor(StrEnum):
    TOTAL = "total acceleration"
    ACCELERATION = "acceleration"
    """With gravity or without: only the data can tell."""
    LINEAR = "linear acceleration"
    UNCALIBRATED = "uncalibrated acceleration"
    GRAVITY = "gravity"
    GYROSCOPE = "gyroscope"
    MAGNETOMETER = "magnetometer"


@dataclass(frozen=True)
class Axis:
    sensor: Sensor | None
    """None where the heading is only an axis."""
    index: int
    unit: str | None
    stem: str
    """The rest of the heading, which the three axes of one sensor share."""


_UNITS = {
    "m/s2": r"m ?/ ?s(?:ec)? ?(?:\^ ?2|2|/s|\W{1,2}2?)|m[ _]?s[ _^]?[-−]?2|mps2",
    "mg": r"mg|milli-?g",
    "g": r"g|g-force",
    "rad/s": r"rad(?:ians)?(?: ?/ ?|_|_per_)?s(?:ec)?",
    "deg/s": r"(?:deg(?:rees)?|°|\ufffd)(?: ?/ ?|_|_per_)?s(?:ec)?|dps",
    "ut": r"[uµμ\ufffd]t|microtesla",
    "gauss": r"gauss",
    "ms": r"ms|msec|millis(?:econds?)?",
    "us": r"[uµμ\ufffd]s|micros(?:econds?)?",
    "ns": r"ns|nanos(?:econds?)?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
}
_SENSOR_WORDS = (
    (None, r"bias|drift|orient|attitude|quat|vector|angle|error|std|jerk"),
    (Sensor.GYROSCOPE, r"gyr|giro|angular|rotation_?rate|^[wg]$"),
    (Sensor.MAGNETOMETER, r"magn?(?!itude)|^[mb]$"),
    (Sensor.TOTAL, r"total|^g_?f(orce)?$|including_?grav|with_g"),
    (Sensor.LINEAR, r"(^|_)lin|(user|free)_?acc|without_g"),
    (Sensor.GRAVITY, r"grav"),
    (Sensor.UNCALIBRATED, r"acc.*uncal"),
    (Sensor.ACCELERATION, r"acc|acel|beschl|^a$"),
)
_BY_UNIT = {
    **dict.fromkeys(("m/s2", "g", "mg"), Sensor.ACCELERATION),
    **dict.fromkeys(("rad/s", "deg/s"), Sensor.GYROSCOPE),
    **dict.fromkeys(("ut", "gauss"), Sensor.MAGNETOMETER),
}
_AXES = {"x": 0, "y": 1, "z": 2, "v": 0, "ml": 1, "ap": 2}
_AXES |= {"vt": 0, "vert": 0, "vertical": 0, "mediolateral": 1, "anteroposterior": 2}
_AT_THE_WAIST = r"(?i)waist|trunk|lumbar|belt|(?<!c)hip|pelvis|sacrum|back|(^|[\W_])l[3-5]($|[\W_])"
_TIME_WORDS = (
    r"time(_?stamp)?|t|ts|zeit|temps|tiempo|tempo|tijd",
    r".*(time|stamp|elapsed|epoc|utc|unix|clock|date).*|",
    r"samples?(_?(number|no|index|count))?|index|n|frame|counter",
)
"""The best first."""


def split_unit(heading: str) -> tuple[str, str | None]:
    """The heading in lower case with underscores, and its unit. A unit we do not know is "?"."""
    text = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", "_", re.sub(r"(?<=[µμu])T\b", "t", heading)).lower().strip()
    )
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[]\s*([^()\[\]]{2,}?|[^xyz])\s*[)\]]", text):
        known = (unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, bracketed[2]))
        return _words(bracketed[1]), next(known, "?")
    for unit, pattern in _UNITS.items():
        if ending := re.fullmatch(rf"(?:(.*?)(?:[\s_/]in)?[\s_/]+)?(?:{pattern})", text):
            return _words(ending[1] or ""), unit
    return _words(text), None


def axis_in(heading: str) -> Axis | None:
    name, unit = split_unit(heading)
    parts = name.split("_")
    axes = [part for part in parts if part in _AXES]
    if len(axes) == 1:
        axis, stem = axes[0], "_".join(part for part in parts if part != axes[0])
    elif joined := re.fullmatch(r"(.+?)([xyz]|(?<=acc)(?:v|ml|ap))", name):
        stem, axis = joined.groups()
    else:
        return None
    sensor = sensor_named(stem) if stem else None
    if stem and not sensor and not re.search(_SENSOR_WORDS[0][1], stem):
        sensor = sensor_measured_in(unit)
    return Axis(sensor, _AXES[axis], unit, stem) if sensor or not stem else None


def sensor_named(name: str) -> Sensor | None:
    words = split_unit(name)[0] or name
    return next((sensor for sensor, pattern in _SENSOR_WORDS if re.search(pattern, words)), None)


def is_at_waist(name: str) -> bool:
    return re.search(_AT_THE_WAIST, name) is not None


def sensor_measured_in(unit: str | None) -> Sensor | None:
    return _BY_UNIT.get(unit or "")


def time_rank(heading: str) -> int | None:
    """Lower is better. None if it is no time or sample number."""
    name, unit = split_unit(heading)
    if not name and unit not in ("s", "ms", "us", "ns", "min"):
        return None
    return next((rank for rank, words in enumerate(_TIME_WORDS) if re.fullmatch(words, name)), None)


def _words(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", text))
