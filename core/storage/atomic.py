"""Writes that leave the old file or the new one, whenever the power fails."""

import os
from pathlib import Path

from core.errors import InputError


def write_atomically(path: Path, data: bytes, *, private: bool = False) -> None:
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("wb") as file:
            if private:
                draft.chmod(0o600)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        if os.name == "posix":  # elsewhere a folder cannot be opened, and need not be
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
    except OSError as error:
        raise InputError.unwritable(path, error) from error
