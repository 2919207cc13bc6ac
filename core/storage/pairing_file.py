"""The phone's token and the server's key. Apart from home.json, so that undo never revives one."""

import time
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from core.errors import InputError
from core.sensors.phones.pairing import Pairing
from core.storage.atomic import write_atomically

_STORED = TypeAdapter(Pairing)


def load_pairing(home: Path) -> Pairing:
    """Makes one, closed to the network, where there is none."""
    path = home / "pairing.json"
    if not path.exists():
        save_pairing(home, Pairing())
    try:
        return _STORED.validate_json(path.read_bytes())
    except OSError as error:
        raise InputError.unreadable(path, error) from error
    except ValidationError as error:
        raise InputError(path, "it is damaged", "Delete it, and pair the phone again") from error


def save_pairing(home: Path, pairing: Pairing) -> None:
    write_atomically(home / "pairing.json", _STORED.dump_json(pairing, indent=2), private=True)


def certificate_of(home: Path) -> Path:
    """Kept, so that the phone warns about it only once; renewed before it runs out."""
    from core.sensors.phones.certificate import VALID_DAYS, new_certificate

    path = home / "pairing.pem"
    if not path.exists() or time.time() - path.stat().st_mtime > (VALID_DAYS - 60) * 86400:
        write_atomically(path, new_certificate(), private=True)
    return path
