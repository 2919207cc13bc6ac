import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from app.live.devices import SessionDevices
from app.live.recording_upkeep import RecordingUpkeep
from app.live.retention import CHECK_EVERY_S
from core.sensors.phones.link import PhoneLink
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.repair import cut_segments
from core.storage.recordings.settings import RecordingSettings, When
from tests.app.sessions import running
from tests.signals import vertical
from tests.stored_recordings import DAY_S, store


class IdleLink(PhoneLink):
    def run(self, stopping):
        stopping.wait()


@pytest.mark.parametrize(
    ("source", "when", "delivers_at_s", "is_applied"),
    [
        ("live", When.ALWAYS, CHECK_EVERY_S - 1, True),
        ("live", When.ALWAYS, None, False),
        ("live", When.ALWAYS, 1, False),
        ("live", When.NEVER, CHECK_EVERY_S - 1, False),
        ("played", When.ALWAYS, CHECK_EVERY_S - 1, False),
        ("simulated", When.ALWAYS, CHECK_EVERY_S - 1, False),
    ],
)
def test_retention_runs_only_while_a_live_sensor_delivers_and_is_recorded(
    tmp_path, system, source, when, delivers_at_s, is_applied
):
    home = Home(recording=RecordingSettings(when, keep_gb=1e-9, keep_days=30))
    devices = SessionDevices(cameras=(), phone=None, link=IdleLink(), source=source)
    with HomeFolder.create(tmp_path, home) as folder:
        old = store(tmp_path, "old", 35 * DAY_S)
        with running(folder, home, system, devices) as session:
            system.wait_for_sleeper("Stored recordings")
            system.advance(delivers_at_s or 0)
            if delivers_at_s:
                devices.link.deliver(vertical(np.array([system.steady_s()])))
            system.advance(CHECK_EVERY_S - (delivers_at_s or 0))
    assert old.exists() is not is_applied
    assert ("recordings_expiring" in [alert.kind for alert in session.alerts.all]) is is_applied


def test_a_repair_waits_for_room_and_is_then_logged(tmp_path, system, clock, stopping, monkeypatch):
    store(tmp_path, "killed", 0)
    disk = SimpleNamespace(free=0.99e9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    events = []
    upkeep = RecordingUpkeep(tmp_path, lambda: None, clock, events.extend, stopping)
    upkeep.start()
    system.wait_for_sleepers()
    assert cut_segments(tmp_path) and not events
    disk.free = 1.01e9
    system.advance(CHECK_EVERY_S)
    system.advance(CHECK_EVERY_S)
    stopping.set()
    upkeep.join()
    assert [event.kind for event in events] == ["recording_repaired"]
    assert not cut_segments(tmp_path)
