"""The phone's token and the server's key. Apart from home.json, so that undo never revives one."""

import ssl
import time
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from core.errors import InputError
from core.sensors.phones.pairing import Pairing
from core.storage.atomic import write_atomically

_PAIRING_FILE = "pairing.json"
_CERTIFICATE_FILE = "pairing.pem"
_RENEW_BEFORE_EXPIRY_DAYS = 60
"""A certificate with less than this left is replaced, so that it does not expire while in use."""
_SECONDS_PER_DAY = 86400
_ADAPTER = TypeAdapter(Pairing)


def load_pairing(home: Path) -> Pairing:
    """The home's pairing. If it has none, saves a new one that is closed to the network."""
    path = home / _PAIRING_FILE
    if not path.exists():
        save_pairing(home, Pairing())
    try:
        return _ADAPTER.validate_json(path.read_bytes())
    except OSError as error:
        raise InputError.unreadable(path, error) from error
    except ValidationError as error:
        raise InputError(path, "it is damaged", "Delete it, and pair the phone again") from error


def save_pairing(home: Path, pairing: Pairing) -> None:
    write_atomically(home / _PAIRING_FILE, _ADAPTER.dump_json(pairing, indent=2))


def certificate_of(home: Path) -> Path:
    """The PEM file with the server's key and certificate, made afresh if it is old or damaged.

    It is kept between sessions so that the phone warns about it only once.
    """
    from core.sensors.phones.certificate import VALID_DAYS, new_certificate

    path = home / _CERTIFICATE_FILE
    max_age_s = (VALID_DAYS - _RENEW_BEFORE_EXPIRY_DAYS) * _SECONDS_PER_DAY
    if not _is_usable(path) or time.time() - path.stat().st_mtime > max_age_s:
        write_atomically(path, new_certificate())
    return path


def has_damaged_certificate(home: Path) -> bool:
    path = home / _CERTIFICATE_FILE
    return path.exists() and not _is_usable(path)


def _is_usable(certificate: Path) -> bool:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, password="")
    except OSError:
        return False
    return True
