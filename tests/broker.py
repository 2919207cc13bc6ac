"""A real Mosquitto on loopback, with the configuration that we ship."""

import getpass
import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from core.network.broker import Broker, Connection
from tests.app.sessions import until
from tests.phones import free_port

MOSQUITTO = shutil.which("mosquitto", path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
_CERTIFY = (
    "openssl req -x509 -newkey ed25519 -nodes -subj /CN=b -addext subjectAltName=IP:127.0.0.1"
)


class Mosquitto:
    def __init__(self, folder):
        certificate, port = folder / "certs" / "fogwatch.crt", free_port()
        certificate.parent.mkdir(parents=True)
        self.settings = Broker("127.0.0.1", port, "home", "secret", True, str(certificate))
        self.publishing_alerts = replace(self.settings, publishes_alerts=True)
        for command in (
            [*_CERTIFY.split(), "-out", certificate, "-keyout", certificate.with_suffix(".key")],
            ["mosquitto_passwd", "-b", "-c", folder / "fogwatch.passwords", "home", "secret"],
        ):
            subprocess.run(command, check=True, capture_output=True)
        text = (Path(__file__).parents[1] / "installer" / "mosquitto.conf").read_text()
        text = text.replace("/etc/mosquitto", str(folder)).replace("8883", f"{port} 127.0.0.1")
        self._configuration = folder / "mosquitto.conf"
        self._configuration.write_text(
            f"{text}user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
        )

    def start(self):
        self._process = subprocess.Popen(
            [MOSQUITTO, "-c", self._configuration], stderr=subprocess.DEVNULL
        )
        until(self._is_listening, 10)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def stop(self):
        """In good order, so that it remembers its subscribers."""
        self._process.terminate()
        self._process.wait()

    @contextmanager
    def kept_messages(self, topic):
        """Subscribes for good, as Home Assistant does. Yields a function that fetches so many."""
        messages = []

        def visit(until_when):
            client = mqtt.Client(CallbackAPIVersion.VERSION2, "kept", clean_session=False)
            client.username_pw_set("home", "secret")
            client.tls_set(self.settings.ca_file)
            client.on_message = lambda _client, _data, message: messages.append(message.payload)
            client.on_subscribe = lambda *_: client.user_data_set("subscribed")
            client.connect("127.0.0.1", self.settings.port)
            client.subscribe(topic, qos=2)
            until(lambda: client.loop(0.05) or until_when(client))
            for _ in range(5):  # a message takes three more packets
                client.loop(0.02)
            client.disconnect()

        def fetch(count):
            visit(lambda client: client.user_data_get() and len(messages) >= count)
            return messages

        visit(lambda client: client.user_data_get())
        yield fetch

    def listener(self, heard, *topics):
        """A client that appends each message to `heard`, with its topic."""
        return Connection(
            self.settings, {t: lambda data, t=t: heard.append((t, data)) for t in topics}
        )

    @contextmanager
    def newest_messages(self, *topics):
        """Yields a dictionary that holds each topic's newest text."""
        newest = {}
        handlers = {t: lambda data, t=t: newest.update({t: data.decode()}) for t in topics}
        with Connection(self.settings, handlers):
            yield newest

    def _is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.settings.port)) == 0
