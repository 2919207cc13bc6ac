"""How long the patient may be down or still before an alarm."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from core.mobility.alarm_rules import AlarmSettings
from widgets.controls import column, form, label, number, silenced

_NOTE = (
    "A fall raises an alarm at once. These times raise another. Mark beds and seats in Zones, so "
    "that resting there raises none."
)


class AlarmPanel(QWidget):
    edited = Signal(AlarmSettings)

    def __init__(self) -> None:
        super().__init__()
        self.boxes = (
            number(3, 600, 5, " s", 0),
            number(3, 600, 5, " s", 0),
            number(1, 720, 10, " min", 0),
        )
        for box in self.boxes:
            box.valueChanged.connect(
                lambda: self.edited.emit(AlarmSettings(*(one.value() for one in self.boxes)))
            )
        names = "Down after a fall", "Down with no fall seen", "Motionless, out of bed"
        self.setLayout(
            column(
                form(*zip(names, self.boxes, strict=True)), label(_NOTE, "quiet", wrap=True), None
            )
        )

    def show_settings(self, settings: AlarmSettings) -> None:
        with silenced(*self.boxes):
            for box, value in zip(self.boxes, vars(settings).values(), strict=True):
                box.setValue(value)
