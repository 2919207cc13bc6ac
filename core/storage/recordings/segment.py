"""One MCAP file of ROS 2 messages, readable whether or not it was ever closed."""

import io
import os
import struct
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Chunk, Message
from mcap.stream_reader import CRCValidationError, breakup_chunk
from mcap.writer import MCAP0_MAGIC, Writer

from core.sensors.ros import messages

_CHUNK_BYTES = 4 * 2**20
_IMAGES = (messages.IMAGE, messages.COMPRESSED)


@dataclass(frozen=True)
class Entry:
    topic: str
    time_s: float
    data: bytes


class SegmentWriter:
    """Small messages get chunks of their own, so that reading them unpacks no images."""

    def __init__(self, path: Path, topics: dict[str, str]) -> None:
        self._file = path.open("xb")
        self._writer = Writer(self._file, _CHUNK_BYTES)
        self._writer.start("ros2", "fogwatch")
        schemas = {kind: self._register(kind) for kind in sorted(set(topics.values()))}
        self._channels = {
            topic: self._writer.register_channel(topic, "cdr", schemas[kind])
            for topic, kind in topics.items()
        }
        self._images = {topic for topic, kind in topics.items() if kind in _IMAGES}
        self._small: list[Entry] = []

    def add(self, entry: Entry) -> None:
        if entry.topic in self._images:
            self._write(entry)
        else:
            self._small.append(entry)

    def flush(self) -> None:
        """After this, what was added survives a crash or a power cut."""
        self._writer.flush()
        small, self._small = self._small, []
        for entry in small:
            self._write(entry)
        self._writer.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        try:
            self.flush()
            self._writer.finish()
        finally:
            self._file.close()

    def _register(self, kind: str) -> int:
        definition = messages.typestore().generate_msgdef(kind, ros_version=2)[0]
        return int(self._writer.register_schema(kind, "ros2msg", definition.encode()))

    def _write(self, entry: Entry) -> None:
        time_ns = messages.to_nanoseconds(entry.time_s)
        self._writer.add_message(self._channels[entry.topic], time_ns, entry.data, time_ns)


@dataclass(slots=True)
class _ChunkPlace:
    offset: int
    length: int
    times_s: dict[int, Sequence[float]] = field(default_factory=dict)
    """Of its messages, by channel."""


class Segment:
    """Indexed by walking its records, since a file that was cut off has no summary."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_damaged = False
        with path.open("rb") as file:
            self._chunks, self.is_closed = _walk(file)
        first = self._records(self._chunks[0]) if self._chunks else []
        self._channels = {one.topic: one.id for one in first if isinstance(one, Channel)}
        times_s = [one for chunk in self._chunks for one in chunk.times_s.values() if one]
        self._span_s = min(map(min, times_s), default=0.0), max(map(max, times_s), default=0.0)

    def times_s(self, topic: str) -> list[float]:
        channel = self._channels.get(topic, -1)
        return [time_s for chunk in self._chunks for time_s in chunk.times_s.get(channel, ())]

    def read(self, topics: Iterable[str], start_s: float, end_s: float) -> Iterator[Entry]:
        """In the order written, which within one topic is the order of capture."""
        if end_s < self._span_s[0] or self._span_s[1] < start_s:
            return
        wanted = {self._channels[topic]: topic for topic in topics if topic in self._channels}
        for chunk in self._chunks:
            times_s = (time_s for channel in wanted for time_s in chunk.times_s.get(channel, ()))
            if any(start_s <= time_s <= end_s for time_s in times_s):
                for one in self._records(chunk):
                    if isinstance(one, Message) and one.channel_id in wanted:
                        time_s = messages.to_seconds(one.log_time)
                        if start_s <= time_s <= end_s:
                            yield Entry(wanted[one.channel_id], time_s, one.data)

    def _records(self, chunk: _ChunkPlace) -> list[object]:
        with suppress(OSError, McapError, CRCValidationError, zstandard.ZstdError, struct.error):
            return _unpack(self.path, chunk.offset, chunk.length)
        self.is_damaged = True
        return []


@lru_cache(12)
def _unpack(path: Path, offset: int, length: int) -> list[object]:
    with path.open("rb") as file:
        file.seek(offset)
        chunk = Chunk.read(ReadDataStream(io.BytesIO(file.read(length))))
    if chunk.uncompressed_size > 64 * _CHUNK_BYTES:
        raise McapError("the chunk is larger than any we write")
    return list(breakup_chunk(chunk, validate_crc=True))


def _walk(file: BinaryIO) -> tuple[list[_ChunkPlace], bool]:
    size = os.fstat(file.fileno()).st_size
    chunks: list[_ChunkPlace] = []
    if file.read(len(MCAP0_MAGIC)) != MCAP0_MAGIC:
        return [], False
    while len(head := file.read(9)) == 9:
        opcode, length = struct.unpack("<BQ", head)
        start = file.tell()
        if opcode == Opcode.DATA_END or not opcode or start + length > size:
            return chunks, opcode == Opcode.DATA_END
        if opcode == Opcode.CHUNK:
            chunks.append(_ChunkPlace(start, length))
        elif opcode == Opcode.MESSAGE_INDEX and chunks and length % 16 == 6:
            body = file.read(length)
            pairs = struct.iter_unpack("<QQ", body[6:])
            times_s = array("d", (messages.to_seconds(time_ns) for time_ns, _ in pairs))
            chunks[-1].times_s[int.from_bytes(body[:2], "little")] = times_s
        file.seek(start + length)
    return chunks, False
