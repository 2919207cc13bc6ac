"""Keeps the computer from going to sleep by itself. Its screen may still turn off and lock."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

REMEDY = "Turn off automatic suspend in the computer's power settings."
_RETRY_AFTER_S = 60.0
"""A service may start before the desktop, which is what grants the request."""
_log = logging.getLogger(__name__)


def keep_awake_until(stopping: threading.Event) -> None:
    """Returns at once. A refusal is only logged, since a server refuses and never sleeps."""
    thread = threading.Thread(target=_hold, args=(stopping,), name="fogwatch awake", daemon=True)
    thread.start()


def can_keep_awake() -> bool:
    with _request_to_stay_awake() as is_granted:
        return is_granted


def _hold(stopping: threading.Event) -> None:
    has_warned = False
    while not stopping.is_set():
        with _request_to_stay_awake() as is_granted:
            if is_granted:
                stopping.wait()
            elif not has_warned:
                _log.warning("The computer cannot be kept awake. Monitoring goes on. %s", REMEDY)
                has_warned = True
        stopping.wait(_RETRY_AFTER_S)


@contextmanager
def _request_to_stay_awake() -> Iterator[bool]:
    from wakepy import keep

    with keep.running(on_fail="pass") as mode:
        yield mode.active
