"""Many cameras at once, and the window's start, delay and memory. Frames come from memory."""

import itertools
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer

from app.live.devices import SessionDevices
from app.live.session import Session
from benchmarks.speed import RATE_HZ, footage
from core.outputs import Scene
from core.scene.empty_room import EmptyRoom
from core.scene.pose import Placement
from core.simulation.phone import SimulatedPhone
from core.simulation.stories import demo
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.settings import Privacy, RecordingSettings, When
from tests.app.sessions import until

RUN_S = 12
_SHOW_WINDOW = """
from app.desktop import WindowPresenter, make_application
application = make_application()
(presenter := WindowPresenter(application)).window.show()
application.processEvents()
"""


class MemoryCamera:
    """Plays its frames back and forth."""

    warnings = ()

    def __init__(self, name, intrinsics, frames, rate_hz=RATE_HZ, length_s=math.inf):
        self.name, self.intrinsics, self.span_s = name, intrinsics, (0.0, length_s)
        self._frames, self._rate_hz = frames + frames[::-1], rate_hz

    def frames(self, from_s=-math.inf):
        for number in itertools.count(math.ceil(max(from_s, 0) * self._rate_hz)):
            if number > self.span_s[1] * self._rate_hz:
                return
            yield replace(self._frames[number % len(self._frames)], time_s=number / self._rate_hz)


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def home_with(count, folder, mount, empty):
    home, room = (
        Home(),
        folder.add_room(EmptyRoom(mount.intrinsics, np.stack([f.depth_mm for f in empty[:9]]))),
    )
    for index in range(count):
        home = home.adding_camera(f"{index}", Device("simulator"))
        home = home.with_camera(
            f"{index}", empty_room=room, pose=mount.pose, placement=Placement(6.0 * index, 0)
        )
    return replace(home, phone=Device("simulator"))


def measure_cameras(folder, mount, empty, busy):
    for count in (2, 4, 8):
        home = home_with(count, folder, mount, empty)
        cameras = tuple(MemoryCamera(one.name, mount.intrinsics, busy) for one in home.cameras)
        session = Session(
            SessionDevices(cameras, SimulatedPhone(demo(), endless=True)), home, folder
        )
        session.start()
        until(lambda s=session: s.clock.is_running)
        began = time.process_time()
        time.sleep(RUN_S)
        cores, dropped = (
            (time.process_time() - began) / RUN_S,
            sum(h.dropped for h in session.status().sensors),
        )
        session.stop()
        session.join()
        share = dropped / (count * RATE_HZ * RUN_S)
        print(
            f"{count} cameras, two people in each: {cores:.2f} cores, {share:.1%} of frames dropped"
        )


def measure_window(folder, mount, empty, busy):
    from PySide6.QtTest import QTest

    from app.desktop import WindowPresenter, make_application
    from app.workspace.document import OpenedHome

    presenter, delays_ms = WindowPresenter(make_application()), []
    home = replace(
        home_with(2, folder, mount, empty), recording=RecordingSettings(When.ALWAYS, Privacy.DEPTH)
    )
    mock.patch(
        "app.demo.simulated_camera", lambda _: MemoryCamera("", mount.intrinsics, busy)
    ).start()
    presenter.window.show()
    presenter.show_home(OpenedHome(folder, home))
    presenter.window.tabs.setCurrentWidget(presenter.window.tabs.monitor)

    def painted(outputs):
        scenes = [one for one in outputs if isinstance(one, Scene)]
        QTimer.singleShot(
            0, lambda: delays_ms.extend(1000 * (clock.now_s() - one.time_s) for one in scenes)
        )

    while not (presenter.workspace.session and presenter.workspace.session.clock.now_s() > 2):
        QTest.qWait(50)
    clock = presenter.workspace.session.clock
    presenter.workspace.ticked.connect(painted)
    QTimer.singleShot(1000 * RUN_S, (loop := QEventLoop()).quit)
    loop.exec()
    footage_mb = sum(f.depth_mm.nbytes + f.colour.nbytes for f in empty + busy) / 1e6
    median, most = np.percentile(delays_ms, (50, 99))
    print(f"frame to screen, while recording: median {median:.0f} ms, 99% within {most:.0f} ms")
    print(f"two cameras and the window: {resident_mb() - footage_mb:.0f} MB, less the footage")
    presenter.window.close()


def main():
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", _SHOW_WINDOW], check=True)
    print(f"the window starts and closes in {time.perf_counter() - began:.1f} s")
    shot = footage()
    for measure in (measure_window, measure_cameras):
        with (
            tempfile.TemporaryDirectory() as scratch,
            HomeFolder.create(Path(scratch) / "home", Home()) as folder,
        ):
            measure(folder, *shot)


if __name__ == "__main__":
    main()
