"""What the Test button does: one attempt at every address, all at once."""

import threading
from collections.abc import Callable
from functools import partial

from core.network.carer_settings import CarerSettings
from core.network.messaging import Message, NotSent, ping, send


class Trial:
    """Starts at once, and nothing ever has to wait for it."""

    def __init__(self, settings: CarerSettings, message: Message) -> None:
        attempts: dict[str, Callable[[], None]] = {
            address: partial(send, address, message) for address in settings.addresses
        }
        if settings.heartbeat:
            attempts[settings.heartbeat] = partial(ping, settings.heartbeat, "Fogwatch (test)")
        self.problems: dict[str, str | None] = dict.fromkeys(attempts)
        """By address: None while it is being tried, and empty if it worked."""
        for address, attempt in attempts.items():
            threading.Thread(
                target=self._try, args=(address, attempt), name="fogwatch trial", daemon=True
            ).start()

    @property
    def is_done(self) -> bool:
        return None not in self.problems.values()

    def _try(self, address: str, attempt: Callable[[], None]) -> None:
        try:
            attempt()
        except NotSent as error:
            self.problems[address] = str(error)
        else:
            self.problems[address] = ""
