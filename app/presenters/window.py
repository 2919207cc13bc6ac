"""The window as a whole: making, opening and closing homes."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimeZone
from PySide6.QtGui import QCloseEvent, QUndoGroup
from PySide6.QtWidgets import QApplication

from app.cloud_renderer import CloudRenderer
from app.live.clock import SystemClock
from app.preferences import Preferences
from app.presenters.hint_prompt import run_with_hint_prompt
from app.presenters.home import HomePresenter
from app.presenters.menus import MenuCommands, Menus
from app.workspace import homes
from app.workspace.document import OpenedHome
from app.workspace.tasks import Tasks
from app.workspace.workspace import Workspace
from core.errors import InputError
from core.sensors.hints import Hints
from core.storage.home import Home, time_zones
from core.storage.home_folder import HomeFolder
from core.storage.recordings.retention import labelled_in
from widgets import dialogs
from widgets.main_window import MainWindow
from widgets.start_page import NOT_A_DEVICE
from widgets.theme import apply_theme


class WindowPresenter(QObject):
    """Owns the main window, and the workspace of the home that is open, if one is.

    `speed` plays recordings and the simulator faster than real time.
    """

    def __init__(
        self, application: QApplication, speed: float = 1.0, system_clock: SystemClock | None = None
    ) -> None:
        super().__init__()
        self.preferences = Preferences()
        self.workspace: Workspace | None = None
        self.history = QUndoGroup(self)
        self._application = application
        self._speed = speed
        self._system_clock = system_clock
        self._tasks = Tasks(self)
        self._renderer = CloudRenderer()
        apply_theme(application, self.preferences.theme)
        self.window = MainWindow()
        self.window.restoreGeometry(self.preferences.geometry)
        self.window.closing.connect(self._quit)
        self.window.dropped.connect(self.open_paths, Qt.ConnectionType.QueuedConnection)
        self._menus = Menus(
            self.window, self._menu_commands(), self.history, self.preferences.theme
        )
        start = self.window.start
        start.new_home.clicked.connect(self.ask_new_home)
        start.open_home.clicked.connect(self.ask_open_home)
        start.open_recording.clicked.connect(self.ask_open_recording)
        start.demo.clicked.connect(self.open_demo)
        for signal in (start.recent.itemClicked, start.recent.itemActivated):
            signal.connect(lambda item: self.open_home(Path(item.text())))
        self._show_choices()

    def ask_new_home(self) -> None:
        system_zone = bytes(QTimeZone.systemTimeZoneId().data()).decode()
        defaults = Home(time_zone=system_zone if system_zone in time_zones() else "UTC")
        recent = self.preferences.recent_homes
        parent_folder = Path(recent[0]).parent if recent else Path.home() / "Fogwatch"
        dialog = dialogs.NewHomeDialog(self.window, parent_folder, defaults)

        def create() -> None:
            if folder := dialog.folder():
                home = dialog.patient.applied_to(defaults)
                self._open(lambda _: homes.new_home(folder, home))

        dialog.accepted.connect(create)
        dialog.open()

    def ask_open_home(self) -> None:
        if path := dialogs.choose_path(self.window, "Choose a home's folder"):
            self.open_home(path)

    def ask_open_recording(self) -> None:
        dialog = dialogs.RecordingDialog(self.window)

        def open_chosen() -> None:
            self._open(partial(homes.open_recording, dialog.camera.path(), dialog.phone.path()))

        dialog.accepted.connect(open_chosen)
        dialog.open()

    def ask_save_as(self) -> None:
        path = dialogs.choose_new_file(self.window, "Name a new folder", Path.home() / "New home")
        if path and self.workspace:
            document = self.workspace.document
            self._open(lambda _: homes.copy_home(document.folder, document.home, path), ask=False)

    def open_home(self, path: Path) -> None:
        """Opens the home in the background, unless it is the one that is open."""
        if not self.workspace or self.workspace.document.folder.path != HomeFolder(path).path:
            self._open(lambda _: homes.open_home(path))

    def open_paths(self, paths: list[Path]) -> None:
        """Opens what was dropped. It asks before ending monitoring: a drop can be a slip."""
        is_kept_home = self.workspace and not self.workspace.document.opened.scratch
        text = "Opening this closes the home that is open, and stops its monitoring."
        if not is_kept_home or dialogs.confirm(self.window, text, "Open"):
            self._open(partial(homes.open_paths, paths))

    def open_demo(self) -> None:
        self._open(lambda _: homes.open_demo())

    def show_home(self, opened: OpenedHome) -> None:
        """Closes the open home without asking, and shows this one."""
        self._close_workspace()
        self.workspace = Workspace(opened, self, self._speed, self._system_clock)
        HomePresenter(self.workspace, self.window, self._renderer, self.history)
        self.history.addStack(self.workspace.document.history)
        self.history.setActiveStack(self.workspace.document.history)
        if not opened.scratch:
            self.preferences.remember(opened.folder.path)
        self._show_choices()

    def close_home(self) -> bool:
        """Closes the open home. Returns False if the researcher chose to keep it open."""
        if not self._may_close():
            return False
        self._close_workspace()
        self._show_choices()
        return True

    def set_theme(self, mode: str) -> None:
        self.preferences.theme = mode
        apply_theme(self._application, mode)

    def toggle_full_screen(self) -> None:
        self.window.setWindowState(self.window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def show_about(self) -> None:
        text = (
            f"Fogwatch {version('fogwatch')} monitors freezing of gait at home.\n\n{NOT_A_DEVICE}"
        )
        dialogs.tell(self.window, text, "About Fogwatch")

    def _menu_commands(self) -> MenuCommands:
        return MenuCommands(
            ask_new_home=self.ask_new_home,
            ask_open_home=self.ask_open_home,
            open_home=self.open_home,
            ask_open_recording=self.ask_open_recording,
            open_demo=self.open_demo,
            ask_save_as=self.ask_save_as,
            close_home=self.close_home,
            set_theme=self.set_theme,
            toggle_full_screen=self.toggle_full_screen,
            show_about=self.show_about,
        )

    def _open(self, work: Callable[[Hints], OpenedHome], *, ask: bool = True) -> None:
        """The home that is open stays open if the new one fails."""
        if not self._tasks.is_busy() and (not ask or self._may_close()):
            self.window.start.busy.setText("Opening…")
            run_with_hint_prompt(
                self._tasks, self.window, work, self.show_home, self._fail, self._show_choices
            )

    def _fail(self, message: str) -> None:
        self._show_choices()
        dialogs.tell(self.window, message)

    def _may_close(self) -> bool:
        """Asks the researcher, if closing the home would lose anything."""
        if self.workspace is None:
            return True
        if self.workspace.label_error:
            text = f"Your last labels are not saved.\n\n{self.workspace.label_error}"
            return dialogs.confirm(self.window, text, "Discard labels")
        document = self.workspace.document
        is_edited = document.history.canUndo() or labelled_in(document.folder.path)
        if document.opened.scratch and is_edited:
            text = (
                "This home is temporary, and your changes will be lost. File ▸ Save as keeps them."
            )
            return dialogs.confirm(self.window, text, "Discard changes")
        if document.save_error:
            text = f"Your last changes are not saved.\n\n{document.save_error}"
            return dialogs.confirm(self.window, text, "Discard changes")
        return True

    def _close_workspace(self) -> None:
        if self.workspace is None:
            return
        if focused := self.window.focusWidget():
            focused.clearFocus()  # commits a field that is still being typed in
        workspace = self.workspace
        self.workspace = None
        workspace.close()
        try:
            workspace.document.save_now()
        except InputError as error:
            dialogs.tell(self.window, f"Your last changes could not be saved.\n\n{error}").exec()
        workspace.document.opened.close()
        self.window.show_start_page()
        for stack in self.history.stacks():
            self.history.removeStack(stack)
        workspace.deleteLater()

    def _show_choices(self) -> None:
        recent = self.preferences.recent_homes
        self.window.start.busy.clear()
        self.window.start.show_recent(recent)
        self._menus.show_state(recent, is_home_open=self.workspace is not None)

    def _quit(self, event: QCloseEvent) -> None:
        if not self.close_home():
            event.ignore()
            return
        self.preferences.geometry = self.window.saveGeometry()
        self._tasks.close()
        self._renderer.close()
