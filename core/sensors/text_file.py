"""Opens text as people save it: gzipped or not, in any usual encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from core.errors import InputError

MAX_LINE_CHARACTERS = 100_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: Path) -> Generator[str, None, None]:
    """The file's lines, read as they are needed. Raises InputError for anything but text."""
    with _opened(path) as (stream, encoding), io.TextIOWrapper(stream, encoding, "replace") as text:
        while line := text.readline(MAX_LINE_CHARACTERS):
            yield _checked(path, line)


def read_text(path: Path, max_characters: int) -> str:
    """The whole file. What is not Unicode is taken for Windows' Western code page."""
    with _opened(path) as (stream, encoding):
        data = stream.read(4 * max_characters + 1)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if len(text) > max_characters or len(data) > 4 * max_characters:
        raise InputError(path, f"it is longer than {max_characters:,} characters", "Split it")
    _checked(path, text[:1000])
    return text


@contextmanager
def _opened(path: Path) -> Iterator[tuple[IO[bytes], str]]:
    try:
        with path.open("rb") as stored:
            zipped = stored.peek(2)[:2] == b"\x1f\x8b"
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=stored)) if zipped else stored
            encoding = _encoding(stream.read(256))
            stream.seek(0)
            yield stream, encoding
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            path, "the compressed file is truncated or damaged", "Copy it again from its source"
        ) from error
    except OSError as error:
        raise InputError.unreadable(path, error) from error


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    pairs = len(head) // 2
    if pairs and head[1::2].count(0) > 0.9 * pairs:
        return "utf-16-le"
    if pairs and head[0::2].count(0) > 0.9 * pairs:
        return "utf-16-be"
    return "utf-8-sig"


def _checked(path: Path, line: str) -> str:
    if "\0" in line:
        raise InputError(path, "it is not a text file", "Check that this is the file you meant")
    if len(line) >= MAX_LINE_CHARACTERS:
        raise InputError(
            path,
            f"it has a line of over {MAX_LINE_CHARACTERS:,} characters",
            "Check that this is the file you meant",
        )
    return line
