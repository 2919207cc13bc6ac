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
from typing import NamedTuple

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.text.text_file import read_lines

HEADER_WITHIN_LINES = 50
"""The header is looked for among this many first lines."""
BLOCK_ROWS = 8192
"""Rows are parsed this many at a time, so that a long file is never held whole."""
_SEPARATORS = ",;\t| "
_MIN_LINES_TO_SEE_CUT = 20
"""Fewer lines do not show how many decimals the last column usually has."""
_LINES_COMPARED_FOR_CUT = 200
_QUOTED_CHARACTERS = 60
_QUOTED_COLUMNS = 4
"""A message shows no more of a row, or of a list of columns, than these."""

CellReader = Callable[[str], float]
"""Gives the number that a cell's text stands for, or NaN."""


class Column(NamedTuple):
    """A column's place in a table, and how to read it if it does not hold plain numbers."""

    position: int
    read: CellReader | None = None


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
        """The first lines, among which the header must be."""
        with closing(self.lines()) as lines:
            return list(itertools.islice(lines, HEADER_WITHIN_LINES))


@dataclass(frozen=True)
class Table:
    """The rows of a sheet under one header. Blank rows and the decimal mark do not matter."""

    sheet: Sheet
    first_line: int
    """The line after the header, counted from 0."""
    separator: str
    headings: tuple[str, ...]

    def blocks(
        self, positions: Sequence[int], read_first: CellReader | None = None
    ) -> Iterator[Array]:
        """(rows, len(positions)) blocks, with NaN for a cell that is absent or no number.

        `read_first` reads the first of these columns, if that holds something other than numbers.
        """
        for lines in self._line_blocks():
            yield self._numbers(lines, positions, read_first)

    def column_blocks(self, columns: Sequence[Column]) -> Iterator[list[Array]]:
        """As `blocks`, but with one flat array for each column, read in that column's own way."""
        for lines in self._line_blocks():
            yield [self._numbers(lines, [position], read)[:, 0] for position, read in columns]

    def texts(self, position: int) -> Iterator[str]:
        """The cells of one column as they are written, from the rows that reach it."""
        rows = (cells_of(line, self.separator) for line in self._filled_lines())
        return (row[position].strip() for row in rows if position < len(row))

    def line_under_header(self) -> str:
        """Empty if there is none among the sheet's first lines."""
        head = self.sheet.head()
        return head[self.first_line] if self.first_line < len(head) else ""

    def _line_blocks(self) -> Iterator[list[str]]:
        filled = self._filled_lines()
        while lines := list(itertools.islice(filled, BLOCK_ROWS)):
            self._require_no_extra_cells(lines[0])
            yield lines

    def _filled_lines(self) -> Iterator[str]:
        lines = itertools.islice(self.sheet.lines(), self.first_line, None)
        return (line for line in lines if line.strip(' \t\r\n,;|"'))

    def _numbers(
        self, lines: list[str], positions: Sequence[int], read_first: CellReader | None
    ) -> Array:
        rows = self._parse_at_once(lines, positions, read_first)
        if rows is None:
            rows = self._parse_cell_by_cell(lines, positions, read_first)
        reads_last_column = len(self.headings) - 1 in positions
        if reads_last_column and self._ends_cut_off(lines):
            rows[-1] = np.nan
        return rows

    def _parse_at_once(
        self, lines: list[str], positions: Sequence[int], read_first: CellReader | None
    ) -> Array | None:
        """The fast way. None if any of the lines is irregular."""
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
        except ValueError:
            return None
        return rows if len(rows) == len(lines) else None  # a stray quotation mark swallows lines

    def _parse_cell_by_cell(
        self, lines: list[str], positions: Sequence[int], read_first: CellReader | None
    ) -> Array:
        readers = [read_first or number_in] + [number_in] * (len(positions) - 1)

        def numbers_in(line: str) -> list[float]:
            cells = cells_of(line, self.separator)
            return [
                read(cells[position]) if position < len(cells) else np.nan
                for position, read in zip(positions, readers, strict=True)
            ]

        return np.array([numbers_in(line) for line in lines])

    def _ends_cut_off(self, lines: list[str]) -> bool:
        """Whether the text stops within a number, which then has fewer decimals than any before."""
        if lines[-1].endswith("\n") or len(lines) < _MIN_LINES_TO_SEE_CUT:
            return False
        *earlier, last = map(self._last_fraction_length, lines[-_LINES_COMPARED_FOR_CUT:])
        return last < min(earlier)

    def _last_fraction_length(self, line: str) -> int:
        """The number of characters in the line's last cell, from its decimal mark on."""
        _, _, last_cell = line.rstrip().rpartition(self.separator)
        return len(re.sub(r"^[^.,]*", "", last_cell))

    def _require_no_extra_cells(self, line: str) -> None:
        """Decimal commas between comma separators would shift every column."""
        if any(cell.strip() for cell in cells_of(line, self.separator)[len(self.headings) :]):
            raise InputError(
                self.sheet.subject,
                f"the row {line.strip()[:_QUOTED_CHARACTERS]!r} has more cells than the header",
                "Name every column, and use decimal points where commas separate the cells",
            )


def possible_tables(sheet: Sheet) -> Iterator[Table]:
    """Each of the first lines as the header, with each separator that splits it."""
    for (number, line), separator in itertools.product(enumerate(sheet.head()), _SEPARATORS):
        cells = cells_of(line.lstrip("#\ufeff "), separator)
        if len(cells) > 1:
            yield Table(sheet, number + 1, separator, tuple(cell.strip() for cell in cells))


def read_columns(path: Path, names: Sequence[str]) -> Array:
    """(rows, len(names)): the whole of the named columns, whatever their headings' letter case."""
    missing = list(names)
    for table in possible_tables(Sheet.of_file(path)):
        columns = [plain_name(heading) for heading in table.headings]
        missing = min(missing, [name for name in names if name not in columns], key=len)
        for name in names:
            if columns.count(name) > 1:
                raise InputError(path, f"two columns are named {name}", "Remove or rename one")
        if not missing:
            blocks = table.blocks([columns.index(name) for name in names])
            return np.vstack([np.empty((0, len(names))), *blocks])
    shown = ", ".join(names[:_QUOTED_COLUMNS])
    if len(names) > _QUOTED_COLUMNS:
        shown += ", …"
    raise InputError(
        path, f"it has no column {missing[0]}", f"It must be a table with the columns {shown}"
    )


def cells_of(line: str, separator: str) -> list[str]:
    """The line split as CSV. A space as the separator stands for any run of white space."""
    if separator == " ":
        return line.split()
    return next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True), [])


def plain_name(heading: str) -> str:
    """In lower case, with one underscore between words."""
    return re.sub(r"[\s_-]+", "_", heading.strip().lower())


def number_in(text: str) -> float:
    """The number as a spreadsheet may have written it, or NaN if it is none."""
    try:
        return float(text.strip().lstrip("'").replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
