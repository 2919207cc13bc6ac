"""Labels as tables: ELAN's tab exports, FOGtool's, BORIS's, and plain CSV."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from core.annotation.labels import TYPE, Label, Origin, tier_named
from core.errors import InputError
from core.storage.labels.plain_lists import PlainList, names_freezing
from core.storage.labels.timing import Timing, parse_seconds
from core.storage.spreadsheet import as_text, from_text

_UNIT_ENDINGS = {" (s)": 1.0, " (ms)": 0.001, "_ms": 0.001, " ms": 0.001, "": 1.0}
_PLAIN_PAIRS = ("start", "end"), ("start", "stop"), ("start time", "end time"), ("onset", "offset")
_TIMES = (
    ("start_s", "end_s", None),
    ("begin time - ss.msec", "end time - ss.msec", 1.0),
    ("begin time - msec", "end time - msec", 0.001),
    ("begin time - hh:mm:ss.ms", "end time - hh:mm:ss.ms", 1.0),
    ("begin time", "end time", 0.001),
    *(
        (start + ending, end + ending, unit_s)
        for ending, unit_s in _UNIT_ENDINGS.items()
        for start, end in _PLAIN_PAIRS
    ),
    ("time", "time", 1.0),
)
"""Start and end columns, best first, with their unit. None is seconds on the sensors' clock."""
_NOT_A_TIER = re.compile(r"(begin|end) time|duration|file|origin$|rater$|(start|end)_")


@dataclass(frozen=True)
class _Sheet:
    headings: list[str]
    rows: list[tuple[int, dict[str, str]]]
    """Each with its line number."""
    times: tuple[str, str, float | None]

    @cached_property
    def as_plain_list(self) -> PlainList:
        return PlainList([row for _, row in self.rows])


def read_label_table(path: Path, text: str, timing: Timing) -> list[Label]:
    sheet = _find_sheet(path, text)
    labels: list[Label] = []
    started: dict[tuple[str, str], Label] = {}
    for number, row in sheet.rows:
        try:
            found = list(_row_labels(sheet, row, timing))
        except (ValueError, KeyError) as error:
            raise InputError(path, f"line {number}: {error}", "Mend or remove that row") from error
        status = (
            (row.get("status") or row.get("behavior type") or "").upper()
            if sheet.times[0] == "time"
            else ""
        )
        for label in found:
            if status == "START":
                started[label.tier, label.value] = label
            elif status == "STOP" and (begun := started.pop((label.tier, label.value), None)):
                labels.append(replace(begun, end_s=max(label.end_s, begun.start_s)))
            elif status != "STOP":
                labels.append(label)
    if started:
        cause = f"“{next(iter(started))[1]}” has a START but no STOP"
        raise InputError(path, cause, "Fix unpaired events in BORIS, and export again")
    return list(dict.fromkeys(labels))


def _find_sheet(path: Path, text: str) -> _Sheet:
    lines = text.splitlines(keepends=True)
    for start, separator in itertools.product(range(min(len(lines), 200)), "\t,;|"):
        headings = [
            cell.strip() for cell in next(csv.reader([lines[start]], delimiter=separator), [])
        ]
        names = [re.sub(r"^(start|end) s$", r"\1_s", " ".join(h.lower().split())) for h in headings]
        times = next((one for one in _TIMES if {one[0], one[1]} <= {*names}), None)
        if times and (times[0] != "time" or "behavior" in names):
            if names.count(times[0]) > 1 or names.count(times[1]) > 1:
                raise InputError(path, "two columns of times have one name", "Remove one")
            return _Sheet(headings, list(_rows(path, lines, start, separator, names)), times)
    raise InputError(
        path,
        "it has no columns of start and end times",
        "Give an .eaf, an ELAN or BORIS export with its header, or a CSV with start_s and end_s",
    )


def _rows(
    path: Path, lines: list[str], start: int, separator: str, names: list[str]
) -> Iterator[tuple[int, dict[str, str]]]:
    # ELAN writes quotation marks as they are, so in its tabs only a wholly quoted cell is quoted.
    quote = None if separator == "\t" else '"'
    reader = csv.reader(
        lines[start + 1 :], delimiter=separator, quotechar=quote, skipinitialspace=True
    )
    for cells in reader:
        cells = [
            re.sub(r'^"(.*)"$', lambda m: m[1].replace('""', '"'), c.strip())
            if separator == "\t"
            else c.strip()
            for c in cells
        ]
        if any(cells[len(names) :]):
            cause = f"line {start + 1 + reader.line_num} has more cells than the header"
            raise InputError(path, cause, "Quote any cell that holds the separator")
        if any(cells):
            yield (
                start + 1 + reader.line_num,
                dict(itertools.zip_longest(names, cells[: len(names)], fillvalue="")),
            )


def _row_labels(sheet: _Sheet, row: dict[str, str], timing: Timing) -> Iterator[Label]:
    start, end, unit_s = sheet.times
    texts = row[start], row[start] if row[end] == "NA" else row[end]
    if start == "begin time" and any(re.search(r"[.,:]", text) for text in texts):
        unit_s = 1.0
    if unit_s == 0.001 and any(re.search(r":|[.,]\d{3}$", text) for text in texts):
        raise ValueError(f"{texts[0]!r} to {texts[1]!r} is not in whole milliseconds")
    zero_s = 0.0 if unit_s is None else timing.zero_s
    span_s = [round(zero_s + (unit_s or 1) * parse_seconds(text), 6) for text in texts]
    origin = Origin(row["origin"]) if row.get("origin") in set(Origin) else Origin.IMPORTED
    for tier, value in _values(sheet, row):
        yield Label(span_s[0], span_s[1], tier, from_text(value), origin)


def _values(sheet: _Sheet, row: dict[str, str]) -> list[tuple[str, str]]:
    if "behavior" in row:
        subject = row.get("subject", "").removeprefix("No focal subject")
        tier = TYPE if names_freezing(row["behavior"]) else f"Behaviour {subject}".strip()
        return [(tier, row["behavior"])]
    if "tier" in row:
        return [
            (
                tier_named(from_text(row["tier"])) or TYPE,
                row.get("value") or row.get("annotation") or "",
            )
        ]
    if not sheet.times[0].startswith("begin"):
        return [pair] if (pair := sheet.as_plain_list.tier_and_value(row)) else []
    cells = ((tier_named(h), row.get(" ".join(h.lower().split()), "")) for h in sheet.headings)
    return [(tier, value) for tier, value in cells if value and not _NOT_A_TIER.match(tier.lower())]


def csv_bytes(labels: Sequence[Label], rater: str, timing: Timing) -> bytes:
    rows = [
        {
            "start_s": repr(max(one.start_s, 0.0)),
            "end_s": repr(max(one.end_s, 0.0)),
            "tier": one.tier,
            "value": one.value,
        }
        | {"rater": rater}
        | timing.details(one)
        for one in labels
    ]
    return _sheet_bytes(rows, ["start_s", "end_s", "tier", "value"], ",")


def elan_tab_bytes(labels: Sequence[Label], rater: str, timing: Timing) -> bytes:
    """A column a tier, with coinciding labels in one row, as FOGtool expects."""
    rows: dict[object, dict[str, str]] = {}
    times = ["Begin Time - msec", "End Time - msec"]
    for one in labels:
        span = dict(
            zip(times, (str(timing.media_ms(t)) for t in (one.start_s, one.end_s)), strict=True)
        )
        row = rows.setdefault(
            (one.start_s, one.end_s, one.origin), span | {"rater": rater} | timing.details(one)
        )
        row[one.tier] = " ".join(one.value.split())
    return _sheet_bytes(
        list(rows.values()), [*times, *dict.fromkeys(one.tier for one in labels)], "\t"
    )


def _sheet_bytes(rows: list[dict[str, str]], first: list[str], separator: str) -> bytes:
    names = list(dict.fromkeys([*first, *(name for row in rows for name in row)]))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows(
        [
            [as_text(cell) for cell in line]
            for line in (names, *([row.get(n, "") for n in names] for row in rows))
        ]
    )
    return text.getvalue().encode("utf-8-sig" if separator == "," else "utf-8")
