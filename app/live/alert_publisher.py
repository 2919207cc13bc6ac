"""Tells Home Assistant, or anything else on the broker, the home's status and each new alert."""

import json
import threading
from collections import deque
from collections.abc import Callable

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.monitoring.alerts import MESSAGING_FAULT, Acknowledgement, Alert, OpenAlerts
from core.monitoring.status import HomeStatus
from core.network.broker import Broker, Connection
from core.network.home_topics import HomeTopics, sensor_states
from core.sensors.health import Grade
from core.storage.status_file import utc_text

_POLL_S = 0.05
_CONNECTS_WITHIN_S = 2.0
"""Until then, a broker that has not answered is no fault."""
_MAX_WAITING = 1000
"""Alerts wait for a broker that is away. Beyond this many, the oldest are dropped and counted."""


class AlertPublisher(Worker):
    """Publishes the patient's code, four states, and the words of each alarm and fault."""

    fault_kind = MESSAGING_FAULT

    def __init__(
        self,
        broker: Broker,
        code: str,
        status: Callable[[], HomeStatus],
        alerts: OpenAlerts,
        clock: SessionClock,
        stopping: threading.Event,
    ) -> None:
        super().__init__("Home Assistant", clock, stopping)
        self._broker = broker
        self._topics = HomeTopics(code)
        self._status = status
        self._alerts = alerts
        self._waiting: deque[Alert] = deque(maxlen=_MAX_WAITING)
        self._connection: Connection | None = None
        self._began_at = self._now()
        self._announced_connections = 0
        self._sent_states: dict[str, bool] = {}
        alerts.subscribe(self._on_alert)

    def _on_alert(self, news: Alert | Acknowledgement) -> None:
        if isinstance(news, Alert) and (news.is_alarm or news.is_fault):
            if len(self._waiting) == self._waiting.maxlen:
                self.dropped += 1
            self._waiting.append(news)

    def _on_button(self, _: bytes) -> None:
        self._alerts.acknowledge(self._clock.system.utc_s(), "Home Assistant")

    def _work(self) -> None:
        topics = self._topics
        self._began_at = self._now()
        self._announced_connections = 0
        with Connection(
            self._broker,
            {topics.acknowledge: self._on_button},
            will=(topics.available, "offline"),
            takes_retained=False,  # or one old press would acknowledge at every reconnection
        ) as connection:
            self._connection = connection
            while not self._sleep(_POLL_S):
                self._step(connection)
            if self._waiting or self._alerts.alarms:
                connection.wait_until_connected()
            self._step(connection)

    def _step(self, connection: Connection) -> None:
        if connection.problem:
            return
        if connection.connections != self._announced_connections:
            self._announced_connections = connection.connections
            self._sent_states = {}  # a broker that restarted may have forgotten everything
            for topic, config in self._topics.discovery().items():
                connection.publish(topic, json.dumps(config), retain=True)
            connection.publish(self._topics.available, "online", retain=True)
        for name, is_on in sensor_states(self._status()).items():
            if self._sent_states.get(name) != is_on:
                self._sent_states[name] = is_on
                connection.publish(self._topics.state(name), "ON" if is_on else "OFF", retain=True)
        while self._waiting:
            alert = self._waiting.popleft()
            message = {"kind": alert.kind, "utc": utc_text(alert.utc_s), "detail": alert.detail}
            connection.deliver(self._topics.events, json.dumps(message))

    def _condition(self) -> tuple[Grade, str]:
        if fault := self._current_fault():
            return Grade.DOWN, fault
        problem = self._connection.problem if self._connection else "it has not started"
        if not problem:
            return Grade.GOOD, ""
        is_early = self._now() - self._began_at < _CONNECTS_WITHIN_S
        return Grade.STARTING if is_early else Grade.DOWN, problem
