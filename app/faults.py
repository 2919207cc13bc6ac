"""Where unexpected errors go: to a log file, and once each to the researcher."""

import logging
import logging.handlers
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal
from PySide6.QtWidgets import QWidget

from widgets.dialogs import tell

_log = logging.getLogger(__name__)


def start_log() -> Path | None:
    """None where it cannot be written. Then faults go to the terminal."""
    folder = Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    )
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        file = logging.handlers.RotatingFileHandler(folder / "fogwatch.log", "a", 2**20, 2, "utf-8")
        logging.basicConfig(handlers=[file], format="%(asctime)s %(levelname)s %(message)s")
        return folder / "fogwatch.log"
    return None


class FaultReporter(QObject):
    """An `excepthook`. A fault in a timer comes thirty times a second, so each is told once."""

    _happened = Signal(str)

    def __init__(self, window: QWidget, log: Path | None) -> None:
        super().__init__(window)
        self._where = f"The details are in {log}" if log else "The details are on the terminal."
        self._told: set[tuple[type, int]] = set()
        self._happened.connect(lambda text: tell(window, text), Qt.ConnectionType.QueuedConnection)

    def __call__(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        last = trace
        while last and last.tb_next:
            last = last.tb_next
        if (place := (kind, last.tb_lineno if last else 0)) not in self._told:
            self._told.add(place)
            _log.error("unexpected error", exc_info=error)
            self._happened.emit(
                f"Something unexpected went wrong: {error!r}\n\nMonitoring goes on. {self._where}"
            )
