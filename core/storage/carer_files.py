"""A home's settings for messages to a carer, and a note of what has been sent.

The settings hold passwords, so they are kept out of home.json and out of recordings.
"""

from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from core.errors import InputError
from core.network.carer_settings import CarerSettings
from core.storage.atomic import write_atomically
from core.text.text_file import read_text

SETTINGS_FILE = "alerts.json"
SENT_FILE = "alerts-sent.json"
REMEDY = "Enter it again under Devices ▸ Alerts to a carer's phone"
_MAX_CHARACTERS = 500_000
"""A longer file is refused rather than parsed."""


@dataclass(frozen=True)
class Sent:
    """What must not be sent again after a restart."""

    alarms: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By the fingerprint of each address, those of the alarms that reached it."""
    reminded_utc_s: float = 0.0
    """When an alarm or a reminder was last sent."""
    faults: tuple[str, ...] = ()
    """The titles of those that were told and are not over."""
    summary_days: tuple[str, ...] = ()


_SETTINGS = TypeAdapter(CarerSettings)
_SENT = TypeAdapter(Sent)


def load_carer_settings(home: Path) -> CarerSettings:
    """Turned off, if the home has none. Raises InputError if the file is damaged."""
    path = home / SETTINGS_FILE
    try:
        if not path.exists():
            return CarerSettings()
    except OSError as error:
        raise InputError.unreadable(path, error) from error
    try:
        return _SETTINGS.validate_json(read_text(path, _MAX_CHARACTERS), extra="forbid")
    except ValidationError as error:
        cause = _explain(error)
    raise InputError(path, cause, REMEDY)  # not chained: pydantic's error quotes the file


def save_carer_settings(home: Path, settings: CarerSettings) -> None:
    write_atomically(home / SETTINGS_FILE, _SETTINGS.dump_json(settings, indent=2))


def load_sent(home: Path) -> Sent:
    """Empty if it is missing or damaged, so that at worst something is sent again."""
    with suppress(InputError, ValidationError):
        return _SENT.validate_json(read_text(home / SENT_FILE, _MAX_CHARACTERS))
    return Sent()


def save_sent(home: Path, sent: Sent) -> None:
    write_atomically(home / SENT_FILE, _SENT.dump_json(sent))


def copy_carer_files(home: Path, to: Path) -> None:
    """A damaged one is copied as it is. Raises OSError if one cannot be read."""
    for name in (SETTINGS_FILE, SENT_FILE):
        if (home / name).is_file():
            write_atomically(to / name, (home / name).read_bytes())


def _explain(error: ValidationError) -> str:
    """Without quoting anything from the file."""
    first = error.errors()[0]
    if first["type"] == "value_error":
        return str(first["ctx"]["error"])
    if first["type"] == "json_invalid":  # the parser names the mistake and its line, no more
        return f"it is damaged: {first['ctx']['error']}"
    if not first["loc"]:
        return "it is damaged"
    key = str(first["loc"][0])
    known_keys = [known.name for known in fields(CarerSettings)]
    if key in known_keys:
        return f"its “{key}” is not valid"
    return f"it has a key that is not known (those known are {', '.join(known_keys)})"
