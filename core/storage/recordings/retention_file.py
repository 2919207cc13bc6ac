"""retention.json: what retention has learned about each recording, kept across restarts."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from core.errors import InputError
from core.storage.atomic import write_atomically

_FILE = "retention.json"


@dataclass
class Ageing:
    """One recording's times, counted only while retention ran. Setting the clock moves neither."""

    known_for_s: float = 0.0
    """The recording is at least this old."""
    warned_for_s: float | None = None
    """None unless it is about to be deleted for its age."""
    is_date_doubted: bool = False
    """The computer's clock may have been wrong when it was made."""


@dataclass
class RetentionState:
    """`recordings` is by folder name. `keep_days` is the limit that the warnings were about."""

    keep_days: float | None = None
    recordings: dict[str, Ageing] = field(default_factory=dict)

    def is_warned_of(self, name: str, keep_days: float | None) -> bool:
        """Whether there is a warning about this recording that still holds under that limit."""
        if keep_days is None or self.keep_days is None or keep_days > self.keep_days:
            return False
        return self.recordings.get(name, Ageing()).warned_for_s is not None


_ADAPTER = TypeAdapter(RetentionState)


def load_retention_state(home: Path) -> RetentionState:
    """Without a sound file, every day of warning starts afresh."""
    try:
        return _ADAPTER.validate_json((home / _FILE).read_bytes())
    except (OSError, ValidationError):
        return RetentionState()


def save_retention_state(home: Path, state: RetentionState) -> None:
    """A failure is passed over, since it only makes a warning last longer."""
    with suppress(InputError):
        write_atomically(home / _FILE, _ADAPTER.dump_json(state))
