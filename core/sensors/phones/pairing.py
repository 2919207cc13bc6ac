"""Who may send samples, and from where."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass, field, replace

import ifaddr

LOOPBACK = "127.0.0.1"


def _new_token() -> str:
    return secrets.token_urlsafe(16)


@dataclass(frozen=True)
class Pairing:
    token: str = field(default_factory=_new_token)
    port: int = 8765
    open_on: str | None = None
    """The computer on which the researcher turned pairing on. A copied home stays closed."""

    def __post_init__(self) -> None:
        if len(self.token) < 16 or not 0 < self.port < 2**16:
            raise ValueError("the token must have 16 characters, and the port be from 1 to 65535")

    @property
    def is_open(self) -> bool:
        return self.open_on == socket.gethostname()

    @property
    def listen_on(self) -> str:
        return "0.0.0.0" if self.is_open else LOOPBACK

    def opened(self, is_open: bool) -> "Pairing":
        return replace(self, open_on=socket.gethostname() if is_open else None)

    def revoked(self) -> "Pairing":
        return replace(self, token=_new_token())

    def admits(self, token: str) -> bool:
        return secrets.compare_digest(token.encode(errors="replace"), self.token.encode())

    def urls(self, scheme: str) -> list[str]:
        """One for each address at which a phone may reach this computer, the likeliest first."""
        hosts = (own_addresses() if self.is_open else []) or [LOOPBACK]
        return [f"{scheme}://{host}:{self.port}/{self.token}/" for host in hosts]


def own_addresses() -> list[str]:
    found = [ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips]
    usable = [
        ip for ip in found if isinstance(ip, str) and not ipaddress.ip_address(ip).is_loopback
    ]
    return sorted(usable, key=lambda ip: (not ip.startswith("192.168."), ip.startswith("169.254.")))
