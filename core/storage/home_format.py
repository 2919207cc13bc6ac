"""home.json: its version, its upgrades, and the errors for a file that cannot be read."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, RootModel, ValidationError

from core.errors import InputError
from core.storage.home import Home
from core.text.text_file import read_lines

MAX_BYTES = 20_000_000
"""A larger file is refused before it is read into memory."""

Document = dict[str, Any]
UPGRADES: list[Callable[[Document], Document]] = []
"""The first turns version 1 into 2, and so on. To change the format, append one."""

_REMEDY = "Nothing was changed. Mend the file, or restore it from a copy"


class _Stored(RootModel[Home]):
    model_config = ConfigDict(allow_inf_nan=False)


def current_version() -> int:
    """The format_version that this Fogwatch writes, and the newest that it reads."""
    return len(UPGRADES) + 1


def encode_home(home: Home) -> bytes:
    document = {"format_version": current_version(), **_Stored(home).model_dump(mode="json")}
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode()


def read_home_file(path: Path) -> Home:
    """Reads any version up to the current one. Raises InputError, naming the faulty key."""
    document = _read_json(path)
    version = document.pop("format_version", None) if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(path, "it is damaged: it has no format_version", _REMEDY)
    if version > current_version():
        raise InputError(
            path,
            f"a newer Fogwatch saved it (format {version}; this one reads {current_version()})",
            "Nothing was changed. Update Fogwatch to open it",
        )
    for upgrade in UPGRADES[version - 1 :]:
        document = upgrade(document)
    try:
        # A misspelt key must not be dropped in silence, and then lost at the next save.
        return _Stored.model_validate(document, extra="forbid").root
    except ValidationError as error:
        first_error = error.errors()[0]
        where = ".".join(map(str, first_error["loc"])) or "its top level"
        fault = first_error["msg"].removeprefix("Value error, ")
        raise InputError(path, f"it is damaged at {where}: {fault}", _REMEDY) from error


def _read_json(path: Path) -> Any:
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(path, f"it is larger than {MAX_BYTES // 10**6} MB", _REMEDY)
    text = "".join(read_lines(path))
    if "\N{REPLACEMENT CHARACTER}" in text:
        raise InputError(path, "it is not in UTF-8", "Nothing was changed. Save it as UTF-8")
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"it is damaged ({error})", _REMEDY) from error
