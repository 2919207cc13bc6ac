"""Which detector decides, and how readily."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from core.freezing.context import ContextRule
from core.freezing.detector import Adaptation, DetectorSettings, Method
from core.freezing.freeze_index import MooreBachlinSettings
from widgets.controls import button, column, form, label, number, row, silenced


class DetectorPanel(QWidget):
    edited = Signal(DetectorSettings)

    def __init__(self) -> None:
        super().__init__()
        self._settings = DetectorSettings()
        self.method, self.context = QComboBox(), QComboBox()
        self.method.addItems(["Learned", "Moore–Bächlin"])
        self.context.addItems(["Weigh what they see", "Mask, as in the thesis", "Ignore them"])
        self.sensitivity = QSlider(Qt.Orientation.Horizontal)
        self.sensitivity.setRange(0, 20)
        self.sensitivity.setTracking(False)
        self.index, self.power = number(0.1, 50, 0.25, ""), number(0, 20, 0.01, " m²/s⁴", 3)
        self.note = label(role="quiet", wrap=True)
        self.reset = button("Reset to the defaults", lambda: self.edited.emit(DetectorSettings()))
        self._controls = self.method, self.context, self.sensitivity, self.index, self.power
        for choice in (self.method, self.context):
            choice.currentIndexChanged.connect(self._emit)
        for control in (self.sensitivity, self.index, self.power):
            control.valueChanged.connect(self._emit)
        ends = row(label("Fewer false alerts", "quiet"), None, label("Fewer misses", "quiet"))
        choices = form(("Detector", self.method), ("Cameras", self.context))
        thresholds = form(("Freeze index over", self.index), ("Power over", self.power))
        self.setLayout(
            column(choices, self.sensitivity, ends, thresholds, self.note, self.reset, None)
        )

    def show_settings(self, settings: DetectorSettings) -> None:
        self._settings, is_learned = settings, settings.method is Method.LEARNED
        with silenced(*self._controls):
            self.method.setCurrentIndex(list(Method).index(settings.method))
            self.context.setCurrentIndex(list(ContextRule).index(settings.context))
            self.sensitivity.setValue(round(20 * settings.sensitivity))
            self.index.setValue(settings.moore_bachlin.freeze_threshold)
            self.power.setValue(settings.moore_bachlin.power_threshold_m2_s4)
        self.sensitivity.setEnabled(is_learned)
        self.index.setEnabled(not is_learned)
        self.power.setEnabled(not is_learned)
        tuned = "Tuned to this patient. " if settings.adaptation != Adaptation() else ""
        self.note.setText(f"{tuned}Places of confirmed freezes: {len(settings.confirmed_places_m)}")
        self.reset.setEnabled(settings != DetectorSettings())

    def _emit(self) -> None:
        self.edited.emit(
            replace(
                self._settings,
                method=list(Method)[self.method.currentIndex()],
                context=list(ContextRule)[self.context.currentIndex()],
                sensitivity=self.sensitivity.value() / 20,
                moore_bachlin=MooreBachlinSettings(self.index.value(), self.power.value()),
            )
        )
