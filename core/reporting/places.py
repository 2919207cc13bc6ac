"""The places where the patient spends time, whether or not anyone drew a zone there."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.cluster import DBSCAN

from core.reporting.history import HOUR_S
from core.scene.zones import Zone
from core.storage.event_log import Row
from core.storage.quarter_hours import CELL_M

_MIN_DWELL_SHARE = 0.02
"""Of the time in view. A cell with less was only walked through."""
_NEIGHBOURS_WITHIN_M = 1.5 * CELL_M
"""Cells that touch, even at a corner, make one place."""
_NAMED_WITHIN_M = CELL_M
"""A place takes the name of the nearest zone, if its outline is closer than this."""


@dataclass(frozen=True)
class Place:
    """Neighbouring cells of floor: their centre in the home's frame, weighted by time spent."""

    x_m: float
    y_m: float
    hours: float
    zone: str | None


def frequented_places(quarters: Iterable[Row], zones: Sequence[Zone]) -> list[Place]:
    """The places in these quarter-hour rows, the most used first."""
    spent_s: Counter[str] = Counter()
    for quarter in quarters:
        spent_s.update(quarter.data["cells"])
    least_s = _MIN_DWELL_SHARE * spent_s.total()
    dwell_s = {cell: seconds for cell, seconds in spent_s.items() if seconds >= least_s}
    if not dwell_s:
        return []
    columns_and_rows = np.array([cell.split(",") for cell in dwell_s], float)
    centres_m = (columns_and_rows + 0.5) * CELL_M
    hours = np.array(list(dwell_s.values())) / HOUR_S
    clusters = DBSCAN(_NEIGHBOURS_WITHIN_M, min_samples=1).fit_predict(centres_m)
    places = []
    for cluster in set(clusters):
        members = clusters == cluster
        x_m, y_m = np.average(centres_m[members], axis=0, weights=hours[members]).tolist()
        places.append(Place(x_m, y_m, float(hours[members].sum()), _zone_near(x_m, y_m, zones)))
    return sorted(places, key=lambda place: -place.hours)


def _zone_near(x_m: float, y_m: float, zones: Sequence[Zone]) -> str | None:
    nearest = min(zones, key=lambda zone: zone.distance_m(x_m, y_m), default=None)
    return nearest.name if nearest and nearest.distance_m(x_m, y_m) < _NAMED_WITHIN_M else None
