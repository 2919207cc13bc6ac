"""Reads a label file of any kind by its content, and writes one by its name."""

from collections.abc import Sequence
from pathlib import Path

from core.annotation.labels import Label
from core.errors import InputError
from core.storage.atomic import write_atomically
from core.storage.labels.eaf import eaf_bytes, read_eaf
from core.storage.labels.rater_files import read_rater_file
from core.storage.labels.tables import csv_bytes, elan_tab_bytes, read_label_table
from core.storage.labels.timing import Timing
from core.text.text_file import read_text

MAX_CHARACTERS = 50_000_000


def read_labels(path: Path, timing: Timing | None = None) -> list[Label]:
    text, timing = read_text(path, MAX_CHARACTERS).lstrip(), timing or Timing()
    if not text:
        raise InputError(path, "the file is empty", "Export or copy it again")
    if text.startswith("{"):
        return list(read_rater_file(path).labels)
    return sorted((read_eaf if text.startswith("<") else read_label_table)(path, text, timing))


def write_labels(
    path: Path, labels: Sequence[Label], rater: str, timing: Timing, media: Path | None = None
) -> int:
    """.eaf, .csv, or ELAN's tabs as .txt. Returns how many began before zero, and were cut."""
    suffix = path.suffix.lower()
    if suffix not in (".eaf", ".csv", ".txt", ".tsv"):
        raise InputError(path, "labels have no such form", "Name an .eaf, .csv or .txt file")
    zero_s = 0.0 if suffix == ".csv" else timing.zero_s
    kept = [one for one in labels if one.end_s > zero_s or one.start_s >= zero_s]
    if suffix == ".eaf":
        write_atomically(path, eaf_bytes(kept, rater, timing, media))
    else:
        write_atomically(
            path, (csv_bytes if suffix == ".csv" else elan_tab_bytes)(kept, rater, timing)
        )
    return sum(one.start_s < zero_s for one in labels)
