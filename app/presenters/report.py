"""Drives the Report tab. Its libraries are slow to import, so that waits until it is wanted."""

import datetime
import time
import zoneinfo
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QDateTime, QObject, Qt

from app.local_time import local_text
from app.workspace.workspace import Workspace
from core.storage.event_log import ENTERED, MEDICATION, NORMAL_DAY, EventLog, Row
from widgets import dialogs
from widgets.report_tab import PERIODS, ReportTab

if TYPE_CHECKING:
    from core.reporting.report import Report


class ReportPresenter(QObject):
    def __init__(self, workspace: Workspace, tab: ReportTab) -> None:
        super().__init__(workspace)
        self._workspace, self._tab = workspace, tab
        self._report: Report | None = None
        self._doses: list[Row] = []
        tab.shown.connect(self._arrive)
        tab.period.currentIndexChanged.connect(self._refresh)
        for one, suffix in ((tab.html, ".html"), (tab.pdf, ".pdf"), (tab.tables, "")):
            one.clicked.connect(partial(self._export, suffix))
        tab.normal.clicked.connect(self._call_normal)
        tab.add.clicked.connect(self._add_dose)
        tab.drug.returnPressed.connect(self._add_dose)
        tab.remove.clicked.connect(self._remove_dose)
        self._show(None, "")
        self._show_doses([])

    def _arrive(self) -> None:
        now = local_text(time.time(), self._workspace.home.time_zone, "%Y-%m-%dT%H:%M")
        self._tab.taken.setDateTime(QDateTime.fromString(now, Qt.DateFormat.ISODate))
        self._refresh()

    def _refresh(self) -> None:
        home, folder = self._workspace.home, self._workspace.document.folder
        days, scale = PERIODS[self._tab.period.currentText()], self._tab.devicePixelRatioF()

        def make() -> tuple["Report", str]:
            from app.reports import load_report
            from core.reporting.page import report_html

            report = load_report(folder, home, None, None, days)
            return report, report_html(report, scale)

        self._tab.state.setText("Working…")
        self._workspace.tasks.run("doses", self._read_doses, self._show_doses)
        self._workspace.tasks.run(
            "report", make, lambda made: self._show(*made), partial(self._show, None)
        )

    def _show(self, report: "Report | None", text: str) -> None:
        tab, self._report, scrolled = self._tab, report, self._tab.page.verticalScrollBar().value()
        tab.state.setText("It names the patient by code only.")
        tab.unusual.clear()
        if report:
            tab.page.setHtml(text)
            tab.page.verticalScrollBar().setValue(scrolled)
            tab.unusual.addItems(
                [
                    f"{day:%a %d %b}: {'. '.join(map(str, changes))}"
                    for day, changes in reversed(report.unusual.items())
                ]
            )
        else:
            tab.page.setPlainText(
                text.removeprefix(f"{self._workspace.document.folder.path}: ").capitalize()
            )
        tab.unusual.setCurrentRow(0)
        tab.normal.setEnabled(tab.unusual.count() > 0)
        for one in (tab.html, tab.pdf, tab.tables):
            one.setEnabled(report is not None)

    def _export(self, suffix: str) -> None:
        from app.reports import write_report

        if report := self._report:
            code = dialogs.file_name(report.home.patient_code) or "report"
            name = f"{code}-{report.history.days[-1]}{suffix}"
            title = "Export the report" if suffix else "Name a folder for the tables"
            if path := dialogs.choose_new_file(self._tab, title, Path.home() / name):
                work = (
                    partial(write_report, report, path)
                    if suffix
                    else partial(report.write_tables, path)
                )
                self._workspace.tasks.run(
                    f"export {path}", work, lambda _: self._tab.state.setText(f"Saved {path.name}.")
                )

    def _call_normal(self) -> None:
        if report := self._report:
            day = list(report.unusual)[-1 - self._tab.unusual.currentRow()]
            noon = datetime.datetime.combine(day, datetime.time(12), report.history.zone)
            self._enter(lambda log: log.add(noon.timestamp(), NORMAL_DAY, day.isoformat()))

    def _add_dose(self) -> None:
        taken = datetime.datetime.fromisoformat(
            self._tab.taken.dateTime().toString("yyyy-MM-ddTHH:mm")
        )
        utc_s = taken.replace(tzinfo=zoneinfo.ZoneInfo(self._workspace.home.time_zone)).timestamp()
        drug = self._tab.drug.text().strip()
        self._enter(lambda log: log.add(utc_s, MEDICATION, drug))
        self._tab.drug.clear()

    def _remove_dose(self) -> None:
        dose = self._doses[self._tab.doses.currentRow()]
        self._enter(lambda log: log.remove_entered(dose.number))

    def _read_doses(self) -> list[Row]:
        with closing(EventLog(self._workspace.document.folder.path)) as log:
            return log.doses(200)

    def _show_doses(self, doses: list[Row]) -> None:
        tab, self._doses, zone = self._tab, doses, self._workspace.home.time_zone
        tab.doses.clear()
        tab.doses.addItems(
            [f"{local_text(r.utc_s, zone, '%d %b %H:%M')}  {r.detail}" for r in doses]
        )
        tab.doses.setCurrentRow(0)
        tab.remove.setEnabled(bool(doses))

    def _enter(self, change: Callable[[EventLog], object]) -> None:
        def write() -> None:
            with closing(EventLog(self._workspace.document.folder.path, ENTERED)) as log:
                change(log)

        self._workspace.tasks.run(f"enter {id(write)}", write, lambda _: self._refresh())
