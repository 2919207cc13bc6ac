"""The soak's second half: faults in a live home, in real time, each with a fall during it.

Every fault must show in the status file within 5 s, and every fall must reach the log, the broker
and the carer once. It needs Mosquitto, and for the full disk the right to mount a small one.
"""

import json
import math
import sqlite3
import subprocess
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.troubled_home import FALL_TAKES_S, TroubledDriver, TroubledPage
from core.network.carer_settings import CarerSettings
from core.sensors.cameras.drivers import CAMERA_KINDS, CameraKind
from core.sensors.phones.pairing import Pairing
from core.storage.broker_file import save_broker
from core.storage.carer_files import save_carer_settings
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.pairing_file import save_pairing
from core.storage.status_file import read_status
from tests.app.sessions import running
from tests.broker import Mosquitto
from tests.phones import free_port
from tests.receivers import WebReceiver
from tests.signals import REFERENCE

SHOWS_WITHIN_S = 5.0
GIVE_UP_AFTER_S = 60.0
SUSPEND_S = 120.0
EVENTS = "fogwatch/homes/P01/events"
HOME = Home("P01", phone=Device("web"), detector=REFERENCE).adding_camera(
    "Hall", Device("troubled")
)


def wait_s(condition):
    """How long it took to come true, or infinity."""
    began_s = time.monotonic()
    while not condition():
        if time.monotonic() - began_s > GIVE_UP_AFTER_S:
            return math.inf
        time.sleep(0.05)
    return time.monotonic() - began_s


class Faults:
    """Each method injects a fault for as long as it is entered."""

    def __init__(self, home, phone, broker, carer):
        self.home = home
        self.phone = phone
        self.broker = broker
        self.carer = carer

    @contextmanager
    def camera(self, trouble):
        with mock.patch.object(TroubledDriver, "trouble", trouble):
            yield

    @contextmanager
    def stuck_phone(self):
        with mock.patch.object(self.phone, "is_stuck", True):
            yield

    @contextmanager
    def wifi_drop(self):
        self.phone.is_online = False
        yield
        self.phone.is_online = True

    @contextmanager
    def damaged_log(self):
        with (self.home / "events.sqlite").open("r+b") as file:
            file.write(bytes(4096))
        yield

    @contextmanager
    def locked_log(self):
        with closing(sqlite3.connect(self.home / "events.sqlite")) as other:
            other.execute("BEGIN EXCLUSIVE")
            yield

    @contextmanager
    def full_disk(self):
        filler = self.home.parent / "films"
        with suppress(OSError), filler.open("wb", buffering=0) as file:
            while True:
                file.write(bytes(2**16))
        yield
        filler.unlink()

    @contextmanager
    def broker_away(self):
        self.broker.stop()
        yield
        self.broker.start()

    @contextmanager
    def carer_away(self):
        """Only a message can show it, so the time counts from a fall's alarm."""
        self.carer.refuse()
        self.phone.fall()
        wait_s(lambda: read_status(self.home).alarms)
        yield
        self.carer.recover()

    @contextmanager
    def suspend(self):
        true_time = time.time
        patch = mock.patch("time.time", lambda: true_time() + SUSPEND_S)
        self.phone.live_through_a_suspend(SUSPEND_S, patch.start)
        yield


class Tally:
    """Injects each fault, and prints how soon it showed and how often its fall arrived."""

    def __init__(self, faults, session, fetch_events):
        self._faults = faults
        self._session = session
        self._fetch_events = fetch_events
        self.falls = 0
        self.breaches = 0

    def seconds_until(self, kind):
        home = self._faults.home
        return wait_s(
            lambda: (status := read_status(home)) and kind in [f.kind for f in status.faults]
        )

    def run(self, title, kind, fault, fall="during"):
        """`fall` is `during` the fault, `after` it, or `included` in it."""
        with fault():
            shown_s = self.seconds_until(kind)
            if fall == "during":
                self._faults.phone.fall()
            time.sleep(FALL_TAKES_S if fall != "after" else 0)
        if fall == "after":
            wait_s(lambda: self._session.status().is_monitoring)
            self._faults.phone.fall()
            time.sleep(FALL_TAKES_S)
        self.falls += 1
        wait_s(lambda: min(self._arrivals()) >= self.falls)
        wait_s(lambda: self._session.acknowledge("the benchmark") or self._is_green())
        arrivals = self._arrivals()
        is_met = shown_s <= SHOWS_WITHIN_S and set(arrivals) == {self.falls} and self._is_green()
        self.breaches += not is_met
        print(
            f"  {title}: {kind} after {shown_s:.1f} s; of {self.falls} falls the log, broker and "
            f"carer have {arrivals}{'' if is_met else '  BREACH'}",
            flush=True,
        )

    def _is_green(self):
        return read_status(self._faults.home).is_ok

    def _arrivals(self):
        with closing(sqlite3.connect(self._faults.home / "events.sqlite")) as log:
            (logged,) = log.execute("SELECT count(*) FROM events WHERE kind = 'fall'").fetchone()
        published = [json.loads(message)["kind"] for message in self._fetch_events(0)]
        return logged, published.count("fall"), self._faults.carer.titles.count("Fall")


@contextmanager
def small_disk(folder):
    """Yields whether `folder` is now a file system of 160 MB."""
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=160m", "tmpfs", folder]
    is_mounted = subprocess.run(mount, capture_output=True).returncode == 0
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


def inject_all(tally, faults, *, can_fill_the_disk):
    tally.run("a phone that never connects", "sensor_down", faults.wifi_drop, "after")
    for trouble in ("covered", "blocked", "repeating", "slow"):
        tally.run(f"a {trouble} camera", "camera_blind", partial(faults.camera, trouble))
    # Until its first late frame comes, a camera that falls 7 s behind is simply silent.
    tally.run("a late camera", "sensor_down", partial(faults.camera, "late"))
    tally.run("an unplugged camera", "sensor_down", partial(faults.camera, "unplugged"))
    tally.run("a phone that sends constants", "phone_stuck", faults.stuck_phone, "after")
    tally.run("a Wi-Fi drop", "sensor_down", faults.wifi_drop)
    tally.run("a damaged log", "log_damaged", faults.damaged_log)
    tally.run("a locked log", "log_fault", faults.locked_log)
    if can_fill_the_disk:
        tally.run("a full disk", "disk_full", faults.full_disk)
    else:
        print("  a full disk: not tried, as this user may not mount one")
    tally.run("a broker that is away", "messaging_fault", faults.broker_away)
    tally.run("a carer's service that is away", "messaging_fault", faults.carer_away, "included")
    tally.run("a suspend", "monitoring_gap", faults.suspend, "included")


def main():
    """Returns whether the rule held for every fault."""
    CAMERA_KINDS["troubled"] = CameraKind("Troubled", list, lambda _: TroubledDriver())
    with ExitStack() as stack:
        stack.callback(mock.patch.stopall)
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        is_small = stack.enter_context(small_disk(scratch / "disk"))
        folder = stack.enter_context(HomeFolder.create(scratch / "disk/home", HOME))
        broker = Mosquitto(scratch / "broker")
        broker.start()
        stack.callback(broker.kill)
        fetch_events = stack.enter_context(broker.kept_messages(EVENTS))
        carer = stack.enter_context(WebReceiver())
        pairing = Pairing(port=free_port())
        save_pairing(folder.path, pairing)
        save_broker(folder.path, broker.publishing_alerts)
        save_carer_settings(folder.path, CarerSettings(True, (carer.address,)))
        session = stack.enter_context(running(folder, HOME))
        phone = stack.enter_context(TroubledPage(pairing.urls("https")[0]))
        faults = Faults(folder.path, phone, broker, carer)
        tally = Tally(faults, session, fetch_events)
        print("Faults in real time:")
        inject_all(tally, faults, can_fill_the_disk=is_small)
    print(f"  {tally.breaches} breaches of the rule")
    return not tally.breaches


if __name__ == "__main__":
    raise SystemExit(not main())
