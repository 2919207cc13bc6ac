import time

from app.live.session import Session
from core.freezing.episodes import Episode
from core.pipeline import Decision, Pipeline, Scene
from core.sensors.health import Grade
from core.sensors.phone_file import PhoneFile, write_phone_file
from core.sensors.sources import Sources
from core.simulation.camera import SimulatedCamera
from core.simulation.script import Script
from core.storage.home import Home
from tests.filming import OFF_STAGE, SMALL, scenario_of
from tests.signals import walk_freeze_walk


class FailsOnce(SimulatedCamera):
    failed = False

    def render(self, time_s):
        if time_s > 3 and not self.failed:
            self.failed = True
            raise RuntimeError("unplugged")
        return super().render(time_s)


def test_a_camera_that_fails_shows_it_restarts_and_does_not_hold_the_phone_up(tmp_path):
    write_phone_file(tmp_path / "phone.csv", walk_freeze_walk())
    phone = PhoneFile(tmp_path / "phone.csv")
    camera = FailsOnce(scenario_of(Script(*OFF_STAGE).wait(30)), SMALL, 3)
    session = Session(Sources((camera,), phone), Home(), speed=10)
    session.start()
    problems, deadline = set(), time.monotonic() + 90
    while not session.finished and time.monotonic() < deadline:
        problems |= {health.problem for health in session.health()}
        time.sleep(0.02)
    session.stop()
    session.join()

    outputs, offline = session.take_outputs(), Pipeline()
    expected = [output for batch in phone.batches() for output in offline.add_samples(batch)]
    for kind in (Decision, Episode):
        assert [o for o in outputs if isinstance(o, kind)] == [
            o for o in expected if isinstance(o, kind)
        ]
    assert any("unplugged" in problem for problem in problems)
    assert max(output.time_s for output in outputs if isinstance(output, Scene)) > 29
    assert {health.grade for health in session.health()} == {Grade.ENDED}
