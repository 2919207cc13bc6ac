"""A live home on loopback in which things can be made to go wrong: for the soak benchmark."""

import json
import threading
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.errors import SensorLost
from core.sensors.clocks import live_now_s
from core.simulation.camera import SimulatedCamera
from core.simulation.script import Script
from tests import phones
from tests.filming import OFF_STAGE, SMALL, scenario_of
from tests.signals import falls_at

_PHONE_HZ = 100
_MESSAGE_SAMPLES = 3000
FALL_AFTER_S = 3
FALL_TAKES_S = 11
"""From asking for a fall until the patient has been walking again for three seconds."""


class TroubledDriver:
    """A camera on an empty room. Set `trouble` on the class, since each connection makes one."""

    trouble = ""
    intrinsics = SMALL.intrinsics

    def __init__(self):
        camera = SimulatedCamera(scenario_of(Script(*OFF_STAGE).wait(2)), SMALL)
        self._frames = [camera.render(number / 10) for number in range(13)]
        self._count = 0

    def read(self):
        trouble = TroubledDriver.trouble
        time.sleep(0.5 if trouble in ("slow", "late") else 0.1)
        if trouble == "unplugged":
            raise SensorLost("it was unplugged")
        if trouble != "repeating":
            self._count += 1
        frame = self._frames[self._count % len(self._frames)]
        depth_mm = frame.depth_mm
        if trouble == "covered":
            depth_mm = np.zeros_like(depth_mm)
        if trouble == "blocked":
            depth_mm = np.random.default_rng().integers(545, 555, depth_mm.shape, np.uint16)
        time_s = live_now_s() - (7 if trouble == "late" else 0)
        return replace(frame, time_s=round(time_s, 6), depth_mm=depth_mm)

    def close(self):
        pass


class TroubledPage:
    """Fogwatch's page on a patient who walks for ever, and falls when asked to."""

    def __init__(self, url):
        self.is_online = False
        self.is_stuck = False
        self._url = url
        self._zero_s = time.monotonic()
        self._walk = falls_at(99, length_s=5).acc_m_s2
        self._fall = falls_at(FALL_AFTER_S, length_s=10).acc_m_s2
        self._fall_from = -len(self._fall)
        self._count = 0
        self._unsent = []
        self._trip = None
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._thread.join()

    def fall(self):
        self._fall_from = self._count

    def live_through_a_suspend(self, length_s, set_computers_clock):
        """The phone's clock moves on at once, and the patient falls meanwhile."""
        with self._lock:
            self._fall_from = self._count + round(length_s / 2 * _PHONE_HZ)
            self._zero_s -= length_s
            set_computers_clock()

    def _now_s(self):
        return time.monotonic() - self._zero_s

    def _run(self):
        while not self._stopping.wait(0.06):
            with self._lock, suppress(OSError):
                self._measure()
                if self.is_online:
                    self._send()

    def _measure(self):
        for number in range(self._count, int(self._now_s() * _PHONE_HZ)):
            acc = self._walk[number % len(self._walk)]
            if 0 <= number - self._fall_from < len(self._fall):
                acc = self._fall[number - self._fall_from]
            row = [1.23, 4.56, 8.59] if self.is_stuck else acc.tolist()
            self._unsent.append([number / _PHONE_HZ, *row])
            self._count = number + 1

    def _send(self):
        sent_s = self._now_s()
        message = {"page": "p", "opened_s": 0, "negated": False, "trip": self._trip}
        message["samples"] = self._unsent[:_MESSAGE_SAMPLES]
        reply = json.loads(phones.request(self._url + "samples", message)[1])
        del self._unsent[: reply["taken"]]
        self._trip = [sent_s, reply["time_s"], self._now_s()]
