"""A home's recordings: listing, protecting, and keeping within the limits."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.storage.recordings.layout import Description, read_description
from core.storage.recordings.settings import RecordingSettings

_PROTECTED = "protected"
LABELS_FOLDER = "labels"


@dataclass(frozen=True)
class StoredRecording:
    path: Path
    description: Description
    size_gb: float
    is_protected: bool
    is_labelled: bool


def list_recordings(home: Path) -> list[StoredRecording]:
    """Oldest first. A folder that is not plainly one of our recordings is left out, and alone."""
    found = []
    for path in home.glob("recordings/*/"):
        with suppress(InputError, OSError):
            size_gb = sum(file.stat().st_size for file in path.rglob("*")) / 1e9
            found.append(
                StoredRecording(path, read_description(path), size_gb, *_reasons_to_keep(path))
            )
    return sorted(found, key=lambda one: one.description.start_utc_s)


def labelled_in(home: Path) -> list[Path]:
    """The recordings and videos that have labels."""
    return [path.parent for path in home.glob(f"*/*/{LABELS_FOLDER}/")]


def protect(recording: Path, is_protected: bool) -> None:
    try:
        if is_protected:
            (recording / _PROTECTED).touch()
        else:
            (recording / _PROTECTED).unlink(missing_ok=True)
    except OSError as error:
        raise InputError.unwritable(recording, error) from error


def apply_retention(
    home: Path, settings: RecordingSettings, now_utc_s: float, in_use: Path | None
) -> tuple[list[Path], float]:
    """Deletes the oldest beyond either limit. Returns those, and the gigabytes that remain."""
    recordings = list_recordings(home)
    total_gb, deleted = sum(one.size_gb for one in recordings), []
    for one in recordings:
        too_old = now_utc_s - one.description.start_utc_s > settings.keep_days * 86400
        is_kept = one.path == in_use or any(_reasons_to_keep(one.path))
        if (too_old or total_gb > settings.keep_gb) and not is_kept:
            with suppress(OSError):
                shutil.rmtree(one.path)
                total_gb -= one.size_gb
                deleted.append(one.path)
    return deleted, total_gb


def _reasons_to_keep(path: Path) -> tuple[bool, bool]:
    return (path / _PROTECTED).exists(), any(path.glob(f"{LABELS_FOLDER}/*"))
