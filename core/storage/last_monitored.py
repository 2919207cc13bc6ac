"""`monitored.json`: where a home's live sensors last ran, by which a copy knows that it is one."""

import hashlib
import importlib
import json
import socket
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from core.errors import InputError
from core.storage.atomic import write_atomically
from core.text.text_file import read_text

FILE = "monitored.json"
_MAX_CHARACTERS = 100_000
_FINGERPRINT_DIGITS = 16


@dataclass(frozen=True)
class Location:
    """A folder on a computer."""

    computer: str
    fingerprint: str
    """Tells apart two computers of one name. The name tells apart two with one disk image."""
    folder: str

    def is_on_same_computer(self, other: "Location") -> bool:
        return self.computer == other.computer and self.fingerprint == other.fingerprint


def present_location(home: Path) -> Location:
    digest = hashlib.sha256(f"fogwatch {_machine_id()}".encode()).hexdigest()
    return Location(socket.gethostname(), digest[:_FINGERPRINT_DIGITS], str(home.resolve()))


def last_location(home: Path) -> Location | None:
    """None if there is no record that can be read. Release 0.1 kept none."""
    if not (home / FILE).exists():
        return None
    try:
        stored = json.loads(read_text(home / FILE, _MAX_CHARACTERS))
        return Location(str(stored["computer"]), str(stored["fingerprint"]), str(stored["folder"]))
    except (InputError, ValueError, LookupError, TypeError, OSError, RecursionError):
        return None


def note_monitored_here(home: Path) -> None:
    """Raises nothing, because a full disk must not keep monitoring from starting."""
    here = present_location(home)
    if last_location(home) != here:
        with suppress(InputError):
            write_atomically(home / FILE, json.dumps(asdict(here), indent=2).encode())


def _machine_id() -> str:
    """What the system made up for itself when it was installed. Empty where there is none."""
    with suppress(OSError, UnicodeError):
        if sys.platform != "win32":
            return Path("/etc/machine-id").read_text("ascii").strip()
        registry = importlib.import_module("winreg")
        key_name = r"SOFTWARE\Microsoft\Cryptography"
        with registry.OpenKey(registry.HKEY_LOCAL_MACHINE, key_name) as key:
            return str(registry.QueryValueEx(key, "MachineGuid")[0])
    return ""
