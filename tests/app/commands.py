"""Runs the `fogwatch` command and reads what it wrote."""

import csv

from app.cli import main


def fogwatch(*args):
    """The exit code."""
    try:
        main([str(arg) for arg in args])
    except SystemExit as stop:
        return stop.code
    return 0


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
