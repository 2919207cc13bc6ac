"""Drives the dialog for alerts to a carer's phone."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.live.carer.trial import Trial
from app.live.carer.wording import Wording
from app.workspace.workspace import Workspace
from core.errors import InputError
from core.network.carer_settings import MAX_ADDRESSES, CarerSettings
from core.network.messaging import NotSent, service_name
from core.storage.carer_files import SETTINGS_FILE, load_carer_settings, save_carer_settings
from widgets.setup.carer_dialog import CarerDialog

_Verdict = tuple[str, str]
"""A line's text and its role."""


class CarerPresenter(QObject):
    """Checks addresses as they are typed, tests them and saves them, all off the window's thread.

    The running session follows the saved file by itself. `ask_broker` opens the broker's dialog
    over the widget that it is given.
    """

    def __init__(
        self, workspace: Workspace, parent: QWidget, ask_broker: Callable[[QWidget], None]
    ) -> None:
        folder = workspace.document.folder.path
        problem = ""
        try:
            settings = load_carer_settings(folder)
        except InputError as error:
            settings = CarerSettings()
            problem = f"{SETTINGS_FILE}: {error.cause}. Save replaces it."
        is_temporary = workspace.document.opened.scratch is not None
        dialog = CarerDialog(parent, settings, is_temporary=is_temporary)
        super().__init__(dialog)
        self._workspace = workspace
        self._folder = folder
        self._dialog = dialog
        self._is_open = True
        self._trial: tuple[CarerSettings, Trial] | None = None
        dialog.problem.setText(problem)
        dialog.addresses.textChanged.connect(self._check)
        dialog.test.clicked.connect(self._test)
        dialog.broker.clicked.connect(lambda: ask_broker(dialog))
        dialog.save_asked.connect(self._save)
        dialog.finished.connect(self._on_closed)
        workspace.ticked.connect(self._show_trial)
        dialog.open()
        self._check()

    def _on_closed(self) -> None:
        self._is_open = False
        self._trial = None

    def _check(self) -> None:
        if self._trial:
            self._end_trial()
        addresses = self._dialog.typed_addresses()

        def show(verdicts: list[_Verdict]) -> None:
            if self._is_open and not self._trial and addresses == self._dialog.typed_addresses():
                self._dialog.show_verdicts(verdicts)

        self._workspace.tasks.run("check addresses", partial(_verdicts, addresses), show)

    def _valid_settings(self) -> CarerSettings | None:
        try:
            settings = self._dialog.settings()
        except ValueError as error:
            text = str(error)
            self._show_problem(f"{text[0].upper()}{text[1:]}.")
            return None
        self._show_problem("")
        return settings

    def _show_problem(self, text: str) -> None:
        if self._is_open:
            self._dialog.problem.setText(text)

    def _test(self) -> None:
        settings = self._valid_settings()
        if settings is None:
            return
        if not (settings.addresses or settings.heartbeat):
            self._show_problem("Type an address first.")
            return
        home = self._workspace.home
        message = Wording(home.patient_code, home.time_zone).test(time.time())
        self._trial = (settings, Trial(settings, message))
        self._dialog.test.setEnabled(False)

    def _show_trial(self) -> None:
        if self._trial is None or self._workspace.tasks.is_busy("check addresses"):
            return
        settings, trial = self._trial
        is_done = trial.is_done
        named = [(f"Address {n}", address) for n, address in enumerate(settings.addresses, 1)]
        if settings.heartbeat:
            named.append(("Heartbeat", settings.heartbeat))
        self._dialog.show_verdicts([_outcome(name, trial.problems[to]) for name, to in named])
        if is_done:
            self._end_trial()

    def _end_trial(self) -> None:
        self._trial = None
        self._dialog.test.setEnabled(True)

    def _save(self) -> None:
        if settings := self._valid_settings():
            work = partial(_check_and_save, self._folder, settings)
            self._workspace.tasks.run("save alerts", work, self._on_saved, self._show_problem)

    def _on_saved(self, _: None) -> None:
        if self._is_open:
            self._dialog.close_saved()


def _verdicts(addresses: Sequence[str]) -> list[_Verdict]:
    verdicts = []
    for number, address in enumerate(addresses[:MAX_ADDRESSES], start=1):
        try:
            verdicts.append((f"Address {number}: {service_name(address)}, not yet tested.", ""))
        except NotSent as error:
            verdicts.append((f"Address {number}: {error}.", "caution"))
    return verdicts


def _outcome(name: str, problem: str | None) -> _Verdict:
    if problem is None:
        return f"{name}: sending…", "quiet"
    if problem:
        return f"{name}: {problem}.", "alert"
    return f"✓ {name}: sent. Check that it arrived.", "good"


def _check_and_save(folder: Path, settings: CarerSettings) -> None:
    """Alerts can be turned off whatever the addresses are."""
    for number, address in enumerate(settings.addresses if settings.enabled else (), start=1):
        try:
            service_name(address)
        except NotSent as error:
            raise InputError(f"Address {number}", str(error), "Nothing was saved") from None
    save_carer_settings(folder, settings)
