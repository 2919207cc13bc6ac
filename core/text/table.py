"""Reads columns of numbers from delimited text, a block at a time."""

import csv
import itertools
import math
import re
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.text.text_file import read_lines

HEADER_WITHIN_LINES = 50
BLOCK_ROWS = 8192
_SEPARATORS = ",;\t| "


@dataclass(frozen=True)
class Sheet:
    """Text that can be read again and again: a file, a member of a zip, or a worksheet."""

    name: str
    subject: Path | str
    """How messages name it."""
    lines: Callable[[], Generator[str, None, None]]

    @classmethod
    def of_file(cls, path: Path) -> "Sheet":
        return cls(path.name, path, partial(read_lines, path))

    def head(self) -> list[str]:
        with closing(self.lines()) as lines:
            return list(itertools.islice(lines, HEADER_WITHIN_LINES))


@dataclass(frozen=True)
class Table:
    """Title rows, blank rows, the separator and the decimal mark do not matter."""

    sheet: Sheet
    first_line: int
    separator: str
    headings: tuple[str, ...]

    def blocks(
        self, positions: Sequence[int], read_first: Callable[[str], float] | None = None
    ) -> Iterator[Array]:
        """(rows, len(positions)) blocks, with NaN for a cell that is absent or no number.

        `read_first` reads the first of these columns, if that holds something other than numbers.
        """
        filled = self._filled_lines()
        while block := list(itertools.islice(filled, BLOCK_ROWS)):
            self._require_no_extra_cells(block[0])
            rows = self._parse(block, positions, read_first)
            if len(self.headings) - 1 in positions and self._ends_cut_off(block):
                rows[-1] = np.nan
            yield rows

    def texts(self, position: int) -> Iterator[str]:
        rows = (cells_of(line, self.separator) for line in self._filled_lines())
        return (row[position].strip() for row in rows if position < len(row))

    def _filled_lines(self) -> Iterator[str]:
        lines = itertools.islice(self.sheet.lines(), self.first_line, None)
        return (line for line in lines if line.strip(' \t\r\n,;|"'))

    def _parse(
        self, lines: list[str], positions: Sequence[int], read_first: Callable[[str], float] | None
    ) -> Array:
        plain = lines
        if self.separator != "," and "," in lines[0]:
            plain = [line.replace(",", ".") for line in lines]
        try:
            rows = np.loadtxt(
                plain,
                delimiter=self.separator.strip(" ") or None,
                usecols=positions,
                converters={positions[0]: read_first} if read_first else None,
                ndmin=2,
                comments=None,
                quotechar='"',
            )
            if len(rows) == len(lines):  # a stray quotation mark swallows lines
                return rows
        except ValueError:
            pass
        readers = [read_first or number_in] + [number_in] * (len(positions) - 1)
        return np.array(
            [
                [
                    read(row[at]) if at < len(row) else np.nan
                    for at, read in zip(positions, readers, strict=True)
                ]
                for row in (cells_of(line, self.separator) for line in lines)
            ]
        )

    def _ends_cut_off(self, lines: list[str]) -> bool:
        """In the middle of its last number, which then has fewer decimals than any before."""
        if lines[-1].endswith("\n") or len(lines) < 20:
            return False
        ends = (line.rstrip().rpartition(self.separator)[2] for line in lines[-200:])
        *before, last = (len(re.sub(r"^[^.,]*", "", text)) for text in ends)
        return last < min(before)

    def _require_no_extra_cells(self, line: str) -> None:
        """Decimal commas between comma separators would shift every column."""
        if any(cell.strip() for cell in cells_of(line, self.separator)[len(self.headings) :]):
            raise InputError(
                self.sheet.subject,
                f"the row {line.strip()[:60]!r} has more cells than the header",
                "Name every column, and use decimal points where commas separate the cells",
            )


def possible_tables(sheet: Sheet) -> Iterator[Table]:
    """Each of the first lines as the header, with each separator that splits it."""
    for (number, line), separator in itertools.product(enumerate(sheet.head()), _SEPARATORS):
        cells = cells_of(line.lstrip("#\ufeff "), separator)
        if len(cells) > 1:
            yield Table(sheet, number + 1, separator, tuple(cell.strip() for cell in cells))


def read_columns(path: Path, names: Sequence[str]) -> Array:
    """The whole of the named columns, in any letter case."""
    missing = list(names)
    for table in possible_tables(Sheet.of_file(path)):
        columns = [plain_name(heading) for heading in table.headings]
        missing = min(missing, [name for name in names if name not in columns], key=len)
        if twice := next((name for name in names if columns.count(name) > 1), None):
            raise InputError(path, f"two columns are named {twice}", "Remove or rename one")
        if not missing:
            blocks = table.blocks([columns.index(name) for name in names])
            return np.vstack([np.empty((0, len(names))), *blocks])
    shown = ", ".join(names[:4]) + (", …" if len(names) > 4 else "")
    raise InputError(
        path, f"it has no column {missing[0]}", f"It must be a table with the columns {shown}"
    )


def cells_of(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    return next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True), [])


def plain_name(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip().lower())


def number_in(text: str) -> float:
    try:
        return float(text.strip().lstrip("'").replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
