"""`fogwatch monitor`."""

import math
import time
from pathlib import Path

from app.commands.terminal import interruption
from app.live.devices import NEEDS_PAIRING, open_devices
from app.live.session import Session
from app.local_time import local_text
from core.errors import InputError
from core.freezing.episodes import Episode
from core.outputs import Event
from core.sensors.health import Grade
from core.storage.home_folder import HomeFolder
from core.storage.pairing_file import load_pairing, save_pairing


def monitor_home(path: Path, duration_s: float | None, *, pair: bool) -> None:
    """Prints a line for each alert, event and change of health."""
    with HomeFolder.edit(path) as folder:
        home = folder.load()
        if not home.cameras and not home.phone:
            raise InputError(path, "it has no camera and no phone", "Set it up in the window first")
        if home.phone and home.phone.kind in NEEDS_PAIRING:
            _announce_pairing(folder, "https" if home.phone.kind == "web" else "http", pair=pair)
        devices = open_devices(home, folder)
        if not (devices.cameras or devices.phone or devices.is_live):
            name, fault = next(iter(devices.faults.items()))
            raise InputError(path, f"{name}: {fault.rstrip('.')}", "Mend it in the Devices tab")
        session = Session(devices, home, folder)
        stopping = interruption()
        session.start()
        grades: dict[str, Grade] = {}
        try:
            while not stopping.wait(0.2) and not session.finished:
                _report(session, home.time_zone, grades)
                if session.clock.now_s() - session.clock.start_s >= (duration_s or math.inf):
                    break
        finally:
            session.stop()
            session.join()
        _report(session, home.time_zone, grades)


def _announce_pairing(folder: HomeFolder, scheme: str, *, pair: bool) -> None:
    pairing = load_pairing(folder.path)
    if pair:
        pairing = pairing.opened(True)
        save_pairing(folder.path, pairing)
    closed = "" if pairing.is_open else " (this computer only; --pair opens it to the network)"
    print(f"The phone's address: {pairing.urls(scheme)[0]}{closed}", flush=True)


def _report(session: Session, time_zone: str, grades: dict[str, Grade]) -> None:
    lines = []
    for health in session.health():
        if grades.get(health.name) is not health.grade:
            grades[health.name] = health.grade
            lines.append(f"{health.name}: {health.problem or health.grade.name.lower()}")
    for output in session.take_outputs():
        if isinstance(output, Episode) and output.end_s is not None:
            lines.append(f"freezing ended after {output.end_s - output.start_s:.1f} s")
        elif isinstance(output, Episode):
            lines.append("FREEZING" + (f" at {output.zone}" if output.zone else ""))
        elif isinstance(output, Event):
            lines.append(f"{output.kind.replace('_', ' ')}: {output.detail}")
    for line in lines:
        print(local_text(time.time(), time_zone, "%Y-%m-%d %H:%M:%S"), line, flush=True)
