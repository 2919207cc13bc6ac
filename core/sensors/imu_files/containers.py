"""Turns a folder, a zip, a workbook or a JSON export into sheets of text."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import ijson
from python_calamine import CalamineError, CalamineWorkbook

from core.errors import InputError
from core.text.table import Sheet
from core.text.text_file import lines_in, opened_text

MAX_UNPACKED_BYTES = 8 * 10**9
MAX_WORKBOOK_BYTES = 100 * 10**6
"""Unpacked. Unlike text, a workbook is read whole."""
MAX_PACKING_RATIO = 100
"""Recordings pack to about a fifth. This holds from 10 MB up."""
MAX_SHEETS = 200
TEXT_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt")
_WORKBOOK_TRAPS = re.compile(rb'<!DOCTYPE|<c r="(?:[A-Z]{3}\d|[A-Z]{2}\d{5})')
_COPY_AGAIN = "Export or copy it again"


def sheets_in(path: Path) -> list[Sheet]:
    try:
        if path.is_dir():
            files = sorted(one for one in path.iterdir() if _is_text(one.name) and one.is_file())
            return _few(path, [Sheet.of_file(one) for one in files])
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"\xd0\xcf\x11\xe0":
            return _workbook_sheets(path, path.stat().st_size)
    except OSError as error:
        raise InputError.unreadable(path, error) from error
    if start[:2] == b"PK" and start[2:3] < b"\x09":
        return _zip_sheets(path)
    with opened_text(path) as text:
        head = text.read(1000).strip()
    if not head:
        raise InputError(path, "the file is empty", _COPY_AGAIN)
    return _json_sheets(path) if re.match(r"\[\s*\{", head) else [Sheet.of_file(path)]


def _is_text(name: str) -> bool:
    return name.lower().endswith(TEXT_SUFFIXES) and not name.startswith(".")


def _few(path: Path, sheets: list[Sheet]) -> list[Sheet]:
    if len(sheets) > MAX_SHEETS:
        raise InputError(path, f"it holds over {MAX_SHEETS} tables", "Give one recording at a time")
    return sheets


@contextmanager
def _opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(path, "the zip is truncated or damaged", _COPY_AGAIN) from error
    except RuntimeError as error:
        cause = "the zip has a password, or is packed in an unusual way"
        raise InputError(path, cause, "Unpack it, and give the folder") from error
    except OSError as error:
        raise InputError.unreadable(path, error) from error


def _zip_sheets(path: Path) -> list[Sheet]:
    """Nothing is unpacked to disk, and zipfile reads no more than a member's stated size."""
    with _opened_zip(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > min(MAX_UNPACKED_BYTES, max(MAX_PACKING_RATIO * path.stat().st_size, 10**7)):
            limit = f"{MAX_UNPACKED_BYTES / 1e9:.0f} GB or {MAX_PACKING_RATIO} times its size"
            cause = f"it unpacks to {size / 1e6:,.0f} MB, past the limit of {limit}"
            raise InputError(path, cause, "If you trust it, unpack it and give the folder")
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            sheets = [
                Sheet(PurePosixPath(name).name, f"{path}/{name}", partial(_member, path, name))
                for name in names
                if _is_text(PurePosixPath(name).name)
            ]
            return _few(path, sheets)
        if size <= MAX_WORKBOOK_BYTES and any(
            _WORKBOOK_TRAPS.search(archive.read(n)) for n in names
        ):
            cause = "it declares XML entities, or has cells far beyond any table"
            raise InputError(path, cause, "Save the sheet as CSV")
    return _workbook_sheets(path, size)


def _member(path: Path, name: str) -> Generator[str, None, None]:
    with _opened_zip(path) as archive, archive.open(name) as stream:
        yield from lines_in(stream, f"{path}/{name}")


def _workbook_sheets(path: Path, size: int) -> list[Sheet]:
    if size > MAX_WORKBOOK_BYTES:
        cause = f"it unpacks past the limit of {MAX_WORKBOOK_BYTES / 1e6:.0f} MB for a workbook"
        raise InputError(path, cause, "Export it as CSV")
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        rows = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except CalamineError as error:
        raise InputError(path, "it is no workbook, or a damaged one", _COPY_AGAIN) from error
    return _few(path, [Sheet(n, f"{path} ({n})", partial(_tabbed, own)) for n, own in rows.items()])


def _tabbed(rows: list[list[Any]]) -> Generator[str, None, None]:
    for row in rows:
        cells = (c.total_seconds() if isinstance(c, datetime.timedelta) else c for c in row)
        yield "\t".join(" ".join(str(cell).split()) for cell in cells) + "\n"


def _json_sheets(path: Path) -> list[Sheet]:
    """Sensor Logger's one array of records, as the sheets of its CSV export."""
    firsts: dict[str, dict[str, Any]] = {}
    for record in _records(path):
        if len(firsts) < MAX_SHEETS:
            firsts.setdefault(str(record.get("sensor")), record)
    sheets = [
        Sheet(sensor, f"{path} ({sensor})", partial(_sensor_lines, path, sensor))
        for sensor, first in firsts.items()
        if "x" in first
    ]
    if about := firsts.get("Metadata"):
        sheets.append(Sheet("Metadata", path, partial(_tabbed, [[*about], [*about.values()]])))
    return sheets


def _sensor_lines(path: Path, sensor: str) -> Generator[str, None, None]:
    yield "time,x,y,z\n"
    for record in _records(path):
        if record.get("sensor") == sensor:
            yield ",".join(str(record.get(key, "")) for key in ("time", "x", "y", "z")) + "\n"


class _AsBytes:
    def __init__(self, text: Any) -> None:
        self.read = lambda size: text.read(size).encode()


def _records(path: Path) -> Iterator[dict[str, Any]]:
    with opened_text(path) as text:
        try:
            yield from (one for one in ijson.items(_AsBytes(text), "item") if isinstance(one, dict))
        except ijson.JSONError as error:
            raise InputError(path, "the JSON is cut off or damaged", _COPY_AGAIN) from error
