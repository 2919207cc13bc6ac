"""One run of the pipeline in real time: a thread a sensor, one that decides, and those that act."""

import threading
from collections import deque

from app.live.alert_publisher import AlertPublisher
from app.live.camera_worker import CameraWorker, Picture, PictureSource
from app.live.clock import SessionClock
from app.live.cue_worker import CueWorker
from app.live.decision_worker import DecisionWorker
from app.live.devices import SessionDevices
from app.live.log_writer import LogWriter
from app.live.phone_worker import LinkWorker, PhoneWorker
from app.live.recorder import Recorder
from app.live.remote_camera import RemoteCamera
from app.live.worker import Worker
from core.freezing.episodes import Episode
from core.mobility.records import Measurement
from core.outputs import ActivitySample, Decision, Event, Output
from core.pipeline import Settings
from core.sensors.health import Grade, Health
from core.sensors.phone import Samples
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.settings import When


class Session:
    """`speed` hurries a session in which nothing is live."""

    def __init__(
        self, devices: SessionDevices, home: Home, folder: HomeFolder, speed: float = 1.0
    ) -> None:
        self.settings = Settings()
        self.link, self.played_phone = devices.link, devices.phone
        self.clock = clock = SessionClock(devices.recorded_start_s, speed, live=devices.is_live)
        self.source, self._faults = devices.source, devices.faults
        # The recorder and the journal stop last, so that they miss nothing.
        self._stopping, self._closing = stopping, closing = threading.Event(), threading.Event()
        # Kept apart, so that a flood of frames can never push an alert out.
        self._routine: deque[Output] = deque(maxlen=5000)
        self._notable: deque[Output] = deque(maxlen=100_000)
        self.decider = DecisionWorker(home, self.settings, clock, self._publish, stopping)
        self.cue = CueWorker(home, clock, self._publish, stopping)
        self.recorder = Recorder(home, folder, clock, self._publish, threading.Event())
        self.log_writer = LogWriter(
            folder.path, devices.source, clock, self._sensor_health, closing
        )
        tracking = self.settings.tracking
        self.cameras: dict[str, PictureSource] = {
            one.name: CameraWorker(one, home, folder, tracking, clock, self._see, stopping)
            for one in devices.cameras
        }
        for node in devices.nodes:
            self.cameras[node.camera] = RemoteCamera(node, home, folder, clock, self._see, stopping)
        self._decision: Decision | None = None
        self._actors: list[Worker] = [self.cue]
        if devices.broker and devices.broker.publishes_alerts:
            self._actors.append(
                AlertPublisher(devices.broker, home.patient_code, self._alerts, stopping)
            )
        self.phone: Worker | None = None
        if devices.link:
            self.cue.phone_can_cue = devices.link.can_cue
            devices.link.beat = lambda: self.cue.cueing.beat
            self.phone = LinkWorker(devices.link, clock, self._feel, stopping)
        elif devices.phone:
            self.phone = PhoneWorker(devices.phone, clock, self._feel, stopping)
        self._sensors: list[Worker] = [
            *self.cameras.values(),
            *([self.phone] if self.phone else []),
        ]
        self.decider.sensors = self._sensors
        self._closer = threading.Thread(target=self._wind_down, name="fogwatch closer", daemon=True)

    @property
    def finished(self) -> bool:
        return self.decider.ended

    def start(self) -> None:
        for worker in (self.log_writer, self.recorder, *self._actors, *self._sensors, self.decider):
            worker.start()
        self._closer.start()

    def stop(self) -> None:
        """Returns at once; `join` waits for the threads."""
        self._stopping.set()

    def join(self) -> None:
        self._closer.join()

    def set_home(self, home: Home) -> None:
        self.decider.home = self.cue.home = self.recorder.home = home
        for camera in self.cameras.values():
            camera.home = home

    def take_outputs(self) -> list[Output]:
        """Everything since the last call. For one reader."""
        return [box.popleft() for box in (self._routine, self._notable) for _ in range(len(box))]

    def health(self) -> list[Health]:
        is_recording = self.recorder.home.recording.when is not When.NEVER and not self.finished
        own = (worker.health() for worker in (self.decider, *self._actors, self.log_writer))
        troubled = [health for health in own if health.problem]
        return [*self._sensor_health(), *([self.recorder.health()] * is_recording), *troubled]

    def _sensor_health(self) -> list[Health]:
        unopened = [Health(name, Grade.DOWN, fault) for name, fault in self._faults.items()]
        return [*(sensor.health() for sensor in self._sensors), *unopened]

    def _alerts(self) -> dict[str, bool]:
        decision = self._decision
        is_fresh = (
            decision is not None and self.clock.now_s() - decision.time_s < 3 * self.clock.speed
        )
        is_frozen = is_fresh and decision is not None and decision.freezing
        return {
            "freezing": is_frozen,
            "alarm": self.log_writer.alarm is not None,
            "monitoring": is_fresh,
        }

    def _see(self, picture: Picture) -> None:
        self.recorder.offer(picture)
        self.decider.deliver(picture.sighting)

    def _feel(self, samples: Samples) -> None:
        self.recorder.offer(samples)
        self.decider.deliver(samples)

    def _publish(self, outputs: list[Output]) -> None:
        for output in outputs:
            if isinstance(output, Decision):
                self._decision = output
                self.cue.hear(output)
            elif isinstance(output, ActivitySample):
                self.log_writer.note_task(output)
            self.recorder.offer(output)
            if isinstance(output, Episode | Event | Measurement):
                self.log_writer.add(output)
                self._notable.append(output)
            else:
                self._routine.append(output)

    def _wind_down(self) -> None:
        self.decider.join()
        self.recorder.finish()
        self._stopping.wait()
        for worker in (*self._sensors, *self._actors, self.recorder):
            worker.join()
        self._closing.set()
        self.log_writer.join()
