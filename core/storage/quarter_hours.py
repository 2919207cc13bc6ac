"""How each quarter of an hour was spent. Every time zone's hours are made of whole quarters."""

import math
from collections import Counter
from dataclasses import dataclass, field

from core.outputs import ActivitySample
from core.sensors.windows import DECISIONS_PER_S

QUARTER_S = 900
CELL_M = 0.5
"""The side of the floor's squares, in which time is counted."""
_TASK_OF_ACTIVITY = {"sit": "sitting", "lie": "lying", "stand": "standing"}


@dataclass
class Quarter:
    """The seconds spent on each task, in each zone and on each square of the floor."""

    start_utc_s: float
    tasks: Counter[str] = field(default_factory=Counter)
    """By the phone, so their sum is the time monitored for freezing."""
    zones: Counter[str] = field(default_factory=Counter)
    cells: Counter[str] = field(default_factory=Counter)
    """By "column,row" of the floor, so their sum is the time in view."""

    @classmethod
    def around(cls, utc_s: float) -> "Quarter":
        return cls(utc_s // QUARTER_S * QUARTER_S)

    def add(self, sample: ActivitySample) -> None:
        cell = None
        if sample.x_m is not None and sample.y_m is not None:
            cell = f"{math.floor(sample.x_m / CELL_M)},{math.floor(sample.y_m / CELL_M)}"
        for counter, name in (
            (self.tasks, _task(sample)),
            (self.zones, sample.zone),
            (self.cells, cell),
        ):
            if name:
                counter[name] += 1 / DECISIONS_PER_S  # type: ignore[assignment]

    def data(self) -> dict[str, dict[str, int]]:
        return {"tasks": dict(self.tasks), "zones": dict(self.zones), "cells": dict(self.cells)}


def _task(sample: ActivitySample) -> str | None:
    """A camera tells sitting and lying better than the belt's tilt does."""
    seen = _TASK_OF_ACTIVITY.get(sample.activity or "")
    return seen if seen and sample.task and not sample.task.is_ambulatory else sample.task
