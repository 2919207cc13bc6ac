"""The Report tab: the page as the clinician will get it, and what can be added to it."""

from PySide6.QtCore import QDateTime, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDateTimeEdit, QLineEdit, QTextBrowser, QWidget

from widgets.controls import button, card, fill_page, label, row, short_list, side_panel

PERIODS = {
    "The last week": 7,
    "The last four weeks": 28,
    "The last 3 months": 91,
    "The last year": 366,
}


class ReportTab(QWidget):
    shown = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.page = QTextBrowser(openLinks=False)
        self.page.setProperty("role", "paper")
        self.period = QComboBox()
        self.period.addItems(list(PERIODS))
        self.period.setCurrentIndex(1)
        self.html, self.pdf, self.tables = (
            button("Web page…"),
            button("PDF…", role="primary"),
            button("Tables…"),
        )
        self.unusual, self.normal = short_list(), button("That was normal")
        self.unusual.setWordWrap(True)
        self.normal.setToolTip("Days like it will not be flagged again")
        self.taken = QDateTimeEdit(QDateTime.currentDateTime())
        self.taken.setDisplayFormat("d MMM yyyy, HH:mm")
        self.drug = QLineEdit(placeholderText="What, and how much", maxLength=80)
        self.doses, self.add, self.remove = short_list(), button("Add"), button("Remove")
        self.state = label(role="quiet", wrap=True)
        side = side_panel(
            card("Export", self.period, row(self.pdf, self.html, self.tables), self.state),
            (card("Unusual days", (self.unusual, 1), self.normal), 1),
            (
                card(
                    "Medication", self.taken, self.drug, row(self.add, self.remove), (self.doses, 1)
                ),
                1,
            ),
        )
        fill_page(self, (row(side, (self.page, 1)), 1))

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit()
