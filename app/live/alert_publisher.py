"""Tells Home Assistant, or anything else on the broker, whether there is an alert."""

import json
import re
import threading
from collections.abc import Callable

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.network.broker import Broker, Connection

_SENSORS = {"freezing": "Freezing", "alarm": "Fall or not moving", "monitoring": "Monitoring"}
"""Each binary sensor's topic, and its title in Home Assistant."""
_POLL_S = 0.05


class AlertPublisher(Worker):
    """`states` gives each sensor's. Only these three bits and the patient's code are published."""

    def __init__(
        self,
        broker: Broker,
        code: str,
        states: Callable[[], dict[str, bool]],
        clock: SessionClock,
        stopping: threading.Event,
    ) -> None:
        super().__init__("Home Assistant", clock, stopping)
        self._broker = broker
        self._code = code
        self._states = states
        self._home_id = re.sub(r"[^A-Za-z0-9_-]", "_", code) or "home"
        self._connection: Connection | None = None

    def _work(self) -> None:
        with Connection(self._broker, {}, will=(self._topic("available"), "offline")) as connection:
            self._connection = connection
            announced_connections = 0
            sent: dict[str, bool] = {}
            while not self._sleep(_POLL_S):
                if connection.connections != announced_connections:
                    announced_connections = connection.connections
                    sent = {}  # a broker that restarted may have forgotten everything
                    self._announce(connection)
                for name, is_on in self._states().items():
                    if sent.get(name) != is_on:
                        sent[name] = is_on
                        connection.publish(self._topic(name), "ON" if is_on else "OFF", retain=True)

    def _topic(self, ending: str) -> str:
        return f"fogwatch/homes/{self._home_id}/{ending}"

    def _announce(self, connection: Connection) -> None:
        """Describes the sensors by Home Assistant's MQTT discovery."""
        device_id = f"fogwatch_{self._home_id}"
        device = {"identifiers": [device_id], "name": f"Fogwatch {self._code}".strip()}
        for name, title in _SENSORS.items():
            config = {
                "name": title,
                "unique_id": f"{device_id}_{name}",
                "state_topic": self._topic(name),
                "availability_topic": self._topic("available"),
                "device_class": "running" if name == "monitoring" else "problem",
                "device": device,
            }
            config_topic = f"homeassistant/binary_sensor/{device_id}/{name}/config"
            connection.publish(config_topic, json.dumps(config), retain=True)
        connection.publish(self._topic("available"), "online", retain=True)

    def _problem(self) -> str:
        return self._connection.problem if self._connection else ""
