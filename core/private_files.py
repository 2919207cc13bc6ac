"""Files and folders that only their owner can read, whatever the umask.

Everything that Fogwatch writes is made through here, and a test holds every module to that. The
umask is left alone, since it belongs to whichever program imported Fogwatch. A disk that has no
modes, such as most memory sticks, refuses to change them, and that is never an error.
"""

import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

_FILE_MODE = 0o600
_FOLDER_MODE = 0o700
_GROUP_AND_OTHERS = 0o077


def open_private(path: Path, mode: str, newline: str | None = None) -> IO[Any]:
    """Opens a file for writing, as `open` does. Text is in UTF-8."""
    encoding = None if "b" in mode else "utf-8"
    return open(path, mode, encoding=encoding, newline=newline, opener=_open_descriptor)


def touch_private(path: Path) -> None:
    """Makes an empty file, unless there is one."""
    open_private(path, "ab").close()


def make_private_folder(path: Path, *, parents: bool = True) -> None:
    """Makes the folder, and any `parents` that are missing. One that exists keeps its mode."""
    if path.is_dir():
        return
    if parents and path.parent != path and not path.parent.exists():
        make_private_folder(path.parent)
    path.mkdir(_FOLDER_MODE, exist_ok=True)
    _set_mode(path, _FOLDER_MODE)


def make_file_private(path: Path) -> None:
    """For a file that a library has just made."""
    _set_mode(path, _FILE_MODE)


def close_to_others(folder: Path) -> None:
    """Takes from other users all access to the folder and its contents. Links are not followed."""
    _close_to_others(folder.resolve())
    for parent, subfolders, files in os.walk(folder):
        for name in (*subfolders, *files):
            _close_to_others(Path(parent, name))


def _close_to_others(path: Path) -> None:
    with suppress(OSError):
        mode = path.lstat().st_mode
        if mode & _GROUP_AND_OTHERS and not stat.S_ISLNK(mode):
            path.chmod(stat.S_IMODE(mode) & ~_GROUP_AND_OTHERS)


def _open_descriptor(path: str, flags: int) -> int:
    descriptor = os.open(path, flags, _FILE_MODE)
    make_file_private(Path(path))  # it may have existed, or the umask may have taken too much
    return descriptor


def _set_mode(path: Path, mode: int) -> None:
    with suppress(OSError):
        path.chmod(mode)
