"""A process of its own, for libraries that crash or complain loudly where something is missing."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor


def quiet_process() -> ProcessPoolExecutor:
    """It starts with its first task, and ends with its parent."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare)


def _prepare() -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    threading.Thread(target=follow_parent, daemon=True).start()
