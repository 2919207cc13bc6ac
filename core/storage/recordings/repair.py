"""Gives a segment that was cut off the index and the ending that other tools need."""

import mmap
import shutil
import struct
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import IO

from mcap.opcode import Opcode
from mcap.records import Channel, Message, Schema
from mcap.writer import MCAP0_MAGIC

from core.errors import InputError
from core.storage.atomic import replacing
from core.storage.recordings.layout import is_being_recorded, read_description
from core.storage.recordings.segment import CHUNK_ERRORS, RECORD_HEADER, start_mcap, unpack_chunk

_OUR_SEGMENTS = "[0-9][0-9][0-9][0-9].mcap"
_FOOTER_BODY_BYTES = 20
_FOOTER_START = RECORD_HEADER.pack(Opcode.FOOTER, _FOOTER_BODY_BYTES)
_ENDING_BYTES = len(_FOOTER_START) + _FOOTER_BODY_BYTES + len(MCAP0_MAGIC)
_COMPRESSION_FIELD = struct.pack("<I", 4) + b"zstd"
"""Every chunk of ours holds this, so chunks can be found even beyond a stretch of zeros."""
_COMPRESSION_OFFSET = RECORD_HEADER.size + struct.calcsize("<QQQI")
"""Before that field come a chunk's first and last time, its unpacked size and its checksum."""

_repairing = threading.Lock()
"""A session that is ending and the one that follows it must not write the same draft."""


class NoRoom(Exception):
    """The disk cannot spare room for the repaired copy just now."""


class BeyondRepair(Exception):
    """The file holds sound messages, but no longer says which topics they belong to."""


class Interrupted(Exception):
    """The repair was told to stop."""


def cut_segments(home: Path) -> list[Path]:
    """The segments that were never finished, in recordings that nobody is writing."""
    cut = []
    for recording in sorted(home.glob("recordings/*/")):
        with suppress(InputError, OSError):
            read_description(recording)  # so that a newer Fogwatch's is left alone
            if not is_being_recorded(recording):
                segments = sorted(recording.glob(_OUR_SEGMENTS))
                cut += [path for path in segments if not _is_finished(path)]
    return cut


def repair_segment(path: Path, keep_free_bytes: float, stopping: threading.Event) -> int:
    """Rewrites the file from every chunk whose checksum holds. Returns the number of messages.

    Raises NoRoom, BeyondRepair, Interrupted or OSError, and then leaves the file as it was.
    """
    if shutil.disk_usage(path.parent).free < path.stat().st_size + keep_free_bytes:
        raise NoRoom
    with _repairing, replacing(path) as draft, closing(_sound_chunks(path)) as chunks:
        return _write_chunks(chunks, draft, stopping)


def _is_finished(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _ENDING_BYTES, 0))
        ending = file.read()
    return ending.startswith(_FOOTER_START) and ending.endswith(MCAP0_MAGIC)


def _sound_chunks(path: Path) -> Generator[list[object], None, None]:
    """The records of each chunk that is whole."""
    if path.stat().st_size == 0:  # an empty file cannot be mapped
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        found = data.find(_COMPRESSION_FIELD, _COMPRESSION_OFFSET)
        while found >= 0:
            start = found - _COMPRESSION_OFFSET
            opcode, length = RECORD_HEADER.unpack_from(data, start)
            body = start + RECORD_HEADER.size
            search_from = found + 1
            if opcode == Opcode.CHUNK and body + length <= len(data):
                with suppress(*CHUNK_ERRORS):
                    yield unpack_chunk(data[body : body + length])
                    search_from = body + length
            found = data.find(_COMPRESSION_FIELD, search_from)


def _write_chunks(
    chunks: Iterator[list[object]], file: IO[bytes], stopping: threading.Event
) -> int:
    """Chunks end where they did, so a replay that has the file open still finds them."""
    writer = start_mcap(file)
    schema_ids: dict[int, int] = {}
    channel_ids: dict[int, int] = {}
    message_count = 0
    for records in chunks:
        if stopping.is_set():
            raise Interrupted
        for record in records:
            match record:
                case Schema():
                    schema_ids[record.id] = writer.register_schema(
                        record.name, record.encoding, record.data
                    )
                case Channel() if record.schema_id in schema_ids:
                    channel_ids[record.id] = writer.register_channel(
                        record.topic, record.message_encoding, schema_ids[record.schema_id]
                    )
                case Message() if record.channel_id in channel_ids:
                    channel_id = channel_ids[record.channel_id]
                    writer.add_message(
                        channel_id, record.log_time, record.data, record.publish_time
                    )
                    message_count += 1
                case Message():
                    raise BeyondRepair
        writer.flush()
    writer.finish()
    return message_count
