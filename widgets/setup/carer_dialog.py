"""Asks where alarms are to be sent, and what else a carer is told."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from core.network.carer_settings import HOURS_PER_DAY, MAX_MINUTES, CarerSettings
from widgets.controls import button, card, column, form, label, number, row, show_text
from widgets.dialogs import Dialog

_WHAT_IS_SENT = (
    "Messages leave the home over the internet, through the services that you name. They hold the "
    "patient's code, the kind of alarm or fault, the time, and the summary's counts. They never "
    "hold a picture, or the name of a room or a person."
)
_TEMPORARY = "Nothing is sent from a temporary home. File ▸ Save as keeps it, with these settings."
_EXAMPLES = {
    "ntfy app": "ntfy://<SECRET_TOPIC>",
    "Telegram": "tgram://<BOT_TOKEN>/<CHAT_ID>",
    "E-mail": "mailtos://<USER>:<PASSWORD>@example.org?to=carer@example.org",
}
_HEARTBEAT_ADVICE = (
    "A computer that is off cannot say so. Fogwatch calls this address every minute, and a "
    "service such as healthchecks.io or Uptime Kuma warns the carer when the calls stop."
)
_WIDTH_PX = 940
_ADDRESSES_HEIGHT_PX = 84


class CarerDialog(Dialog):
    """Save does not close it: it emits `save_asked`, and the presenter calls `close_saved`."""

    save_asked = Signal()

    def __init__(self, parent: QWidget, settings: CarerSettings, *, is_temporary: bool) -> None:
        super().__init__(parent)
        self.enabled = QCheckBox("Send alerts to a carer")
        self.enabled.setChecked(settings.enabled)
        self.test = button("Test")
        self.test.setToolTip("Sends a test message to each address now")
        self.test.setEnabled(not is_temporary)
        self.broker = button("Home Assistant broker…")
        self.problem = label(role="alert", wrap=True)
        self._verdicts: list[QLabel] = []
        self._verdict_column = column(spacing=2)
        notes = [label(_TEMPORARY, "caution", wrap=True)] if is_temporary else []
        self._lay_out(
            "Alerts to a carer's phone",
            "Save",
            self.enabled,
            label(_WHAT_IS_SENT, wrap=True),
            *notes,
            row((self._addresses_card(settings), 3), (self._choices(settings), 2)),
            self.problem,
        )
        for other in (self.test, self.broker):
            other.setAutoDefault(False)
        self.setMinimumWidth(_WIDTH_PX)
        self.enabled.toggled.connect(self._name_confirm)
        self._name_confirm()

    def typed_addresses(self) -> tuple[str, ...]:
        lines = (line.strip() for line in self.addresses.toPlainText().splitlines())
        return tuple(filter(None, lines))

    def settings(self) -> CarerSettings:
        """As they stand in the dialog. Raises ValueError if they are not valid."""
        return CarerSettings(
            enabled=self.enabled.isChecked(),
            addresses=self.typed_addresses(),
            repeat_min=round(self.repeat.value()),
            fault_after_min=round(self.fault_after.value()),
            summary_hour=self.summary.currentData(),
            heartbeat=self.heartbeat.text().strip(),
        )

    def verdicts(self) -> list[str]:
        return [verdict.text() for verdict in self._verdicts if not verdict.isHidden()]

    def show_verdicts(self, lines: Sequence[tuple[str, str]]) -> None:
        """The text and the role of a line for each address."""
        while len(self._verdicts) < len(lines):
            self._verdicts.append(label(wrap=True))
            self._verdict_column.addWidget(self._verdicts[-1])
        for verdict, (text, role) in zip(self._verdicts, lines, strict=False):
            show_text(verdict, text, role)
        for index, verdict in enumerate(self._verdicts):
            verdict.setVisible(index < len(lines))
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def accept(self) -> None:
        self.save_asked.emit()

    def close_saved(self) -> None:
        super().accept()

    def _name_confirm(self) -> None:
        """A test works while alerts are off, so it must not seem that saving turns them on."""
        self.confirm.setText("Save" if self.enabled.isChecked() else "Save, with alerts off")

    def _addresses_card(self, settings: CarerSettings) -> QWidget:
        self.addresses = QPlainTextEdit("\n".join(settings.addresses))
        self.addresses.setPlaceholderText("One address on each line, like the examples below")
        self.addresses.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.addresses.setTabChangesFocus(True)
        self.addresses.setFixedHeight(_ADDRESSES_HEIGHT_PX)
        examples = {service: label(text, "quiet") for service, text in _EXAMPLES.items()}
        for example in examples.values():
            example.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        return card(
            "Addresses",
            self.addresses,
            form(*examples.items()),
            row(self.test, (label("The manual says how to get an address.", "quiet"), 1)),
            self._verdict_column,
            None,
        )

    def _choices(self, settings: CarerSettings) -> QWidget:
        self.repeat = _minutes(settings.repeat_min)
        self.repeat.setToolTip("Until someone acknowledges it")
        self.fault_after = _minutes(settings.fault_after_min)
        self.fault_after.setToolTip("A phone that is put away to charge counts as a fault")
        self.summary = QComboBox()
        self.summary.addItem("Never", None)
        for hour in range(HOURS_PER_DAY):
            self.summary.addItem(f"at {hour:02}:00", hour)
        if settings.summary_hour is not None:
            self.summary.setCurrentIndex(self.summary.findData(settings.summary_hour))
        self.heartbeat = QLineEdit(settings.heartbeat, placeholderText="https://…  (optional)")
        timing = form(
            ("Repeat an alarm every", self.repeat),
            ("Tell of a fault after", self.fault_after),
            ("Daily summary", self.summary),
        )
        choices = QWidget()
        choices.setLayout(
            column(
                card("When", timing),
                card("Heartbeat", label(_HEARTBEAT_ADVICE, "quiet", wrap=True), self.heartbeat),
                self.broker,
                None,
            )
        )
        return choices


def _minutes(value: int) -> QDoubleSpinBox:
    box = number(0, MAX_MINUTES, 5, " min", 0)
    box.setSpecialValueText("Never")
    box.setValue(value)
    return box
