"""Runs a home's session for a test or a benchmark."""

import time
from contextlib import contextmanager

from app.live.camera_worker import CameraWorker
from app.live.devices import open_devices
from app.live.phone_worker import PhoneWorker
from app.live.session import Session
from core.sensors.cameras.live_camera import LiveCamera
from core.sensors.phones.pairing import Pairing
from core.storage.home_folder import HomeFolder
from core.storage.pairing_file import save_pairing
from tests.phones import free_port


def until(condition, within_s=60):
    deadline = time.monotonic() + within_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


@contextmanager
def running(folder, home, clock=None, devices=None):
    """With a ManualClock, nothing happens until `play` is called."""
    session = Session(devices or open_devices(home, folder), home, folder, system_clock=clock)
    session.start()
    try:
        until(lambda: session.clock.is_running)
        yield session
    finally:
        session.stop()
        session.join()


def play(session, condition=None, *, for_s=None, step_s=0.1):
    """Moves the session's ManualClock on, no faster than the workers can follow.

    It stops when the condition holds, after `for_s`, or else when the recording has ended.
    """
    clock = session.clock.system
    if for_s is not None:
        for _ in range(round(for_s / step_s)):
            step(session, step_s)
        return None
    deadline_s = clock.steady_s() + 600
    while not (result := condition() if condition else session.finished):
        assert clock.steady_s() < deadline_s, "it never happened"
        step(session, step_s)
    return result


def is_played(sensor):
    is_camera_here = isinstance(sensor, CameraWorker)
    return isinstance(sensor, PhoneWorker) or (
        is_camera_here and not isinstance(sensor.camera, LiveCamera)
    )


def step(session, seconds):
    clock = session.clock.system
    for sensor in filter(is_played, session.decider.sensors):
        # The clock waits only for threads that have slept on it, so none may be left behind.
        until(lambda sensor=sensor: sensor.ended or clock.has_slept(sensor._thread))
    clock.advance(seconds)
    until(lambda: session.finished or not session.decider.backlog)
    if all(sensor.ended for sensor in session.decider.sensors):
        until(lambda: session.finished)


@contextmanager
def listening(path, home, clock=None):
    """Yields the session, and the address for its phone if it serves one."""
    with HomeFolder.create(path, home) as folder:
        save_pairing(folder.path, pairing := Pairing(port=free_port()))
        with running(folder, home, clock) as session:
            if home.phone.kind != "phyphox":
                assert session.link.listening.wait(30)
            yield session, pairing.urls("https" if home.phone.kind == "web" else "http")[0]


def only(kind, outputs):
    return [output for output in outputs if isinstance(output, kind)]
