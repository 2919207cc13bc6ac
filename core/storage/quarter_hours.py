"""How each quarter of an hour was spent. Every time zone's hours are made of whole quarters."""

import math
from collections import Counter
from dataclasses import dataclass, field

from core.outputs import ActivitySample
from core.sensors.windows import DECISIONS_PER_S

QUARTER_S = 900
CELL_M = 0.5


@dataclass
class Quarter:
    """Each counts seconds."""

    start_utc_s: float
    tasks: Counter[str] = field(default_factory=Counter)
    """By the phone, so their sum is the time monitored for freezing."""
    zones: Counter[str] = field(default_factory=Counter)
    cells: Counter[str] = field(default_factory=Counter)
    """By "column,row" of the floor, so their sum is the time in view."""

    @classmethod
    def around(cls, utc_s: float) -> "Quarter":
        return cls(utc_s // QUARTER_S * QUARTER_S)

    def add(self, doing: ActivitySample) -> None:
        cell = None
        if doing.x_m is not None and doing.y_m is not None:
            cell = f"{math.floor(doing.x_m / CELL_M)},{math.floor(doing.y_m / CELL_M)}"
        for counter, name in (
            (self.tasks, _task(doing)),
            (self.zones, doing.zone),
            (self.cells, cell),
        ):
            if name:
                counter[name] += 1 / DECISIONS_PER_S  # type: ignore[assignment]

    def data(self) -> dict[str, dict[str, int]]:
        return {"tasks": dict(self.tasks), "zones": dict(self.zones), "cells": dict(self.cells)}


def _task(doing: ActivitySample) -> str | None:
    """A camera tells sitting and lying better than the belt's tilt does."""
    seen = {"sit": "sitting", "lie": "lying", "stand": "standing"}.get(doing.activity or "")
    return seen if seen and doing.task and not doing.task.is_ambulatory else doing.task
