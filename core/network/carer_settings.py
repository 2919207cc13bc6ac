"""Who is told of a home's alarms, and of what else."""

from dataclasses import dataclass, field
from urllib.parse import urlsplit

MAX_ADDRESSES = 10
MAX_MINUTES = 24 * 60
"""The longest wait that can be chosen, for a reminder or a fault."""
HOURS_PER_DAY = 24


@dataclass(frozen=True)
class CarerSettings:
    """The contents of alerts.json, whose keys are these fields' names.

    Raises ValueError if a value is out of range. No such error quotes an address.
    """

    enabled: bool = False
    addresses: tuple[str, ...] = field(default=(), repr=False)
    """Apprise URLs. They hold passwords and tokens."""
    repeat_min: int = 5
    """An alarm is repeated this often until it is acknowledged. With 0 it is sent only once."""
    fault_after_min: int = 15
    """A fault is told once it has lasted this long. With 0 none is."""
    summary_hour: int | None = 9
    """In the home's time zone. None for no daily summary."""
    heartbeat: str = field(default="", repr=False)
    """A web address to fetch every minute, or empty."""

    def __post_init__(self) -> None:
        if len(self.addresses) > MAX_ADDRESSES:
            raise ValueError(f"there can be at most {MAX_ADDRESSES} addresses")
        if self.enabled and not (self.addresses or self.heartbeat):
            raise ValueError("alerts are turned on, but there is no address to send them to")
        if not all(0 <= wait <= MAX_MINUTES for wait in (self.repeat_min, self.fault_after_min)):
            raise ValueError(f"minutes must be from 0 to {MAX_MINUTES}")
        if self.summary_hour is not None and not 0 <= self.summary_hour < HOURS_PER_DAY:
            raise ValueError(f"the summary's hour must be from 0 to {HOURS_PER_DAY - 1}")
        if self.heartbeat and not _is_web_address(self.heartbeat):
            raise ValueError("the heartbeat must be a web address, with https:// or http://")


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return has_host and parts.scheme in ("http", "https") and " " not in text
