"""A home's recordings: listing, protecting, and keeping within the limits."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError
from core.private_files import touch_private
from core.storage.recordings.layout import Description, read_description
from core.storage.recordings.settings import RecordingSettings

LABELS_FOLDER = "labels"
_PROTECTED_FILE = "protected"
"""An empty file whose presence keeps its recording from being deleted."""
_BYTES_PER_GB = 1e9
_SECONDS_PER_DAY = 86400


@dataclass(frozen=True)
class StoredRecording:
    """A recording's folder, as it was when it was listed."""

    path: Path
    description: Description
    size_gb: float
    is_protected: bool
    is_labelled: bool


def list_recordings(home: Path) -> list[StoredRecording]:
    """Oldest first. A folder without a valid recording.json is left out, so is never deleted."""
    recordings = []
    for path in home.glob("recordings/*/"):
        with suppress(InputError, OSError):
            size_bytes = sum(file.stat().st_size for file in path.rglob("*"))
            recordings.append(
                StoredRecording(
                    path=path,
                    description=read_description(path),
                    size_gb=size_bytes / _BYTES_PER_GB,
                    is_protected=_is_protected(path),
                    is_labelled=_is_labelled(path),
                )
            )
    return sorted(recordings, key=lambda recording: recording.description.start_utc_s)


def labelled_in(home: Path) -> list[Path]:
    """The recordings and videos that have labels."""
    return [path.parent for path in home.glob(f"*/*/{LABELS_FOLDER}/")]


def protect(recording: Path, is_protected: bool) -> None:
    """Exempts a recording from retention, or ends the exemption."""
    marker = recording / _PROTECTED_FILE
    try:
        if is_protected:
            touch_private(marker)
        else:
            marker.unlink(missing_ok=True)
    except OSError as error:
        raise InputError.unwritable(recording, error) from error


def apply_retention(
    home: Path, settings: RecordingSettings, now_utc_s: float, in_use: Path | None
) -> tuple[list[Path], float]:
    """Deletes recordings that are too old, and the oldest while the total is too large.

    One that is protected, labelled or `in_use` is never deleted, but counts towards the total.
    Returns the deleted folders, and the gigabytes that remain.
    """
    recordings = list_recordings(home)
    total_gb = sum(recording.size_gb for recording in recordings)
    max_age_s = settings.keep_days * _SECONDS_PER_DAY
    deleted = []
    for recording in recordings:
        path = recording.path
        # The disk is asked again, as the user may have protected or labelled it since the listing.
        if path == in_use or _is_protected(path) or _is_labelled(path):
            continue
        age_s = now_utc_s - recording.description.start_utc_s
        if age_s > max_age_s or total_gb > settings.keep_gb:
            with suppress(OSError):
                shutil.rmtree(path)
                total_gb -= recording.size_gb
                deleted.append(path)
    return deleted, total_gb


def _is_protected(recording: Path) -> bool:
    return (recording / _PROTECTED_FILE).exists()


def _is_labelled(recording: Path) -> bool:
    return any(recording.glob(f"{LABELS_FOLDER}/*"))
