"""Opens a file in the background, and asks the researcher whatever it leaves unclear."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from app.workspace.tasks import Tasks
from core.sensors.hints import Hints, Unclear
from widgets.hint_dialog import HintDialog

_Result = TypeVar("_Result")


def run_with_hint_prompt(
    tasks: Tasks,
    parent: QWidget,
    work: Callable[[Hints], _Result],
    on_done: Callable[[_Result], object],
    on_error: Callable[[str], object] | None = None,
    on_cancel: Callable[[], object] = lambda: None,
) -> None:
    """Runs `work` as a task. Each time it raises `Unclear`, asks for that hint and runs it again.

    `on_cancel` is called if the researcher declines to answer.
    """

    def attempt(hints: Hints) -> _Result | Unclear:
        try:
            return work(hints)
        except Unclear as unclear:
            return unclear

    def start(hints: Hints) -> None:
        tasks.run(
            f"open {id(work)}",
            lambda: attempt(hints),
            lambda result: finish(hints, result),
            on_error,
        )

    def finish(hints: Hints, result: _Result | Unclear) -> None:
        if not isinstance(result, Unclear):
            on_done(result)
            return
        dialog = HintDialog(parent, result)
        dialog.accepted.connect(lambda: start(dialog.applied_to(hints)))
        dialog.rejected.connect(on_cancel)
        dialog.open()

    start(Hints())
