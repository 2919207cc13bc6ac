"""What waits to go to one address, and the thread that sends it."""

import hashlib
import math
import threading
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from app.live.clock import SystemClock
from core.network.messaging import Message, NotSent

FIRST_RETRY_S = 2.0
LONGEST_RETRY_S = 60.0
"""The pause doubles after each failure up to this, so an alarm follows an outage's end closely."""
SLOW_AFTER_S = 4.0
"""A message that is still on its way after this long shows as a fault."""
MAX_WAITING = 200
"""Beyond this many, the oldest are dropped and counted."""
_ALARMS_REMEMBERED = 500
_POLL_S = 0.02
_FINGERPRINT_DIGITS = 16


def fingerprint(text: str) -> str:
    """Stands for an address or an alarm where its words must not be kept."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_FINGERPRINT_DIGITS]


@dataclass(frozen=True, eq=False)
class _Waiting:
    subject: str
    message: Message
    is_alarm: bool


class Outbox:
    """Each address has its own, so that one that hangs delays no other. For any thread.

    `send` and `check` raise NotSent. The thread runs only while there is something to do.
    """

    def __init__(
        self,
        send: Callable[[Message], None],
        system: SystemClock,
        check: Callable[[], object] = lambda: None,
        sent_alarms: Iterable[str] = (),
    ) -> None:
        self.dropped = 0
        self.checked = threading.Event()
        """Set once the address has been looked at, which loads the slow libraries."""
        self._send = send
        self._check = check
        self._system = system
        self._sent_alarms = deque(sent_alarms, maxlen=_ALARMS_REMEMBERED)
        self._waiting: list[_Waiting] = []
        self._failure = ""
        self._sending_since = math.inf
        self._retry_at = -math.inf
        self._pause_s = FIRST_RETRY_S
        self._closed = threading.Event()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        with self._lock:
            self._start_thread()

    @property
    def problem(self) -> str:
        """Why messages are not getting through. Empty while they are."""
        is_slow = self._system.steady_s() - self._sending_since > SLOW_AFTER_S
        return self._failure or ("it does not answer" if is_slow else "")

    @property
    def sent_alarms(self) -> tuple[str, ...]:
        """The subjects of the newest alarms that the service has taken."""
        with self._lock:
            return tuple(self._sent_alarms)

    @property
    def is_empty(self) -> bool:
        return not self._waiting

    @property
    def has_alarm_waiting(self) -> bool:
        with self._lock:
            return any(waiting.is_alarm for waiting in self._waiting)

    def post_alarm(self, subject: str, message: Message) -> bool:
        """It goes ahead of other messages, at once. False if it has been posted before."""
        with self._lock:
            if subject in self._sent_alarms or any(w.subject == subject for w in self._waiting):
                return False
            self._add(_Waiting(subject, message, is_alarm=True))
        self.retry_now()
        return True

    def post(self, subject: str, message: Message) -> None:
        """It replaces any that still waits on that subject, so that no outage ends in a flood."""
        self.withdraw(subject)
        with self._lock:
            self._add(_Waiting(subject, message, is_alarm=False))

    def withdraw(self, subject: str) -> None:
        with self._lock:
            self._waiting = [waiting for waiting in self._waiting if waiting.subject != subject]

    def retry_now(self) -> None:
        self._retry_at = -math.inf

    def close(self) -> None:
        """Returns at once. What still waits is not sent."""
        self._closed.set()

    def _add(self, new: _Waiting) -> None:
        if len(self._waiting) >= MAX_WAITING:
            others = (waiting for waiting in self._waiting if not waiting.is_alarm)
            self._waiting.remove(next(others, self._waiting[0]))
            self.dropped += 1
        self._waiting.append(new)
        self._start_thread()

    def _start_thread(self) -> None:
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, name="fogwatch outbox", daemon=True)
            self._thread.start()

    def _run(self) -> None:
        if not self.checked.is_set():
            try:
                self._check()
            except NotSent as error:
                self._failure = str(error)
            self.checked.set()
        while waiting := self._next():
            if self._system.steady_s() >= self._retry_at:
                self._try(waiting)
            else:
                self._closed.wait(_POLL_S)

    def _next(self) -> _Waiting | None:
        """None ends the thread."""
        with self._lock:
            if self._closed.is_set() or not self._waiting:
                self._thread = None
                return None
            alarms = (waiting for waiting in self._waiting if waiting.is_alarm)
            return next(alarms, self._waiting[0])

    def _try(self, waiting: _Waiting) -> None:
        self._sending_since = self._system.steady_s()
        # Set beforehand, so that `retry_now` is not undone by an attempt that was under way.
        self._retry_at = self._sending_since + self._pause_s
        try:
            self._send(waiting.message)
        except NotSent as error:
            self._pause_s = min(2 * self._pause_s, LONGEST_RETRY_S)
            self._failure = str(error)
            return
        finally:
            self._sending_since = math.inf
        self._note_sent(waiting)

    def _note_sent(self, sent: _Waiting) -> None:
        self._failure = ""
        self._pause_s = FIRST_RETRY_S
        self.retry_now()
        with self._lock:
            if sent.is_alarm:
                self._sent_alarms.append(sent.subject)
            self._waiting = [waiting for waiting in self._waiting if waiting is not sent]
