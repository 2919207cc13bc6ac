"""A home's topics on the broker, and how Home Assistant's MQTT discovery is told of them."""

import hashlib
import re
import unicodedata

from core.monitoring.alerts import ALARM_TITLES, FAULT_TITLES
from core.monitoring.status import HomeStatus

_SENSOR_TITLES = {
    "freezing": "Freezing",
    "alarm": "Fall or not moving",
    "monitoring": "Monitoring",
    "problem": "Problem",
}
_NOT_IN_AN_ID = re.compile(r"[^A-Za-z0-9_-]")
_HASH_DIGITS = 8
_EVENT_TEMPLATE = "{{ {'event_type': value_json.kind, 'detail': value_json.detail} | to_json }}"


def sensor_states(status: HomeStatus) -> dict[str, bool]:
    """Each binary sensor's state, by the last part of its topic."""
    return {
        "freezing": status.is_freezing,
        "alarm": bool(status.alarms),
        "monitoring": status.is_monitoring,
        "problem": bool(status.faults),
    }


class HomeTopics:
    """The topics under `fogwatch/homes/<code>/`.

    The code keeps its letters and digits, in any script, and any other ASCII becomes "_".
    """

    def __init__(self, code: str) -> None:
        self._code = code
        name = "".join(map(_in_a_topic, unicodedata.normalize("NFC", code))) or "home"
        self._root = f"fogwatch/homes/{name}"
        self._device_id = f"fogwatch_{_ascii_id(name)}"
        self.available = f"{self._root}/available"
        self.events = f"{self._root}/events"
        self.acknowledge = f"{self._root}/acknowledge"

    def state(self, sensor: str) -> str:
        return f"{self._root}/{sensor}"

    def discovery(self) -> dict[str, dict[str, object]]:
        """Each entity's configuration, by the topic on which it is retained."""
        entities: dict[str, dict[str, object]] = {}
        for name, title in _SENSOR_TITLES.items():
            device_class = "running" if name == "monitoring" else "problem"
            entities |= self._entity(
                "binary_sensor",
                name,
                title,
                state_topic=self.state(name),
                device_class=device_class,
            )
        entities |= self._entity(
            "button", "acknowledge", "Acknowledge", command_topic=self.acknowledge
        )
        entities |= self._entity(
            "event",
            "events",
            "Alarm or fault",
            state_topic=self.events,
            event_types=[*ALARM_TITLES, *FAULT_TITLES],
            value_template=_EVENT_TEMPLATE,
        )
        return entities

    def _entity(
        self, component: str, name: str, title: str, **options: object
    ) -> dict[str, dict[str, object]]:
        config = {
            "name": title,
            "unique_id": f"{self._device_id}_{name}",
            "availability_topic": self.available,
            "device": {"identifiers": [self._device_id], "name": f"Fogwatch {self._code}".strip()},
        }
        return {f"homeassistant/{component}/{self._device_id}/{name}/config": config | options}


def _in_a_topic(character: str) -> str:
    if character.isascii():
        return _NOT_IN_AN_ID.sub("_", character)
    return character if character.isprintable() else f"_{ord(character):x}"


def _ascii_id(name: str) -> str:
    """Home Assistant takes only ASCII here, so a hash keeps other names apart."""
    if name.isascii():
        return name
    digest = hashlib.sha256(name.encode()).hexdigest()[:_HASH_DIGITS]
    return f"{_NOT_IN_AN_ID.sub('_', name)}_{digest}"
