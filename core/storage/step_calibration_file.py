"""`step_calibration.json`: what the cameras have taught the phone about step length.

It is apart from home.json, because monitoring changes it and undo must not.
"""

import json
from dataclasses import asdict
from pathlib import Path

from core.errors import InputError
from core.mobility.step_calibration import StepRatios
from core.storage.atomic import write_atomically
from core.text.text_file import read_text

FILE = "step_calibration.json"
_MAX_CHARACTERS = 100_000


def load_step_ratios(home: Path) -> StepRatios:
    """Empty if the file is missing or damaged: three more walks make up for it."""
    if not (home / FILE).is_file():
        return StepRatios()
    try:
        stored = json.loads(read_text(home / FILE, _MAX_CHARACTERS))
        height_m = None if stored["height_m"] is None else float(stored["height_m"])
        learned = StepRatios(height_m, tuple(stored["ratios"]))
        return learned if learned.is_plausible else StepRatios()
    except (InputError, ValueError, LookupError, TypeError, OSError, RecursionError, OverflowError):
        return StepRatios()


def save_step_ratios(home: Path, learned: StepRatios) -> None:
    """Raises InputError if the file cannot be written."""
    write_atomically(home / FILE, json.dumps(asdict(learned), indent=2).encode())
