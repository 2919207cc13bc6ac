"""Finds the public recordings. docs/accuracy.md describes the folder."""

import json
import os
from pathlib import Path

import numpy as np

from core.text.table import read_columns


def data_folder() -> Path:
    folder = os.environ.get("FOGWATCH_DATA")
    if not folder or not Path(folder).is_dir():
        raise SystemExit("Set FOGWATCH_DATA to the folder of public recordings: docs/accuracy.md")
    return Path(folder)


def truth_of(camera_folder: Path) -> dict:
    """The reference measurements for a camera folder."""
    return json.loads((camera_folder / "truth.json").read_text())


def gait_truth(path: Path) -> dict:
    """The reference measurements for a gait file: `name.json` beside `name.csv.gz`."""
    return json.loads(path.with_name(path.name.replace("csv.gz", "json")).read_text())


def freezing_labels(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Times, and whether the patient was frozen at each."""
    rows = read_columns(path, ["time_s", "freezing"])
    return rows[:, 0], rows[:, 1] > 0
