"""The thread that keeps the step-length calibration for the next session."""

import threading
from contextlib import suppress
from pathlib import Path

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.errors import InputError
from core.mobility.step_calibration import StepCalibration
from core.storage.step_calibration_file import load_step_ratios, save_step_ratios

_POLL_S = 5.0


class StepCalibrationWriter(Worker):
    """Gives `calibration` what the home has stored, and then stores each change."""

    def __init__(
        self,
        home: Path,
        calibration: StepCalibration,
        clock: SessionClock,
        stopping: threading.Event,
    ) -> None:
        super().__init__("Step calibration", clock, stopping)
        self._home = home
        self._calibration = calibration
        self._stored = load_step_ratios(home)
        calibration.learned = self._stored

    def _work(self) -> None:
        while not self._sleep(_POLL_S):
            self._store()
        self._store()

    def _store(self) -> None:
        learned = self._calibration.learned
        if learned.ratios != self._stored.ratios:
            with suppress(InputError):  # the status writer reports the disk, and this tries again
                save_step_ratios(self._home, learned)
                self._stored = learned
