"""A process of its own, for libraries that crash or complain loudly where something is missing."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor

_STDERR_DESCRIPTOR = 2


def quiet_process() -> ProcessPoolExecutor:
    """Returns a pool of one process whose standard error is discarded.

    The process starts with its first task, and ends with its parent.
    """
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare)


def _prepare() -> None:
    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    os.dup2(os.open(os.devnull, os.O_WRONLY), _STDERR_DESCRIPTOR)
    threading.Thread(target=exit_with_parent, daemon=True).start()
