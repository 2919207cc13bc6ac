"""Keeps a user's text from being run as a formula when a spreadsheet opens it."""

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]")
"""Apostrophes in front count too, so that escaping can be undone without ambiguity."""


def as_text(text: str) -> str:
    """The text as a cell, with an apostrophe in front if it looks like a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
