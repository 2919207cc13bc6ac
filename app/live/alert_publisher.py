"""Tells Home Assistant, or anything else on the broker, whether there is an alert."""

import json
import re
import threading
from collections.abc import Callable

from app.live.worker import Worker
from core.network.broker import Broker, Connection

_SENSORS = {"freezing": "Freezing", "alarm": "Fall or not moving", "monitoring": "Monitoring"}


class AlertPublisher(Worker):
    """`states` gives each sensor's. Only these three bits and the patient's code are published."""

    def __init__(
        self,
        broker: Broker,
        code: str,
        states: Callable[[], dict[str, bool]],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Home Assistant", stopping)
        self._broker, self._code, self._states = broker, code, states
        self._id = re.sub(r"[^A-Za-z0-9_-]", "_", code) or "home"
        self._link: Connection | None = None

    def _work(self) -> None:
        base = f"fogwatch/homes/{self._id}"
        with Connection(self._broker, {}, will=(f"{base}/available", "offline")) as link:
            self._link, announced, sent = link, 0, dict[str, bool]()
            while not self._stopping.wait(0.05):
                if link.connections != announced:
                    announced, sent = link.connections, {}
                    self._announce(link, base)
                for name, is_on in self._states().items():
                    if sent.get(name) != is_on:
                        sent[name] = is_on
                        link.publish(f"{base}/{name}", "ON" if is_on else "OFF", retain=True)

    def _announce(self, link: Connection, base: str) -> None:
        device = {"identifiers": [f"fogwatch_{self._id}"], "name": f"Fogwatch {self._code}".strip()}
        for name, title in _SENSORS.items():
            described = {
                "name": title,
                "unique_id": f"fogwatch_{self._id}_{name}",
                "state_topic": f"{base}/{name}",
                "availability_topic": f"{base}/available",
                "device_class": "running" if name == "monitoring" else "problem",
                "device": device,
            }
            link.publish(
                f"homeassistant/binary_sensor/fogwatch_{self._id}/{name}/config",
                json.dumps(described),
                retain=True,
            )
        link.publish(f"{base}/available", "online", retain=True)

    def _concern(self) -> str:
        return self._link.problem if self._link else ""
