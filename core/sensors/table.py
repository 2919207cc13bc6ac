"""Reads named columns of numbers from delimited text, a block at a time."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.text_file import read_lines

HEADER_WITHIN_LINES = 50
BLOCK_ROWS = 8192


class Table:
    """A table whose header has the `required` columns.

    Title rows, blank rows, letter case, the separator and the decimal mark do not matter.
    """

    def __init__(self, path: Path, required: Sequence[str]) -> None:
        self.path = path
        self._header_line, self._separator, self.columns = _find_header(path, required)
        for name in required:
            if self.columns.count(name) > 1:
                raise InputError(path, f"two columns are named {name}", "Remove or rename one")

    def blocks(self, names: Sequence[str]) -> Iterator[Array]:
        """(rows, len(names)) blocks, with NaN for a cell that is absent or not a number."""
        positions = [self.columns.index(name) for name in names]
        lines = itertools.islice(read_lines(self.path), self._header_line + 1, None)
        filled = (line for line in lines if line.strip(' \t\r\n,;|"'))
        while block := list(itertools.islice(filled, BLOCK_ROWS)):
            yield self._parse(block, positions)

    def _parse(self, lines: list[str], positions: list[int]) -> Array:
        self._require_no_extra_cells(lines[0])
        try:
            return np.loadtxt(
                lines, delimiter=self._separator, usecols=positions, ndmin=2, comments=None
            )
        except ValueError:
            rows = (_cells(line, self._separator) for line in lines)
            return np.array([[_number(row, position) for position in positions] for row in rows])

    def _require_no_extra_cells(self, line: str) -> None:
        """Decimal commas between comma separators would shift every column."""
        if any(cell.strip() for cell in _cells(line, self._separator)[len(self.columns) :]):
            raise InputError(
                self.path,
                f"the row {line.strip()[:60]!r} has more cells than the header",
                "Name every column, and use decimal points where commas separate the cells",
            )


def _find_header(path: Path, required: Sequence[str]) -> tuple[int, str, list[str]]:
    with closing(read_lines(path)) as lines:
        head = list(itertools.islice(lines, HEADER_WITHIN_LINES))
    if not any(line.strip() for line in head):
        raise InputError(path, "the file is empty", "Export or copy it again")
    missing = list(required)
    for (number, line), separator in itertools.product(enumerate(head), ",;\t|"):
        columns = [_plain_name(cell) for cell in _cells(line, separator)]
        missing = min(missing, [name for name in required if name not in columns], key=len)
        if not missing:
            return number, separator, columns
    shown = ", ".join(required[:4]) + (", …" if len(required) > 4 else "")
    raise InputError(
        path, f"it has no column {missing[0]}", f"It must be a table with the columns {shown}"
    )


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _plain_name(cell: str) -> str:
    return re.sub(r"[\s_-]+", "_", cell.strip().strip("#\ufeff").strip().lower())


def _number(row: list[str], position: int) -> float:
    try:
        return float(row[position].strip().lstrip("'").replace(",", ".").replace("−", "-"))
    except (IndexError, ValueError):
        return np.nan
