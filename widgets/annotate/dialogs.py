"""The Annotate tab's questions."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from core.annotation.labels import tier_named
from core.annotation.vocabulary import Term, check_keys
from widgets.annotate.lanes import time_text
from widgets.controls import button, card, form, label, number, row
from widgets.dialogs import PHONE_FILES, Dialog, PathField
from widgets.monitor.table import TextTable

VIDEO_FILES = "Videos (*.mp4 *.mov *.m4v *.mkv *.webm *.avi *.mts *.mpg *.wmv);;All files (*)"


class VideoDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.video = PathField("Choose a video", "It stays where it is", VIDEO_FILES)
        self.phone = PathField("Choose a phone file", "Optional: needed for scoring", PHONE_FILES)
        note = label("For a video of one of the recordings, use Video ▸ Link instead.", "quiet")
        self._lay_out(
            "Add a video", "Add", form(("Video", self.video), ("Phone file", self.phone)), note
        )
        self.confirm.setEnabled(False)
        self.video.text.textChanged.connect(
            lambda text: self.confirm.setEnabled(bool(text.strip()))
        )


class OffsetDialog(Dialog):
    def __init__(
        self, parent: QWidget, offset_s: float, frame_s: float, taps_s: Sequence[float]
    ) -> None:
        """`frame_s` is the shown frame's time in the video. The others count from the sensors."""
        super().__init__(parent)
        self.offset = number(-1e6, 1e6, 0.01, " s", 3)
        self.offset.setValue(offset_s)
        self.tap = QComboBox(placeholderText="Choose a tap" if taps_s else "The phone felt no tap")
        self.tap.addItems(
            [f"At {time_text(one)}" + " (the sharpest)" * (one == taps_s[0]) for one in taps_s]
        )
        self.tap.setEnabled(bool(taps_s))
        self.tap.currentIndexChanged.connect(lambda i: self.offset.setValue(taps_s[i] - frame_s))
        advice = (
            "Step to the frame where the phone is tapped, then choose that tap here. "
            "Labels made on the video stay on their frames."
        )
        fields = form(("This frame shows", self.tap), ("The video starts after", self.offset))
        self._lay_out("The video's offset", "Set", label(advice, wrap=True), fields)


class KeysDialog(Dialog):
    """The shortcut sheet, with the vocabulary open to editing."""

    def __init__(
        self, parent: QWidget, commands: Sequence[tuple[str, str]], terms: Sequence[Term]
    ) -> None:
        super().__init__(parent)
        self.vocabulary = tuple(terms)
        sheet = TextTable({"Key": "Shift+Return ", "Does": ""}, "")
        sheet.show_rows(commands)
        self.table = QTableWidget(0, 3)
        self.table.setHorizontalHeaderLabels(["Key", "Tier", "Value"])
        self.table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.table.setColumnWidth(0, 44)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        for term in terms:
            self._append(term.key, term.tier, term.value)
        self.add = button("Add", self._add)
        remove = button("Remove", lambda: self.table.removeRow(self.table.currentRow()))
        self.problem = label(role="alert", wrap=True)
        own = card("Labels: double-click to change", (self.table, 1), row(self.add, remove, None))
        both = row((card("Commands", (sheet, 1)), 1), (own, 1))
        self._lay_out("Keys and vocabulary", "Save", (both, 100), self.problem)
        self.resize(860, 620)

    def accept(self) -> None:
        self.confirm.setFocus()  # commits a cell that is still being typed in
        rows = [
            [item.text().strip() if (item := self.table.item(r, c)) else "" for c in range(3)]
            for r in range(self.table.rowCount())
        ]
        try:
            terms = tuple(Term(k.upper(), tier_named(t), v) for k, t, v in rows if k or t or v)
            check_keys(terms)
        except ValueError as error:
            self.problem.setText(f"Not saved: {error}.")
            return
        self.vocabulary = terms
        super().accept()

    def _add(self) -> None:
        self._append("", "", "")
        self.table.setCurrentCell(self.table.rowCount() - 1, 0)
        self.table.setFocus()

    def _append(self, *texts: str) -> None:
        self.table.insertRow(last := self.table.rowCount())
        for column, text in enumerate(texts):
            self.table.setItem(last, column, QTableWidgetItem(text))
