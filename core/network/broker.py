"""A connection to an MQTT broker that mends itself."""

import logging
import ssl
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from core.errors import InputError

_KEEP_ALIVE_S = 3
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Broker:
    host: str
    port: int = 8883
    username: str = ""
    password: str = field(default="", repr=False)
    tls: bool = True
    ca_file: str = ""
    """The certificate to trust. Without one, the system's are trusted."""
    publishes_alerts: bool = False

    def __post_init__(self) -> None:
        if not self.host or any(c in self.host for c in "/ ") or not 0 < self.port < 2**16:
            raise ValueError("a broker needs a host's name or address, and a port from 1 to 65535")


class Connection:
    """Handlers run on its own thread. A message whose handler raises is dropped and counted."""

    def __init__(
        self,
        broker: Broker,
        handlers: Mapping[str, Callable[[bytes], object]],
        will: tuple[str, str] | None = None,
    ) -> None:
        self.problem = f"connecting to the broker at {broker.host}"
        self.malformed = self.connections = 0
        self._broker, self._handlers, self._will = broker, handlers, will
        self._client = client = mqtt.Client(CallbackAPIVersion.VERSION2)
        if broker.username:
            client.username_pw_set(broker.username, broker.password)
        if broker.tls:
            client.tls_set_context(trust(broker))
        if will:
            client.will_set(*will, retain=True)
        client.reconnect_delay_set(1, 2)
        client.connect_timeout = 2
        client.on_connect = lambda _c, _u, _f, reason, _p: self._connected(
            reason.is_failure, str(reason)
        )
        client.on_connect_fail = lambda *_: self._lost(
            ", or its certificate is not trusted" * broker.tls
        )
        client.on_disconnect = lambda *_: self._disconnected()
        client.on_message = lambda _c, _u, message: self._receive(message)

    def __enter__(self) -> "Connection":
        self._client.connect_async(self._broker.host, self._broker.port, _KEEP_ALIVE_S)
        self._client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._will:  # the broker sends it only for a client that vanishes
            self.publish(*self._will, retain=True)
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: bytes | str, *, retain: bool = False) -> None:
        """Nothing is kept for later, since what is late is of no use."""
        if self._client.is_connected():
            self._client.publish(topic, payload, retain=retain)

    def _connected(self, is_refused: bool, reason: str) -> None:
        self.problem = f"the broker refuses the name or password ({reason})" if is_refused else ""
        self.connections += not is_refused
        for topic in () if is_refused else self._handlers:
            self._client.subscribe(topic)

    def _disconnected(self) -> None:
        if not self.problem.startswith("the broker refuses"):
            self._lost("")

    def _lost(self, or_else: str) -> None:
        self.problem = f"the broker at {self._broker.host} does not answer{or_else}"

    def _receive(self, message: mqtt.MQTTMessage) -> None:
        try:
            self._handlers[message.topic](bytes(message.payload))
        except Exception as error:
            self.malformed += 1
            _log.debug("dropped a message: %r", error)


def trust(broker: Broker) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=broker.ca_file or None)
    except OSError as error:
        raise InputError(
            broker.ca_file, "it is missing, or is no certificate", "Give the broker's .crt file"
        ) from error
