"""Drives the File menu's switch that starts the open home at login."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from app.autostart import system_autostart
from app.workspace.workspace import Workspace
from core.errors import InputError
from widgets.dialogs import tell
from widgets.main_window import MainWindow


class LoginSwitch(QObject):
    """`workspace` gives the one that is open, if one is."""

    def __init__(
        self, action: QAction, window: MainWindow, workspace: Callable[[], Workspace | None]
    ) -> None:
        super().__init__(window)
        self._action = action
        self._window = window
        self._workspace = workspace
        action.triggered.connect(self._switch)

    def refresh(self) -> None:
        """A home under review would not be monitored at login, so it can only be turned off."""
        workspace = self._workspace()
        autostart = system_autostart()
        is_on = False
        may_turn_on = False
        if workspace and autostart and not workspace.document.opened.scratch:
            is_on = autostart.starts(workspace.document.folder.path)
            may_turn_on = workspace.review is None
        self._action.setChecked(is_on)
        self._action.setEnabled(is_on or may_turn_on)

    def _switch(self, is_on: bool) -> None:
        workspace = self._workspace()
        autostart = system_autostart()
        if not (workspace and autostart):
            return
        try:
            if is_on:
                autostart.turn_on(workspace.document.folder.path)
                self._window.announce("This home, and no other, will start when you log in")
            else:
                autostart.turn_off()
                self._window.announce("No home will start when you log in")
        except InputError as error:
            tell(self._window, str(error))
        self.refresh()
