"""A day of phone data and two hours of frames through the real workers, with things going wrong."""

import logging
import math
import sqlite3
import tempfile
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from app.live.devices import SessionDevices
from app.live.session import Session
from benchmarks import soak_faults
from benchmarks.live import MemoryCamera, resident_mb
from benchmarks.speed import footage
from core.freezing.context import ContextRule
from core.freezing.episodes import Episode
from core.sensors.phone import Phone, Samples
from core.sensors.phones.link import PhoneLink
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.signals import REFERENCE, walk_freeze_walk

CYCLE_S = 300
"""Each has one freeze. In its quiet part the phone may drop out, or its worker raise."""


class RestartingLink(PhoneLink):
    """The live phones' clock alignment, for a phone whose clock starts again every 50 minutes."""

    def carry(self, samples):
        started_s, arrived = samples.time_s[0] // (10 * CYCLE_S) * 10 * CYCLE_S, []
        sent = replace(samples, time_s=samples.time_s - started_s)
        self.deliver = arrived.append
        self._follow(started_s)
        self.clock.observe_arrival(sent.time_s[-1], samples.time_s[-1] + 0.02)
        self._accept(sent)
        return arrived


class TroubledPhone(Phone):
    name, rate_hz, start_s, warnings = "phone", 100.0, 0.0, ()

    def __init__(self, cycles):
        self._cycles, self._raised = cycles, set()

    def batches(self):
        active, quiet_s = walk_freeze_walk(), np.arange(3000, 100 * CYCLE_S) / 100
        quiet = Samples(
            quiet_s, np.random.default_rng(0).normal((0, 0, 9.81), 0.02, (len(quiet_s), 3))
        )
        link = RestartingLink()
        for cycle in range(self._cycles):
            for part in (active, quiet[:9000], quiet[9000 + 6000 * (cycle % 3 == 0) :]):
                yield from link.carry(replace(part, time_s=part.time_s + cycle * CYCLE_S))
            if cycle % 40 == 7 and cycle not in self._raised:
                self._raised.add(cycle)
                raise RuntimeError("the phone's worker fails")


class TroubledCamera(MemoryCamera):
    """Silent for a minute in every ten, and raises twice an hour."""

    def frames(self, from_s=-math.inf):
        for count, frame in enumerate(super().frames(from_s), start=1):
            if count % 18_000 == 0:
                raise RuntimeError("the camera's worker fails")
            if frame.time_s % 600 < 540:
                yield frame


def soak(title, devices, home, speed, cycles):
    usage, ended, wall_clock = [], [], time.time
    with (
        tempfile.TemporaryDirectory() as scratch,
        HomeFolder.create(Path(scratch) / "home", home) as folder,
    ):
        session = Session(devices, home, folder, speed)
        session.start()
        while not session.finished:
            time.sleep(0.5)
            ended += [o for o in session.take_outputs() if isinstance(o, Episode) and o.end_s]
            usage.append(
                (
                    resident_mb(),
                    threading.active_count(),
                    len(list(Path("/proc/self/fd").iterdir())),
                )
            )
            if len(usage) == 100:  # someone sets the clock for summer time
                mock.patch("time.time", lambda: wall_clock() + 3600).start()
        dropped = sum(health.dropped for health in session.status().sensors)
        session.stop()
        session.join()
        mock.patch.stopall()
        with closing(sqlite3.connect(folder.path / "events.sqlite")) as log:
            (logged,) = log.execute(
                "SELECT count(end_utc_s) FROM events WHERE kind = 'freezing'"
            ).fetchone()
    early, late = (np.median(part, axis=0) for part in np.array_split(np.array(usage), 5)[1::3])
    print(f"{title}: {len(ended)} of {cycles} freezes, {logged} logged; {dropped} frames dropped")
    print(f"  MB, threads and open files: early {early.round()}, late {late.round()}")


def main():
    logging.disable()
    home = Home(detector=REFERENCE)
    soak(
        "24 hours of phone", SessionDevices((), TroubledPhone(288), source="played"), home, 500, 288
    )
    mount, empty, busy = footage()
    camera = TroubledCamera("Camera", mount.intrinsics, empty[:9] + busy, 10, 7200)
    home = replace(home, detector=replace(REFERENCE, context=ContextRule.NONE)).adding_camera(
        "Camera", Device("memory")
    )
    soak(
        "2 hours of frames",
        SessionDevices((camera,), TroubledPhone(24), source="played"),
        home,
        40,
        24,
    )


if __name__ == "__main__":
    main()
    raise SystemExit(not soak_faults.main())
