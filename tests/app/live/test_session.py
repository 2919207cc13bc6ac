import time

import pytest

from app.live.devices import SessionDevices
from core.errors import SensorLost
from core.freezing.cueing import CueSettings
from core.freezing.episodes import Episode
from core.outputs import Decision, Event, Scene
from core.pipeline import Pipeline
from core.sensors.cameras.drivers import CAMERA_KINDS, CameraKind
from core.sensors.clocks import live_now_s
from core.sensors.health import Grade
from core.sensors.imu_files.phone_file import PhoneFile, write_phone_file
from core.simulation.camera import SimulatedCamera
from core.simulation.script import Script
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.app.sessions import only, play, running, until
from tests.clock import ManualClock
from tests.filming import OFF_STAGE, SMALL, scenario_of
from tests.signals import REFERENCE, walk_freeze_walk


class FailsOnce(SimulatedCamera):
    failed = False

    def render(self, time_s):
        if time_s > 3 and not self.failed:
            self.failed = True
            raise RuntimeError("unplugged")
        return super().render(time_s)


def test_a_camera_that_fails_shows_it_restarts_and_does_not_hold_the_phone_up(tmp_path):
    write_phone_file(tmp_path / "phone.csv", [walk_freeze_walk()])
    phone = PhoneFile(tmp_path / "phone.csv")
    camera = FailsOnce(scenario_of(Script(*OFF_STAGE).wait(30)), SMALL, 3)
    devices = SessionDevices((camera,), phone)
    problems = set()
    with running(HomeFolder(tmp_path), Home(), ManualClock(), devices) as session:
        while not session.finished:
            problems |= {health.problem for health in session.status().sensors}
            play(session, for_s=0.1)

    outputs, offline = session.take_outputs(), Pipeline()
    expected = [output for batch in phone.batches() for output in offline.add_samples(batch)]
    for kind in (Decision, Episode):
        assert [o for o in outputs if isinstance(o, kind)] == [
            o for o in expected if isinstance(o, kind)
        ]
    assert any("unplugged" in problem for problem in problems)
    assert max(output.time_s for output in outputs if isinstance(output, Scene)) > 29
    assert {health.grade for health in session.status().sensors} == {Grade.ENDED}


def test_a_cue_that_nothing_could_play_is_logged_as_such(tmp_path):
    write_phone_file(tmp_path / "phone.csv", [walk_freeze_walk()])
    home = Home(phone=Device("file", "phone.csv"), detector=REFERENCE, cue=CueSettings(True))
    with running(HomeFolder(tmp_path), home, ManualClock()) as session:
        play(session, lambda: session.clock.now_s() > 13)
        until(lambda: session.cue.cueing.beat)
    started = [
        event for event in only(Event, session.take_outputs()) if event.kind == "cue_started"
    ]
    assert started[0].detail.endswith("but nothing could play it")


class Unpluggable:
    plugged_in = True

    def __init__(self):
        if not self.plugged_in:
            raise SensorLost("it is unplugged")
        self._camera = SimulatedCamera(scenario_of(Script(*OFF_STAGE).wait(1)), SMALL)
        self.intrinsics = SMALL.intrinsics

    def read(self):
        time.sleep(0.05)
        if not self.plugged_in:
            raise SensorLost("it was unplugged")
        return self._camera.render(live_now_s())

    def close(self):
        pass


def test_an_unplugged_camera_is_shown_as_down_and_reconnects_by_itself(tmp_path, monkeypatch):
    monkeypatch.setitem(CAMERA_KINDS, "test", CameraKind("Test", list, lambda _: Unpluggable()))
    home = Home(phone=Device("simulator")).adding_camera("Hall", Device("test"))
    with running(HomeFolder(tmp_path), home) as session:
        camera = session.cameras["Hall"]
        until(lambda: camera.health().rate_hz > 5)
        monkeypatch.setattr(Unpluggable, "plugged_in", False)
        until(
            lambda: camera.health().grade is Grade.DOWN and "unplugged" in camera.health().problem
        )
        monkeypatch.setattr(Unpluggable, "plugged_in", True)
        until(lambda: camera.health().grade is Grade.GOOD)
        assert camera.health().gaps == 1 and camera.picture.pose
        decision = until(lambda: only(Decision, session.take_outputs()))[-1]
        assert decision.time_s == pytest.approx(live_now_s(), abs=2)
