"""Reading a home's status and acknowledging its alerts, from outside the program that monitors it.

The request is an empty file in the home, so nothing listens on a port, and only someone who may
write to the home can make it.
"""

import time
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.monitoring.status import HomeStatus, State
from core.private_files import touch_private
from core.storage.event_log import FILE as LOG_FILE
from core.storage.event_log import EventLog
from core.storage.home_folder import HomeFolder
from core.storage.status_file import as_of, read_status, write_status

_REQUEST_FILE = ".acknowledge"
_ANSWER_WITHIN_S = 10.0
_POLL_S = 0.05


def current_status(folder: HomeFolder) -> HomeStatus:
    """From the status file. Raises InputError if that is damaged."""
    stored = read_status(folder.path)
    if stored is None:
        return HomeStatus(time.time(), State.STOPPED, "This home has not been monitored yet")
    return as_of(stored, time.time(), is_open_here=folder.is_in_use())


def acknowledge_home(folder: HomeFolder) -> None:
    """Acknowledges every open alert, whether or not the home is being monitored."""
    if folder.is_in_use() and _is_kept_up(folder):
        _ask_the_monitor(folder.path)
    else:
        acknowledge_on_disk(folder.path)


def is_acknowledgement_asked(home: Path) -> bool:
    return (home / _REQUEST_FILE).exists()


def clear_acknowledgement_request(home: Path) -> None:
    with suppress(OSError):
        (home / _REQUEST_FILE).unlink()


def _is_kept_up(folder: HomeFolder) -> bool:
    """A window may hold a home that it does not monitor. In doubt, the monitor is asked."""
    with suppress(InputError):
        if stored := read_status(folder.path):
            return stored.state is not State.STOPPED
    return True


def _ask_the_monitor(home: Path) -> None:
    try:
        touch_private(home / _REQUEST_FILE)
    except OSError as error:
        raise InputError.unwritable(home, error) from error
    deadline = time.monotonic() + _ANSWER_WITHIN_S
    while is_acknowledgement_asked(home):
        if time.monotonic() > deadline:
            clear_acknowledgement_request(home)  # or it might close an alarm that comes later
            cause = "the Fogwatch that has this home open does not answer"
            raise InputError(home, cause, "Try again, or close it there")
        time.sleep(_POLL_S)


def acknowledge_on_disk(home: Path) -> None:
    """For a home that nobody is monitoring."""
    stored = None
    with suppress(InputError):
        stored = read_status(home)
    alarms = stored.alarms if stored else ()
    if alarms or (home / LOG_FILE).exists():
        with closing(EventLog(home, stored.source if stored else "live")) as log:
            log.add_missing(alarms)
            log.acknowledge(time.time(), log.open_alerts())
    if stored:
        write_status(home, replace(stored, alarms=(), open_alerts=0))
