"""Sets a damaged event log aside, and starts a new one with every event that can still be read.

SQLite refuses a whole file whose first page is lost, so the rows are read straight from its
pages, as https://www.sqlite.org/fileformat2.html lays them out.
"""

import datetime
import json
import math
import struct
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from core.storage.event_log import FILE, EventLog, LogUnusable

_DRAFT = f".{FILE}.draft"
_SET_ASIDE = "events-damaged-{}.sqlite"

_PAGE_BYTES = 4096
"""SQLite's default, with which every log is made."""
_TABLE_LEAF = 13
"""The first byte of a page that holds a table's rows."""
_LEAF_HEADER = struct.Struct(">BHHHB")
"""The page's type, its first free block, its number of cells, and two more fields."""
_MAX_LOCAL_BYTES = _PAGE_BYTES - 35
_MIN_LOCAL_BYTES = (_PAGE_BYTES - 12) * 32 // 255 - 23
"""A row longer than the first keeps at least the second on its page, and the rest on others."""
_POINTER_BYTES = 4
_MAX_ROW_BYTES = 2**20
_MAX_VARINT_BYTES = 8
_MORE_BYTES_FOLLOW = 0x80
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_FLOAT = 7
_FIRST_TEXT = 13
"""These four are by a value's serial type. Text has the odd ones from the last on."""

_Value = int | float | str | None


@dataclass(frozen=True)
class Repair:
    """Where the damaged file now is, and how many of its events are in the new log."""

    set_aside: Path
    salvaged: int


def repair_log(home: Path, utc_s: float) -> Repair:
    """Raises LogUnusable if the disk has no room, and then leaves the damaged log as it was."""
    damaged = home / FILE
    draft = home / _DRAFT
    try:
        rows = sorted(_rows_in(damaged.read_bytes()), key=lambda row: row[0] or 0)
        draft.unlink(missing_ok=True)
        with closing(EventLog(home, file=_DRAFT)) as log:
            log.add_salvaged(rows)
        set_aside = _unused_path(home, utc_s)
        with suppress(FileNotFoundError):  # or SQLite would roll it back into the new log
            Path(f"{damaged}-journal").replace(f"{set_aside}-journal")
        damaged.replace(set_aside)
        draft.replace(damaged)
    except OSError as error:
        raise LogUnusable(damaged, error.strerror) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    return Repair(set_aside, len({row[0] for row in rows}))


def logs_set_aside(home: Path) -> list[Path]:
    return sorted(home.glob(_SET_ASIDE.format("*")))


def _unused_path(home: Path, utc_s: float) -> Path:
    moment = datetime.datetime.fromtimestamp(utc_s, datetime.UTC)
    while (path := home / _SET_ASIDE.format(f"{moment:%Y%m%d-%H%M%S}")).exists():
        moment += datetime.timedelta(seconds=1)
    return path


def _rows_in(file: bytes) -> Iterator[list[_Value]]:
    """Every sound row on any page, with all of the table's columns."""
    for page_start in range(0, len(file) - _LEAF_HEADER.size, _PAGE_BYTES):
        page_type, _, cell_count, *_ = _LEAF_HEADER.unpack_from(file, page_start)
        if page_type != _TABLE_LEAF:
            continue
        for cell in range(min(cell_count, _PAGE_BYTES // 2)):
            with suppress(ValueError, IndexError, struct.error):
                (offset,) = struct.unpack_from(
                    ">H", file, page_start + _LEAF_HEADER.size + 2 * cell
                )
                row = _read_cell(file, page_start + offset)
                if _is_sound(row):
                    yield row


def _read_cell(file: bytes, position: int) -> list[_Value]:
    size, position = _read_varint(file, position)
    number, position = _read_varint(file, position)
    if size > _MAX_ROW_BYTES:
        raise ValueError("no event is this long")
    _, *columns = _read_record(_read_payload(file, position, size))
    return [number, *columns]


def _read_payload(file: bytes, position: int, size: int) -> bytes:
    """Follows a long row onto its overflow pages."""
    local_size = size
    if size > _MAX_LOCAL_BYTES:
        local_size = _MIN_LOCAL_BYTES + (size - _MIN_LOCAL_BYTES) % (_PAGE_BYTES - _POINTER_BYTES)
    if local_size > _MAX_LOCAL_BYTES:
        local_size = _MIN_LOCAL_BYTES
    payload = file[position : position + local_size]
    pointer_position = position + local_size
    while len(payload) < size:
        (page_number,) = struct.unpack_from(">I", file, pointer_position)
        pointer_position = (page_number - 1) * _PAGE_BYTES
        more = file[pointer_position + _POINTER_BYTES : pointer_position + _PAGE_BYTES]
        if not more:
            raise ValueError("the row's end is missing")
        payload += more
    return payload[:size]


def _read_record(payload: bytes) -> Iterator[_Value]:
    header_size, header_position = _read_varint(payload, 0)
    position = header_size
    while header_position < header_size:
        serial_type, header_position = _read_varint(payload, header_position)
        value, size = _read_value(payload, position, serial_type)
        position += size
        yield value
    if position != len(payload):
        raise ValueError("the values do not fill the row")


def _read_value(payload: bytes, position: int, serial_type: int) -> tuple[_Value, int]:
    """The value, and how many bytes it takes."""
    if serial_type in _CONSTANTS:
        return _CONSTANTS[serial_type], 0
    if serial_type in _INTEGER_BYTES:
        size = _INTEGER_BYTES[serial_type]
        return int.from_bytes(payload[position : position + size], signed=True), size
    if serial_type == _FLOAT:
        return struct.unpack_from(">d", payload, position)[0], struct.calcsize("d")
    size, is_blob = divmod(serial_type - _FIRST_TEXT, 2)
    if size < 0 or is_blob:
        raise ValueError("the log holds no value of this type")
    return payload[position : position + size].decode(), size


def _read_varint(data: bytes, position: int) -> tuple[int, int]:
    """The number, and the position after it. It has seven bits a byte, the highest first."""
    number = 0
    for index in range(position, position + _MAX_VARINT_BYTES):
        number = number << 7 | data[index] & ~_MORE_BYTES_FOLLOW
        if not data[index] & _MORE_BYTES_FOLLOW:
            return number, index + 1
    raise ValueError("no number in the log is this large")


def _is_sound(row: list[_Value]) -> bool:
    match row:
        case [
            int(),
            int() | float() as utc_s,
            int() | float() | None,
            str() as kind,
            str(),
            str() as data,
            str() as source,
            0 | 1,
            int() | float() | None,
        ]:
            has_names = kind.isidentifier() and source.isidentifier()
            has_data = "\0" not in data and isinstance(json.loads(data), dict)
            return math.isfinite(utc_s) and has_names and has_data
    return False
