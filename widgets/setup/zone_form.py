"""The selected zone's name, kind and measurements."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from core.scene.zones import MIN_SIZE_M, Zone, ZoneKind, wrap_deg
from widgets.controls import form, number, row, silenced


class KindBox(QComboBox):
    """A choice among the kinds of zone."""

    def __init__(self) -> None:
        super().__init__()
        self.addItems([kind.label for kind in ZoneKind])

    def kind(self) -> ZoneKind:
        return list(ZoneKind)[self.currentIndex()]


class ZoneForm(QWidget):
    """Edits one zone, and is disabled while there is none."""

    edited = Signal(str, Zone)
    """The field's name, and the zone with that change."""

    def __init__(self) -> None:
        super().__init__()
        self._zone: Zone | None = None
        self.name = QLineEdit(maxLength=60)
        self.kind = KindBox()
        self.numbers = {
            "x_m": number(-30, 30, 0.05, " m"),
            "y_m": number(-30, 30, 0.05, " m"),
            "width_m": number(MIN_SIZE_M, 30, 0.05, " m"),
            "depth_m": number(MIN_SIZE_M, 30, 0.05, " m"),
            "angle_deg": number(-180, 180, 5, "°", 0),
            "direction_deg": number(-180, 180, 5, "°", 0),
        }
        self.directed = QCheckBox()
        self.directed.setToolTip("The way through it or out of it: 0° is right, 90° is up")
        x_m, y_m, width_m, depth_m, angle_deg, direction_deg = self.numbers.values()
        layout = form(
            ("Name", self.name),
            ("Kind", self.kind),
            ("Centre", row(x_m, y_m)),
            ("Size", row(width_m, depth_m)),
            ("Angle", angle_deg),
            ("Direction", row(self.directed, (direction_deg, 1))),
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.name.editingFinished.connect(partial(self._edit, "name"))
        self.kind.currentIndexChanged.connect(lambda: self._edit("kind"))
        self.directed.toggled.connect(lambda: self._edit("directed"))
        for field, box in self.numbers.items():
            box.valueChanged.connect(lambda _, field=field: self._edit(field))

    def show_zone(self, zone: Zone | None) -> None:
        self._zone = zone
        with silenced(self.name, self.kind, self.directed, *self.numbers.values()):
            self.setEnabled(zone is not None)
            self.name.setText(zone.name if zone else "")
            self.kind.setCurrentIndex(list(ZoneKind).index(zone.kind) if zone else -1)
            self.directed.setChecked(zone is not None and zone.direction_deg is not None)
            for field, box in self.numbers.items():
                box.setValue(getattr(zone, field, None) or 0)
            self.numbers["direction_deg"].setEnabled(self.directed.isChecked())

    def _edit(self, field: str) -> None:
        zone = self._zone
        if zone is None:
            return
        if field == "name":
            zone = replace(zone, name=self.name.text().strip() or zone.name)
        elif field == "kind":
            zone = replace(zone, kind=self.kind.kind())
        elif field == "directed":
            ahead_deg = wrap_deg(zone.angle_deg + 90)
            zone = replace(zone, direction_deg=ahead_deg if self.directed.isChecked() else None)
        elif field == "angle_deg":
            zone = zone.turned_to(self.numbers[field].value())
        else:
            zone = replace(zone, **{field: round(self.numbers[field].value(), 3)})  # type: ignore[arg-type]
        self.edited.emit(field, zone)
