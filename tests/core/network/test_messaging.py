import logging
import traceback

import pytest

from core.network.messaging import Message, NotSent, ping, send, service_name
from tests.phones import free_port
from tests.receivers import SECRET, MailReceiver, WebReceiver

MARKUP = "<b>P_1_</b> *é* [a](b) :smile:"
MESSAGE = Message("Fogwatch: Fall", f"Patient {MARKUP}", is_urgent=True)


@pytest.fixture
def web():
    with WebReceiver() as receiver:
        yield receiver


@pytest.mark.parametrize("kind", ["address", "ntfy_address"])
def test_a_push_message_arrives_as_typed_and_links_to_no_picture(web, kind):
    send(getattr(web, kind), MESSAGE)
    assert web.messages == [(MESSAGE.title, MESSAGE.body)]
    assert "http" not in str(web.payloads) and not web.payloads[0].get("attachments")


def test_an_email_arrives_as_plain_text():
    with MailReceiver() as server:
        send(server.address, MESSAGE)
    (mail,) = server.mails
    assert mail["Subject"] == MESSAGE.title and mail.get_content_type() == "text/plain"
    assert mail.get_content().strip() == MESSAGE.body


@pytest.mark.parametrize(("markup", "escaped"), [("html", "&lt;b&gt;"), ("markdown", r"\*é\*")])
def test_the_code_is_escaped_for_a_service_that_reads_markup(web, markup, escaped):
    send(f"{web.address}?format={markup}&emojis=yes", MESSAGE)
    assert escaped in web.messages[0].body and "smile" in web.messages[0].body


def test_a_failure_quotes_the_address_neither_in_its_error_nor_in_any_log(web, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    web.refuse()
    closed = f"127.0.0.1:{free_port()}/{SECRET}"
    for attempt in (
        lambda: send(f"{web.address}?optional=yes", MESSAGE),
        lambda: send(f"json://{closed}", MESSAGE),
        lambda: send(f"unknown://{closed}", MESSAGE),
        lambda: ping(web.heartbeat_address, "Fogwatch"),
        lambda: ping(f"http://{closed}", "Fogwatch"),
    ):
        with pytest.raises(NotSent) as caught:
            attempt()
        assert SECRET not in "".join(traceback.format_exception(caught.value))
    assert SECRET not in caplog.text + "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("carer@example.org", "not an address"),
        ("ntfy://", "incomplete"),
        ("ntfy://<SECRET_TOPIC>", "incomplete"),
        ("tgram://<BOT_TOKEN>/<CHAT_ID>", "incomplete"),
        ("json://[", "incomplete"),
        ("json://127.0.0.1/a json://127.0.0.1/b", "line of its own"),
        ("ntfy://127.0.0.1/one/two?mode=private", "several recipients"),
    ],
)
def test_an_address_that_could_never_work_is_explained(address, words):
    with pytest.raises(NotSent, match=words):
        service_name(address)
