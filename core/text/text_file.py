"""Opens text as people save it: gzipped or not, in any usual encoding."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from core.errors import InputError

MAX_LINE_CHARACTERS = 100_000
"""A file with a line this long is refused, so that no line fills the memory."""

_GZIP_START = b"\x1f\x8b"
_MAX_BYTES_A_CHARACTER = 4
_CHECKED_CHARACTERS = 1000
"""Of a file that is read whole, this many are checked for being text."""
_ENCODING_FROM_BYTES = 256
_UTF16_ZERO_SHARE = 0.9
"""Without a byte order mark, text is UTF-16 if more than this of every other byte is zero."""
_MIN_UNDECODED_SHARE = 0.5
"""Text is not UTF-8 if at least this share of what lies outside ASCII fails to decode."""
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{4}")
"""Western European words seldom have four accented letters in a row."""
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: Path) -> Generator[str, None, None]:
    """The file's lines, read as they are needed. Raises InputError for anything but text."""
    with _opened(path) as stream:
        yield from lines_in(stream, path)


def lines_in(stream: IO[bytes], subject: Path | str) -> Iterator[str]:
    """As `read_lines`, for an open stream. `subject` is how messages name it."""
    text = io.TextIOWrapper(stream, _encoding(stream), "replace")
    while line := text.readline(MAX_LINE_CHARACTERS):
        yield _checked(subject, line)


@contextmanager
def opened_text(path: Path) -> Iterator[IO[str]]:
    """The file unpacked and decoded, with no check that it is text."""
    with _opened(path) as stream:
        yield io.TextIOWrapper(stream, _encoding(stream), "replace")


def read_text(path: Path, max_characters: int) -> str:
    """The whole file. What is not Unicode is taken for Windows' Western code page."""
    max_bytes = _MAX_BYTES_A_CHARACTER * max_characters
    with _opened(path) as stream:
        encoding = _encoding(stream)
        data = stream.read(max_bytes + 1)
    text = data.decode(encoding, errors="replace")
    if encoding == "utf-8-sig" and _is_badly_decoded(text):
        text = data.decode("cp1252", errors="replace")
        if _NOT_WESTERN.search(text):
            raise InputError(path, "it is no text, or in an unknown code page", "Save it as UTF-8")
    if len(text) > max_characters or len(data) > max_bytes:
        raise InputError(path, f"it is longer than {max_characters:,} characters", "Split it")
    _checked(path, text[:_CHECKED_CHARACTERS])
    return text


def _is_badly_decoded(text: str) -> bool:
    not_ascii = len(_NOT_ASCII.findall(text))
    return not_ascii > 0 and text.count("\ufffd") >= _MIN_UNDECODED_SHARE * not_ascii


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with path.open("rb") as stored:
            zipped = stored.peek(len(_GZIP_START)).startswith(_GZIP_START)
            yield cast(IO[bytes], gzip.GzipFile(fileobj=stored)) if zipped else stored
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            path, "the compressed file is truncated or damaged", "Copy it again from its source"
        ) from error
    except OSError as error:
        raise InputError.unreadable(path, error) from error


def _encoding(stream: IO[bytes]) -> str:
    head = stream.read(_ENCODING_FROM_BYTES)
    stream.seek(0)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    pairs = len(head) // 2
    if pairs and head[1::2].count(0) > _UTF16_ZERO_SHARE * pairs:
        return "utf-16-le"
    if pairs and head[0::2].count(0) > _UTF16_ZERO_SHARE * pairs:
        return "utf-16-be"
    return "utf-8-sig"


def _checked(path: Path | str, line: str) -> str:
    if "\0" in line:
        raise InputError(path, "it is not a text file", "Check that this is the file you meant")
    if len(line) >= MAX_LINE_CHARACTERS:
        raise InputError(
            path,
            f"it has a line of over {MAX_LINE_CHARACTERS:,} characters",
            "Check that this is the file you meant",
        )
    return line
