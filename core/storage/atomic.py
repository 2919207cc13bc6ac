"""Writes that leave the old file or the new one, whenever the power fails."""

import os
from pathlib import Path

from core.errors import InputError

_OWNER_ONLY = 0o600


def write_atomically(path: Path, data: bytes, *, private: bool = False) -> None:
    """Writes a draft beside `path`, syncs it to the disk, and only then renames it to `path`.

    Only its owner can read a `private` file. Raises InputError if the file cannot be written.
    """
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("wb") as file:
            if private:
                draft.chmod(_OWNER_ONLY)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        raise InputError.unwritable(path, error) from error


def _sync_folder(folder: Path) -> None:
    """Makes a rename within the folder survive a power cut."""
    if os.name != "posix":  # elsewhere a folder cannot be opened, and need not be
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
