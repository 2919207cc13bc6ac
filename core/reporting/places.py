"""The places where the patient spends time, whether or not anyone drew a zone there."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.cluster import DBSCAN

from core.scene.zones import Zone
from core.storage.event_log import Row
from core.storage.quarter_hours import CELL_M

_DWELT_SHARE = 0.02
"""Of the time in view. A cell with less was only walked through."""


@dataclass(frozen=True)
class Place:
    x_m: float
    y_m: float
    hours: float
    zone: str | None


def frequented_places(quarters: Iterable[Row], zones: Sequence[Zone]) -> list[Place]:
    """The most used first."""
    spent_s: Counter[str] = Counter()
    for quarter in quarters:
        spent_s.update(quarter.data["cells"])
    dwelt = {cell: s for cell, s in spent_s.items() if s >= _DWELT_SHARE * spent_s.total()}
    if not dwelt:
        return []
    centres_m = (np.array([cell.split(",") for cell in dwelt], float) + 0.5) * CELL_M
    hours = np.array(list(dwelt.values())) / 3600
    clusters, places = DBSCAN(1.5 * CELL_M, min_samples=1).fit_predict(centres_m), []
    for own in (clusters == number for number in set(clusters)):
        x_m, y_m = np.average(centres_m[own], axis=0, weights=hours[own]).tolist()
        nearest = min(zones, key=lambda zone: zone.distance_m(x_m, y_m), default=None)
        name = nearest.name if nearest and nearest.distance_m(x_m, y_m) < CELL_M else None
        places.append(Place(x_m, y_m, float(hours[own].sum()), name))
    return sorted(places, key=lambda place: -place.hours)
