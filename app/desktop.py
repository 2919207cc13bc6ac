"""Starts the window."""

import gc
import logging
import logging.handlers
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtWidgets import QApplication

from app.homes import open_path
from app.presenters.window import WindowPresenter
from core.errors import InputError


def run_window(path: Path | None = None, *, demo: bool = False) -> None:
    """`path` is a home or a recording."""
    opened = open_path(path) if path else None
    _require_display()
    application = make_application()
    _start_log()
    presenter = WindowPresenter(application)
    presenter.window.show()
    if opened:
        presenter.show_home(opened)
    elif demo:
        presenter.open_demo()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, presenter.window.close))
    wake_python = QTimer(interval=200)  # or it would never get to run those handlers
    wake_python.timeout.connect(lambda: None)
    wake_python.start()
    application.exec()


def make_application() -> QApplication:
    application = QApplication(["fogwatch"])
    application.setStyle("Fusion")
    # Painting takes the GIL hundreds of times, and by default may wait 5 ms each time.
    sys.setswitchinterval(0.0005)
    # A full collection would walk everything imported so far, and stall the window for 0.1 s.
    gc.freeze()
    return application


def _require_display() -> None:
    settings = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, settings)):
        raise InputError(
            "the window", "there is no display", "Run it on a desktop, or use fogwatch analyze"
        )


def _start_log() -> None:
    folder = Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    )
    with suppress(OSError):  # then it logs to the terminal
        folder.mkdir(parents=True, exist_ok=True)
        file = logging.handlers.RotatingFileHandler(folder / "fogwatch.log", "a", 2**20, 2, "utf-8")
        logging.basicConfig(handlers=[file], format="%(asctime)s %(levelname)s %(message)s")
