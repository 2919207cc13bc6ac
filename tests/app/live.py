"""Runs a home's session for a test or a benchmark."""

import time
from contextlib import contextmanager

from app.live.devices import open_devices
from app.live.session import Session
from core.sensors.phones.pairing import Pairing
from core.storage.home_folder import HomeFolder
from core.storage.pairing_file import save_pairing
from tests.phones import free_port


def until(condition, within_s=60):
    deadline = time.monotonic() + within_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


@contextmanager
def running(folder, home, speed=1.0):
    session = Session(open_devices(home, folder), home, folder, speed)
    session.start()
    try:
        until(lambda: session.clock.is_running)
        yield session
    finally:
        session.stop()
        session.join()


@contextmanager
def listening(path, home):
    """Yields the session, and the address for its phone if it serves one."""
    with HomeFolder.create(path, home) as folder:
        save_pairing(folder.path, pairing := Pairing(port=free_port()))
        with running(folder, home) as session:
            if home.phone.kind != "phyphox":
                assert session.link.listening.wait(30)
            yield session, pairing.urls("https" if home.phone.kind == "web" else "http")[0]


def only(kind, outputs):
    return [output for output in outputs if isinstance(output, kind)]
