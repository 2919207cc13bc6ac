"""Runs slow steps off the window's thread."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from core.errors import InputError

_Result = TypeVar("_Result")
_THREAD_COUNT = 4
_log = logging.getLogger(__name__)


class _Task(NamedTuple):
    work: Callable[[], Any]
    on_done: Callable[[Any], object]
    on_error: Callable[[str], object]


class Tasks(QObject):
    """Tasks with one key run one at a time, and a newer one replaces one that is still waiting."""

    failed = Signal(str)
    """A message for the researcher, from a task that has no `on_error` of its own."""
    _finished = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(_THREAD_COUNT, "fogwatch task")
        self._running: dict[str, tuple[_Task, Future[Any]]] = {}
        self._waiting: dict[str, _Task] = {}
        self._closed = False
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        key: str,
        work: Callable[[], _Result],
        on_done: Callable[[_Result], object] = lambda result: None,
        on_error: Callable[[str], object] | None = None,
    ) -> None:
        """Runs `work` on another thread, then `on_done` or `on_error` on the window's thread."""
        if not self._closed:
            self._waiting[key] = _Task(work, on_done, on_error or self.failed.emit)
            self._start(key)

    def is_busy(self, key: str | None = None) -> bool:
        """Whether a task with this key is running, or without a key, whether any task is."""
        return key in self._running if key else bool(self._running)

    def close(self) -> None:
        """Waits for what is running, and calls nobody back."""
        self._closed = True
        self._pool.shutdown(cancel_futures=True)

    def _start(self, key: str) -> None:
        if key in self._waiting and key not in self._running:
            task = self._waiting.pop(key)
            future = self._pool.submit(task.work)
            self._running[key] = task, future
            future.add_done_callback(lambda _: self._finished.emit(key))

    def _deliver(self, key: str) -> None:
        if self._closed:
            return
        task, future = self._running.pop(key)
        self._start(key)
        error = future.exception()
        if error is None:
            task.on_done(future.result())
        elif isinstance(error, InputError):
            task.on_error(str(error))
        else:
            _log.error("%s failed", key, exc_info=error)
            task.on_error(f"Something unexpected went wrong: {error!r}")
