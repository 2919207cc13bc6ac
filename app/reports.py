"""Loads and writes the report, for `fogwatch report` and the Report tab."""

import datetime
import sys
from pathlib import Path

from core.errors import InputError
from core.reporting.history import USUAL_DAYS, load_history
from core.reporting.page import report_html
from core.reporting.report import Report
from core.storage.atomic import write_atomically
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.plan import draw_plan


def load_report(
    folder: HomeFolder,
    home: Home,
    first: datetime.date | None,
    last: datetime.date | None,
    length: int = USUAL_DAYS,
) -> Report:
    history = load_history(folder.path, home.time_zone, first, last, length)
    return Report(home, draw_plan(home, folder), history)


def write_report(report: Report, out: Path) -> None:
    """One .html or .pdf file, or else a folder with both and the tables."""
    paths = [out]
    if out.suffix.lower() in (".csv", ".doc", ".docx", ".txt", ".xls", ".xlsx"):
        raise InputError(
            out, "the report has no such form", "Name an .html or .pdf file, or a folder"
        )
    if out.suffix.lower() not in (".html", ".htm", ".pdf"):
        report.write_tables(out)
        paths = [out / "report.html", out / "report.pdf"]
    html = report_html(report)
    for path in paths:
        write_atomically(path, _printed(html) if path.suffix.lower() == ".pdf" else html.encode())


def _printed(html: str) -> bytes:
    from PySide6.QtGui import QGuiApplication

    from widgets.report_pdf import pdf_of

    if QGuiApplication.instance() is None:
        QGuiApplication(
            ["fogwatch", *(["-platform", "offscreen"] if sys.platform == "linux" else [])]
        )
    return pdf_of(html)
