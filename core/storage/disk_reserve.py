"""Room on the disk that is held back, for the event log and the status file when it fills."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from core.private_files import open_private

_FILE = ".reserve"
_RESERVE_BYTES = 16 * 2**20
"""Enough for about two weeks of events."""
_PORTION_BYTES = 2**18
"""It is given up a little at a time, so that whatever filled the disk cannot take it all."""


def fill_reserve(home: Path) -> None:
    """Makes the reserve whole, if that leaves at least as much again free."""
    path = home / _FILE
    with suppress(OSError):
        missing_bytes = _RESERVE_BYTES - _size_of(path)
        if missing_bytes > 0 and shutil.disk_usage(home).free >= missing_bytes + _RESERVE_BYTES:
            with open_private(path, "ab") as file:
                file.write(os.urandom(missing_bytes))  # zeros take no room on some disks


def spend_reserve(home: Path) -> None:
    """Gives one portion back, if the disk is too full for a write to succeed."""
    path = home / _FILE
    with suppress(OSError):
        if shutil.disk_usage(home).free < _PORTION_BYTES:
            os.truncate(path, max(_size_of(path) - _PORTION_BYTES, 0))


def remove_reserve(home: Path) -> None:
    """For when monitoring ends, so that a home that is put away or copied carries none."""
    with suppress(OSError):
        if shutil.disk_usage(home).free >= _RESERVE_BYTES:  # or it could not be made again
            (home / _FILE).unlink()


def _size_of(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
