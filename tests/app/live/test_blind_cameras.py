"""A camera that cannot see is a fault, on this computer and on a node."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from app.live.camera_worker import CameraWorker
from app.live.devices import SessionDevices
from app.live.remote_camera import Node, RemoteCamera
from core.network.broker import Broker
from core.network.node_messages import Status, encode
from core.sensors.blindness import Blindness
from core.sensors.cameras.live_camera import LiveCamera
from core.sensors.health import Grade
from core.simulation.camera import SimulatedCamera
from core.simulation.script import Script
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.tracking.camera_tracker import TrackingSettings
from core.tracking.track import Sighting
from tests.app.sessions import play, running, until
from tests.clock import ManualClock
from tests.filming import OFF_STAGE, SMALL, scenario_of

EMPTY = scenario_of(Script(*OFF_STAGE).wait(30))


class CoveredForAWhile(SimulatedCamera):
    def render(self, time_s):
        frame = super().render(time_s)
        return replace(frame, depth_mm=0 * frame.depth_mm) if 1 <= time_s < 9 else frame


def condition(worker):
    health = worker.health()
    return health.grade, health.fault_kind, health.problem


def test_a_cover_is_one_alert_and_a_fault_that_ends_by_itself(tmp_path):
    devices = SessionDevices((CoveredForAWhile(EMPTY, SMALL, 4),), None)
    with running(HomeFolder(tmp_path), Home(), ManualClock(), devices) as session:
        (fault,) = play(session, lambda: session.status().faults)
        assert fault.kind == "camera_blind" and session.clock.now_s() < 6
        play(session, lambda: not session.status().faults)
        assert 9 < session.clock.now_s() < 11
        assert [(alert.kind, alert.detail) for alert in session.alerts.all] == [
            ("camera_blind", "Living room is covered, or it measures no depth")
        ]


def local(camera, clock, stopping, deliver=lambda picture: None):
    return CameraWorker(camera, Home(), None, TrackingSettings(), clock, deliver, stopping)


def test_a_live_camera_that_never_gives_a_frame_is_down_after_4_s(clock, system, stopping):
    mute = SimpleNamespace(read=lambda: stopping.wait(0.01) and None, close=lambda: None)
    worker = local(LiveCamera("Hall", lambda: mute), clock, stopping)
    worker.start()
    system.skip(4)
    assert condition(worker) == (Grade.STARTING, "", "")
    system.skip(0.1)
    assert condition(worker) == (Grade.DOWN, "", "it has sent no frame yet")
    stopping.set()
    worker.join()


def test_a_local_camera_that_runs_late_is_blind_and_tracks_every_frame_of_3_5_hz(
    clock, system, stopping
):
    room = SimulatedCamera(EMPTY, SMALL)

    class Lagging(LiveCamera):
        def frames(self, from_s):
            self.intrinsics = SMALL.intrinsics
            for _ in range(14):
                system.skip(1 / 3.5)
                yield room.render(clock.now_s() - 7)

    pictures = []
    worker = local(Lagging("Hall", None), clock, stopping, pictures.append)
    worker.start()
    until(lambda: worker.ended)
    assert [picture.sighting.camera_blind for picture in pictures] == (
        [None] * 11 + [Blindness.LATE] * 3
    )


@pytest.fixture
def node(clock, system, stopping, tmp_path):
    """Returns the camera, and a function that sends it four sightings a second."""
    remote = Node("Hall", "hall", Broker("127.0.0.1"))
    camera = RemoteCamera(remote, Home(), HomeFolder(tmp_path), clock, lambda _: None, stopping)

    def send(for_s, blindness=None, late_s=0, pose=SMALL.pose):
        camera._on_status(encode(Status(lens=SMALL.intrinsics, pose=pose)))
        for _ in range(round(4 * for_s)):
            system.skip(0.25)
            camera._on_tracks(encode(Sighting("", clock.now_s() - late_s, (), False, blindness)))
            camera._forward(camera._sightings.popleft())

    return camera, send


@pytest.mark.parametrize(
    ("late_s", "kind"), [(1.9, ""), (2.1, "camera_blind"), (7, "camera_blind")]
)
def test_a_node_whose_tracks_come_over_2_s_late_is_blind_until_it_catches_up(node, late_s, kind):
    camera, send = node
    send(3, late_s=late_s)
    assert camera.health().fault_kind == ""
    send(0.25, late_s=late_s)
    assert camera.health().fault_kind == kind
    send(1)
    assert condition(camera) == (Grade.GOOD, "", "")


def test_a_node_stays_at_fault_while_its_problem_changes(node, system):
    camera, send = node
    send(0)
    system.skip(4.1)
    assert condition(camera) == (Grade.DOWN, "", "it has sent no frame yet")
    send(1, Blindness.REPEATING)
    assert condition(camera) == (Grade.POOR, "camera_blind", "repeating one frame")
    system.skip(3)
    assert condition(camera) == (Grade.DOWN, "", "silent for 3 s: repeating one frame")
    send(1, pose=None)
    assert condition(camera) == (Grade.POOR, "", "no floor in view")
