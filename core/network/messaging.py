"""Sends push messages, e-mail and chat through Apprise, and fetches a heartbeat address.

An address holds a password or a token, and the libraries quote it in their errors and logs. So
nothing that they say is passed on. They are slow to load, and are imported only when needed.
"""

import importlib
import logging
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from apprise import NotifyBase

_ANSWER_WITHIN_S = 30.0
"""Long, because a slow service that was given up on may deliver all the same, and then twice."""
_HEARTBEAT_WITHIN_S = 10.0
_NOT_UNDERSTOOD = "it is incomplete, or not an address of a known service"
_NOT_DELIVERED = "it cannot be reached, or it refused the message"


class NotSent(Exception):
    """The text says why, and never holds any part of the address."""


@dataclass(frozen=True)
class Message:
    """In plain text. Some services read a title as markup, so it holds only our own words."""

    title: str
    body: str
    is_urgent: bool = False


def service_name(address: str) -> str:
    """Such as "Telegram". Raises NotSent if the address could never work. Nothing is sent."""
    return str(_service(address).service_name)


def send(address: str, message: Message) -> None:
    """Returns once the service has taken the message, or raises NotSent. It may hang."""
    service = _service(address)
    from apprise import NotifyFormat, NotifyType

    service.socket_read_timeout = max(service.socket_read_timeout, _ANSWER_WITHIN_S)
    try:
        is_sent = service.notify(
            title=message.title,
            body=message.body,
            notify_type=NotifyType.FAILURE if message.is_urgent else NotifyType.INFO,
            body_format=NotifyFormat.TEXT,  # so it is escaped for a service that reads markup
        )
    except Exception:
        is_sent = False
    if not is_sent:
        raise NotSent(_NOT_DELIVERED)


def prepare_ping() -> None:
    """Loads the library, so that the time this takes is not blamed on the heartbeat's service."""
    with suppress(ImportError):  # `ping` then fails
        importlib.import_module("requests")


def ping(address: str, user_agent: str) -> None:
    """Fetches a heartbeat address, or raises NotSent. It may hang."""
    _silence_libraries()
    headers = {"User-Agent": user_agent}
    try:
        import requests

        answer = requests.get(address, headers=headers, timeout=_HEARTBEAT_WITHIN_S, stream=True)
    except Exception:
        raise NotSent("it cannot be reached") from None
    answer.close()
    if not answer.ok:
        raise NotSent(f"it answers with error {answer.status_code}")


def _service(address: str) -> "NotifyBase":
    _silence_libraries()
    try:
        from apprise import Apprise, AppriseAsset
    except ImportError:
        raise NotSent("Apprise is missing. Install Fogwatch again") from None
    if len(address.split()) > 1:
        raise NotSent("it has a space in it. Give each address a line of its own")
    asset = AppriseAsset(
        app_id="Fogwatch",
        app_desc="Fogwatch",
        app_url="",
        image_url_mask="",
        image_url_logo="",
        image_path_mask=False,
        interpret_emojis=False,
    )
    try:
        service = Apprise.instantiate(address, asset)
    except Exception:
        service = None
    if service is None or (service.service_name == "ntfy" and not vars(service)["topics"]):
        raise NotSent(_NOT_UNDERSTOOD)
    service.retry = 0  # or its length would count attempts as well as recipients
    if len(service) > 1:
        # If one of them failed, each retry would reach the others again.
        raise NotSent("it names several recipients. Give each a line of its own")
    return service


def _silence_libraries() -> None:
    for name in ("apprise", "urllib3"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
