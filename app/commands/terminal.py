"""Progress and warnings on standard error, and being interrupted."""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress_bar(title: str, total: float | None) -> Iterator[Callable[[float], object]]:
    """Yields a function to call with the amount done. Silent unless this is a terminal."""
    layout = "{l_bar}{bar}| {remaining} left" if total else "{desc}: {n:.0f} s done"
    with tqdm(desc=title, total=total, disable=None, leave=False, bar_format=layout) as bar:

        def show_progress(done: float) -> None:
            position = min(done, total) if total else done
            bar.update(position - bar.n)

        yield show_progress


def interruption() -> threading.Event:
    """Returns an event that is set by Ctrl+C, or by the system's request to stop."""
    event = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: event.set())
    return event


def tell(text: str) -> None:
    """Prints a line on standard error without breaking a progress bar."""
    tqdm.write(f"fogwatch: {text}", file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        tell(f"warning: {text}")
