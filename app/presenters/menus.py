"""One list of actions behind the menus and the shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from widgets.theme import MODES

if TYPE_CHECKING:
    from app.presenters.window import WindowPresenter

_Key = QKeySequence.StandardKey


class Menus:
    def __init__(self, presenter: "WindowPresenter") -> None:
        window = presenter.window
        file, edit, view, about = (
            window.menuBar().addMenu(name) for name in ("&File", "&Edit", "&View", "&Help")
        )
        _add(file, "&New home…", presenter.ask_new_home, _Key.New)
        _add(file, "&Open home…", presenter.ask_open_home, _Key.Open)
        self.recent = file.addMenu("Open r&ecent")
        _add(file, "Open &recording…", presenter.ask_open_recording, "Ctrl+R")
        _add(file, "Open the &demo", presenter.open_demo)
        file.addSeparator()
        self.need_a_home = [
            _add(file, "Save &as…", presenter.ask_save_as, "Ctrl+Shift+S"),
            _add(file, "&Close home", presenter.close_home, "Ctrl+W"),
        ]
        file.addSeparator()
        _add(file, "&Quit", window.close, "Ctrl+Q")
        undo, redo = (
            presenter.history.createUndoAction(edit),
            presenter.history.createRedoAction(edit),
        )
        undo.setShortcuts(_Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        edit.addActions([undo, redo])
        history = presenter.history  # what was undone may lie on another tab
        undo.triggered.connect(lambda: window.announce(f"Undone: {history.redoText()}"))
        redo.triggered.connect(lambda: window.announce(f"Done again: {history.undoText()}"))
        themes = QActionGroup(view)
        for mode in MODES:
            action = _add(view, f"&{mode.capitalize()} theme", partial(presenter.set_theme, mode))
            action.setCheckable(True)
            action.setChecked(mode == presenter.preferences.theme)
            themes.addAction(action)
        view.addSeparator()
        _add(view, "&Full screen", presenter.toggle_full_screen, "F11")
        _add(about, "&Manual\tF1", window.show_manual)
        _add(about, "&About Fogwatch", presenter.show_about)


def _add(
    menu: QMenu, text: str, run: Callable[[], object], keys: str | QKeySequence.StandardKey = ""
) -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: run())
    return action
