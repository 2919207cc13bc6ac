"""A home's broker. It holds a password, so it is kept out of home.json and out of recordings."""

from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from core.errors import InputError
from core.network.broker import Broker
from core.storage.atomic import write_atomically
from core.text.text_file import read_text

_BROKER_FILE = "broker.json"
_MAX_CHARACTERS = 100_000
"""A longer file is refused rather than parsed."""
_ADAPTER = TypeAdapter(Broker)


def load_broker(home: Path) -> Broker | None:
    """None if the home has no broker."""
    path = home / _BROKER_FILE
    if not path.exists():
        return None
    try:
        return _ADAPTER.validate_json(read_text(path, _MAX_CHARACTERS))
    except ValidationError as error:
        raise InputError(path, "it is damaged", "Enter the broker again in Devices") from error


def save_broker(home: Path, broker: Broker) -> None:
    write_atomically(home / _BROKER_FILE, _ADAPTER.dump_json(broker, indent=2))
