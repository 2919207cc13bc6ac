"""Keeps a user's text from being run as a formula when a spreadsheet opens it."""

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_text(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
