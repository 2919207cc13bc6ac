"""Stand-ins on loopback for the services that take a carer's messages."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from aiosmtpd.controller import Controller

from tests.phones import free_port

SECRET = "s3cr3t-t0ken"
"""It is part of every address here, and must show up nowhere else."""


class Received(NamedTuple):
    title: str
    body: str


class WebReceiver:
    """Takes json:// and ntfy:// messages and heartbeats, while it is entered.

    `refuse` and `hang` begin an outage, and `recover` ends it. A message that hung is then refused.
    """

    def __init__(self):
        self.messages = []
        """Those that it took."""
        self.payloads = []
        self.heartbeats = []
        """The user agent of each."""
        self.attempts = 0
        """How many requests have come, taken or not."""
        self._is_refusing = False
        self._answering = threading.Event()
        self._answering.set()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.receiver = self
        place = f"127.0.0.1:{self._server.server_port}/{SECRET}"
        self.address = f"json://{place}"
        self.ntfy_address = f"ntfy://{place}?mode=private"
        self.heartbeat_address = f"http://{place}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.recover()
        self._server.shutdown()
        self._server.server_close()

    @property
    def titles(self):
        """Such as "Fall", or "Fall (simulated)"."""
        return [message.title.removeprefix("Fogwatch: ") for message in self.messages]

    def refuse(self):
        self._is_refusing = True

    def hang(self):
        self._answering.clear()

    def recover(self):
        self._is_refusing = False
        self._answering.set()

    def take(self, payload, user_agent):
        """Whether it was taken. A heartbeat has no payload."""
        is_taken = self._answering.is_set() and not self._is_refusing
        if is_taken and payload:
            self.payloads.append(payload)
            self.messages.append(Received(payload["title"], payload["message"]))
        elif is_taken:
            self.heartbeats.append(user_agent)
        self.attempts += 1
        if not is_taken:
            self._answering.wait()
        return is_taken


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(None)

    def do_POST(self):
        self._answer(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    def _answer(self, payload):
        is_taken = self.server.receiver.take(payload, self.headers["User-Agent"])
        self.send_response(200 if is_taken else 503)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class MailReceiver:
    """Takes e-mail while it is entered."""

    def __init__(self):
        self.mails = []
        port = free_port()
        self._server = Controller(self, "127.0.0.1", port, server_hostname="localhost")
        self.address = (
            f"mailto://127.0.0.1:{port}?smtp=127.0.0.1&from=home@example.org&to=carer@example.org"
        )

    def __enter__(self):
        self._server.start()
        return self

    def __exit__(self, *_):
        self._server.stop()

    async def handle_DATA(self, _server, _session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"
