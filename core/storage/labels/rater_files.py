"""Each rater's labels, and the outside video's link, in a recording's `labels` folder."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from core.annotation.labels import LabelSet
from core.errors import InputError
from core.storage.atomic import write_atomically
from core.storage.recordings.retention import LABELS_FOLDER
from core.text.text_file import read_text

FORMAT_VERSION = 1
CONSENSUS = "Consensus"
_Stored = TypeVar("_Stored")
_REMEDY = "Nothing was changed. Restore it from a copy, or update Fogwatch"


@dataclass(frozen=True)
class VideoLink:
    path: str
    offset_s: float
    """The sensors' time at the video's first frame."""


_LABELS, _LINK = TypeAdapter(LabelSet), TypeAdapter(VideoLink)


def read_rater_file(path: Path) -> LabelSet:
    return _read(path, _LABELS)


def load_raters(recording: Path) -> dict[str, LabelSet]:
    """What a crash left unfinished ends where it had reached. Labels move with the video."""
    link = load_video_link(recording)
    sets = [
        read_rater_file(path).finished()
        for path in sorted(recording.glob(f"{LABELS_FOLDER}/rater-*.json"))
    ]
    return {one.rater: one.with_video_offset(link.offset_s) if link else one for one in sets}


def save_rater(recording: Path, labels: LabelSet) -> None:
    # The hash keeps apart names that differ only in what a file name cannot hold.
    plain = "".join(c for c in labels.rater if c.isascii() and c.isalnum())[:24]
    digest = hashlib.sha256(labels.rater.encode()).hexdigest()[:6]
    _write(recording / LABELS_FOLDER / f"rater-{plain}-{digest}.json", _LABELS, labels)


def load_video_link(recording: Path) -> VideoLink | None:
    path = recording / LABELS_FOLDER / "video.json"
    return _read(path, _LINK) if path.exists() else None


def save_video_link(recording: Path, link: VideoLink) -> None:
    _write(recording / LABELS_FOLDER / "video.json", _LINK, link)


def _read(path: Path, adapter: TypeAdapter[_Stored]) -> _Stored:
    try:
        document = json.loads(read_text(path, 50_000_000))
        if document.pop("format_version") > FORMAT_VERSION:
            raise InputError(path, "a newer Fogwatch saved it", _REMEDY)
        return adapter.validate_python(document)
    except (ValidationError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            path, "it is damaged, or is no label file of Fogwatch's", _REMEDY
        ) from error


def _write(path: Path, adapter: TypeAdapter[_Stored], value: _Stored) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError.unwritable(path.parent, error) from error
    document = {"format_version": FORMAT_VERSION, **adapter.dump_python(value, mode="json")}
    write_atomically(path, json.dumps(document, indent=1, ensure_ascii=False).encode())
