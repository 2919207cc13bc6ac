"""Our own page: resources/phone. It POSTs its samples, and the reply carries the cue."""

import ssl
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from aiohttp import web
from pydantic import BaseModel, Field, FiniteFloat

from core.sensors.phone import Samples
from core.sensors.phones.link import MAX_SAMPLES_A_MESSAGE, Refused, checked_rows
from core.sensors.phones.pairing import Pairing
from core.sensors.phones.server import ServedLink
from resources import resource

_FILES = {"": "text/html", "phone.css": "text/css", "phone.js": "text/javascript"}
_Time = Annotated[float, Field(ge=0, lt=1e10)]


class _Message(BaseModel):
    page: Annotated[str, Field(max_length=64)]
    """Differs each time the page is started, as does the zero of its clock."""
    opened_s: _Time
    """The server's time when this page first asked for it. The newest page is the phone."""
    negated: bool
    """iOS reports acceleration with the opposite sign."""
    trip: tuple[_Time, _Time, _Time] | None
    """The last exchange: sent, answered (on our clock) and received."""
    samples: Annotated[
        list[Annotated[list[FiniteFloat], Field(min_length=4, max_length=7)]],
        Field(max_length=MAX_SAMPLES_A_MESSAGE),
    ]
    """Time in seconds, acceleration with gravity, and optionally rotation in degrees a second."""


class WebPageLink(ServedLink):
    can_cue = True

    def __init__(self, pairing: Pairing, certificate: Path) -> None:
        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain(certificate)
        super().__init__(pairing, tls)
        self._newest_s = 0.0

    def _page(self, name: str) -> web.Response:
        if name not in _FILES:
            raise web.HTTPNotFound
        text = resource("phone", name or "index.html").read_text("utf-8")
        return web.Response(text=text, content_type=_FILES[name])

    def _receive(self, body: bytes, arrived_s: float) -> dict[str, Any]:
        message = _Message.model_validate_json(body)
        samples = _samples(message)
        if message.trip is None:
            return {"time_s": arrived_s, "beat": None, "taken": 0}
        if message.trip[2] < message.trip[0] or message.opened_s > arrived_s + 60:
            raise Refused("its times are impossible")
        if message.opened_s < self._newest_s:
            raise web.HTTPConflict(text="Another phone or tab has taken over.")
        self._newest_s = message.opened_s
        self._follow(message.page)
        self.clock.observe_round_trip(*message.trip)
        self._accept(samples)
        beat = self.beat()
        return {"time_s": arrived_s, "beat": asdict(beat) if beat else None, "taken": len(samples)}


def _samples(message: _Message) -> Samples:
    rows = sorted(message.samples)
    acc = checked_rows(np.array([row[:4] for row in rows]))
    gyr = None
    if rows and all(len(row) == 7 for row in rows):
        gyr = checked_rows(np.array([(row[0], *np.radians(row[4:])) for row in rows]))[:, 1:]
    return Samples(acc[:, 0], -acc[:, 1:] if message.negated else acc[:, 1:], gyr)
