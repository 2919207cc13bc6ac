"""Describes a detected person's shape and clothes, for heading, posture and identity."""

import math

from core.tracking.detection import Detection
from core.tracking.slices import FEET, HEAD, LEGS, SHOES, SHOULDERS, TORSO, UPPER, Slice
from core.tracking.track import Body, Colour

OUTLINE_VALUES = 30
_MIN_SLICE_M2 = 0.004
_MIN_FEET_M2 = 0.003
_MIN_CLOTH_M2 = 0.05
_MIN_BRIGHTNESS = 10.0
"""Below this the room is dark, or the camera gives no colour."""


def describe_body(detection: Detection) -> Body:
    slices, (x_m, y_m) = detection.slices, detection.position_m.tolist()
    view = math.atan2(y_m, x_m)
    parts = (HEAD, SHOULDERS, TORSO, LEGS, FEET)
    outline = [value for part in parts for value in _moments(slices[part], x_m, y_m, view)]
    # One dark garment is no proof of darkness; two, or a lone one, are.
    is_lit = max(_brightness(slices[TORSO]), _brightness(slices[LEGS])) > _MIN_BRIGHTNESS
    is_clear = is_lit and not detection.top_cut
    shirt = _colour(slices[TORSO]) if is_clear else None
    torso = slices[TORSO]
    spread = torso.brightness_squared / torso.area - _brightness(torso) ** 2 if shirt else 0.0
    return Body(
        top_m=None if detection.top_cut else round(detection.height_m, 4),
        length_m=round(slices[UPPER].greatest_width_m(), 3),
        lean_m=round(math.dist(slices[HEAD].behind(0.07), (x_m, y_m)), 3),
        view_deg=round(math.degrees(view), 2),
        outline=tuple(round(value, 4) for value in outline),
        shirt=shirt,
        shirt_contrast=round(math.sqrt(max(spread, 0)), 1) if shirt else None,
        trousers=_colour(slices[LEGS]) if is_clear else None,
        feet_m2=_feet(slices[SHOES]),
    )


def _moments(part: Slice, x_m: float, y_m: float, view: float) -> tuple[float, ...]:
    """Its area, its offset along and across the view, and its spread and slant."""
    if part.area < _MIN_SLICE_M2:
        return (0.0,) * 6
    dx_m, dy_m = part.x / part.area - x_m, part.y / part.area - y_m
    cos, sin = math.cos(view), math.sin(view)
    along, between, across = part.covariance_in_view()
    along_m, across_m = math.sqrt(max(along, 1e-6)), math.sqrt(max(across, 1e-6))
    return (
        part.area,
        dx_m * cos + dy_m * sin,
        dy_m * cos - dx_m * sin,
        along_m,
        across_m,
        between / across_m,
    )


def _feet(part: Slice) -> tuple[float, ...] | None:
    if part.area < _MIN_FEET_M2:
        return None
    return tuple(round(value, 5) for value in part.covariance_in_view())


def _brightness(part: Slice) -> float:
    return (part.red + part.green + part.blue) / (3 * part.area) if part.area else 0.0


def _colour(part: Slice) -> Colour | None:
    if part.area < _MIN_CLOTH_M2:
        return None
    red, green, blue = (round(value / part.area, 1) for value in (part.red, part.green, part.blue))
    return red, green, blue
