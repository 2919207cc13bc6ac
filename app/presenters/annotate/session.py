"""What the presenters of one open recording share."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from app.presenters.annotate.label_store import LabelStore
from app.workspace.workspace import Workspace
from core.annotation.labels import Label, LabelSet, Origin, Span
from core.errors import InputError
from core.evaluation import DetectorRun, run_detectors
from core.storage.labels.rater_files import CONSENSUS
from core.viewing.acceleration_magnitude import AccelerationMagnitude
from core.viewing.annotation_source import AnnotationSource
from core.viewing.footage import Footage
from widgets.annotate.lanes import Lane
from widgets.annotate.page import AnnotatePage, Mode

NO_PHONE = "No phone signal. For a video, use Video ▸ Add a phone file."
_Result = TypeVar("_Result")


class AnnotationSession(QObject):
    changed = Signal()
    """The labels, the selection, the mode, or what is known of the recording."""
    redrawn = Signal()
    """Only what the timeline shows."""
    sought = Signal(float)
    footage_changed = Signal()
    outdated = Signal()
    """Its folder must be opened afresh."""

    def __init__(
        self,
        workspace: Workspace,
        page: AnnotatePage,
        source: AnnotationSource,
        book: LabelStore,
        rater: str,
    ) -> None:
        super().__init__(page)
        self.workspace, self.page, self.source, self.book = workspace, page, source, book
        self.rater = rater
        self.shown_s = source.start_s
        """The moment on the screen, which is the one that a key labels."""
        self.span_s: Span | None = None
        self.chosen: Label | None = None
        self.acceleration: AccelerationMagnitude | None = None
        self.detector_run: DetectorRun | None = None
        self.reading_note = "Running the detector…" if source.sources.phone else NO_PHONE
        self.lanes: dict[Mode, list[Lane]] = {}
        """What each mode adds to the timeline."""
        self.commands: list[QAction] = []
        self._closed, self._is_reading = threading.Event(), False
        book.changed.connect(self._labels_changed)
        page.modes.currentChanged.connect(self._mode_changed)
        if phone := source.sources.phone:
            self.run(
                "shaking", lambda: AccelerationMagnitude.of(phone, self._go_on), self._keep_shaking
            )

    @property
    def labels(self) -> LabelSet:
        """Those being edited."""
        return self.book.of(CONSENSUS if self.page.mode is Mode.COMPARE else self.rater)

    @property
    def origin(self) -> Origin:
        if self.labels.rater == CONSENSUS:
            return Origin.CONSENSUS
        return Origin.ASSISTED if self.page.mode.shows_detector else Origin.BLIND

    @property
    def footage(self) -> list[Footage]:
        """What is on view. The first one's frames are stepped through and labelled."""
        index, footage = max(self.page.camera.currentIndex(), 0), self.source.footage
        return footage[index : index + 1] or footage

    @property
    def whole_s(self) -> Span:
        first_s, last_s = self.source.span_s
        return first_s, max(
            last_s, float(self.acceleration.time_s[-1]) if self.acceleration else last_s
        )

    def on_frame(self, time_s: float) -> float:
        """The start of the frame on view then, in the whole milliseconds that exports keep."""
        zero_s = self.source.timing.zero_s
        if self.footage and (index := self.footage[0].index_at(time_s)) is not None:
            time_s = float(self.footage[0].times_s[index])
        return round(zero_s + round(time_s - zero_s, 3), 6)

    def new_label(self, span_s: Span, tier: str, value: str, origin: Origin | None = None) -> Label:
        on_video = bool(self.footage) and self.footage[0].is_outside
        start_s, end_s = map(self.on_frame, span_s)
        return Label(start_s, end_s, tier, value, origin or self.origin, on_video)

    def select(self, span_s: Span | None, label: Label | None = None) -> None:
        self.span_s, self.chosen = span_s, label
        self.changed.emit()

    def go_to_label(self, label: Label) -> None:
        self.select((label.start_s, label.end_s), label)
        self.sought.emit(label.start_s)

    def go_to_next_label(self, by: int) -> None:
        order = self.labels.labels[::by]
        if self.chosen:
            ahead = list(order[order.index(self.chosen) + 1 :])
        else:
            ahead = [one for one in order if by * (one.start_s - self.shown_s) >= 0]
        if ahead:
            self.go_to_label(ahead[0])

    def edit(self, text: str, labels: LabelSet, then: Label | None = None) -> None:
        self.span_s, self.chosen = (then.start_s, then.end_s) if then else None, then
        self.book.edit(text, labels)

    def set_rater(self, rater: str) -> None:
        self._finish_labels()
        self.rater = rater
        self.select(None)

    def command(
        self, text: str, keys: str, run: Callable[[], object], menu: QMenu | None = None
    ) -> QAction:
        """One action serves the key, the menu and the shortcut sheet."""
        action = QAction(text, self.page, shortcut=QKeySequence(keys))
        action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        action.triggered.connect(lambda: run())
        self.page.addAction(action)
        self.commands.append(action)
        if menu:
            menu.addAction(action)
        return action

    def run(
        self,
        key: str,
        work: Callable[[], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """In the background. Nobody is called back once the recording is closed."""
        report = failed or self.workspace.tasks.failed.emit
        self.workspace.tasks.run(
            f"annotate {key}",
            work,
            lambda result: self._closed.is_set() or done(result),
            lambda message: self._closed.is_set() or report(message),
        )

    def close(self) -> None:
        self._finish_labels()
        self._closed.set()
        self.blockSignals(True)

    def _finish_labels(self) -> None:
        for labels in list(self.book.raters.values()):
            self.book.edit("End the labels", labels.finished())

    def _go_on(self, done_s: float) -> None:
        if self._closed.is_set():
            raise InputError(self.source.folder, "it was closed", "Open it again")

    def _keep_shaking(self, acceleration: AccelerationMagnitude) -> None:
        self.acceleration = acceleration
        self.changed.emit()

    def _labels_changed(self) -> None:
        if self.chosen and self.chosen not in self.labels.labels:
            self.span_s = self.chosen = None
        self.changed.emit()

    def _mode_changed(self) -> None:
        self._finish_labels()
        source, own = self.source, self.workspace.home
        if self.page.mode.shows_detector and source.sources.phone and not self._is_reading:
            self._is_reading = True
            home = replace(
                source.home, detector=own.detector, activity_examples=own.activity_examples
            )
            self.run(
                "read",
                lambda: run_detectors(source.sources, home, None, self._go_on),
                self._keep_reading,
            )
        self.select(None)
        self.page.setFocus()

    def _keep_reading(self, detector_run: DetectorRun) -> None:
        self.detector_run, self.reading_note = detector_run, "The phone's signal is too short."
        self.changed.emit()
