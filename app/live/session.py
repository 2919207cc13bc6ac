"""One run of the pipeline in real time: a thread a sensor, one that decides, and those that act."""

import threading
from collections import deque

from app.live.alert_publisher import AlertPublisher
from app.live.camera_worker import CameraWorker, Picture, PictureSource
from app.live.clock import SessionClock, SystemClock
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
from core.outputs import Decision, Event, Output
from core.pipeline import Settings
from core.sensors.health import Grade, Health
from core.sensors.phone import Samples
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.settings import When

_DECISION_EXPIRES_S = 3
"""The broker is told that monitoring has stopped when the last decision is this old."""
_MAX_ROUTINE_OUTPUTS = 5000
_MAX_NOTABLE_OUTPUTS = 100_000


class Session:
    """Wires the workers together. `speed` hurries a session in which nothing is live."""

    def __init__(
        self,
        devices: SessionDevices,
        home: Home,
        folder: HomeFolder,
        speed: float = 1.0,
        system_clock: SystemClock | None = None,
    ) -> None:
        self.settings = Settings()
        self.link = devices.link
        self.played_phone = devices.phone
        self.source = devices.source
        self.clock = SessionClock(
            devices.recorded_start_s, speed, live=devices.is_live, system=system_clock
        )
        self._faults = devices.faults
        self._decision: Decision | None = None
        # Kept apart, so that a flood of frames can never push an alert out.
        self._routine: deque[Output] = deque(maxlen=_MAX_ROUTINE_OUTPUTS)
        self._notable: deque[Output] = deque(maxlen=_MAX_NOTABLE_OUTPUTS)
        # The recorder and the log writer are stopped last, so that they miss nothing.
        self._stopping = threading.Event()
        self._stopping_log = threading.Event()
        self._closer = threading.Thread(target=self._wind_down, name="fogwatch closer", daemon=True)

        clock = self.clock
        self.decider = DecisionWorker(home, self.settings, clock, self._publish, self._stopping)
        phone_can_cue = devices.link is not None and devices.link.can_cue
        self.cue = CueWorker(
            home, clock, self._publish, self._stopping, phone_can_cue=phone_can_cue
        )
        self.recorder = Recorder(home, folder, clock, self._publish, threading.Event())
        self.log_writer = LogWriter(
            folder.path, devices.source, clock, self._sensor_health, self._stopping_log
        )
        self.cameras = self._camera_workers(devices, home, folder)
        self.phone = self._phone_worker(devices)
        self._sensors: list[Worker] = [*self.cameras.values()]
        if self.phone:
            self._sensors.append(self.phone)
        self.decider.sensors = self._sensors
        self._actors: list[Worker] = [self.cue]
        if devices.broker and devices.broker.publishes_alerts:
            self._actors.append(
                AlertPublisher(
                    devices.broker, home.patient_code, self._alert_states, clock, self._stopping
                )
            )

    @property
    def finished(self) -> bool:
        """It was stopped, or every recorded sensor has been played to its end."""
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
        """Passes an edit on to the running workers. Other devices need a new session."""
        self.decider.home = self.cue.home = self.recorder.home = home
        for camera in self.cameras.values():
            camera.home = home

    def take_outputs(self) -> list[Output]:
        """Everything since the last call. For one reader."""
        outputs = [self._routine.popleft() for _ in range(len(self._routine))]
        return outputs + [self._notable.popleft() for _ in range(len(self._notable))]

    def health(self) -> list[Health]:
        """Of each sensor, the recorder while it is wanted, and any other worker in trouble."""
        healths = self._sensor_health()
        if self.recorder.home.recording.when is not When.NEVER and not self.finished:
            healths.append(self.recorder.health())
        others = [worker.health() for worker in (self.decider, *self._actors, self.log_writer)]
        return healths + [health for health in others if health.problem]

    def _camera_workers(
        self, devices: SessionDevices, home: Home, folder: HomeFolder
    ) -> dict[str, PictureSource]:
        workers: dict[str, PictureSource] = {}
        tracking = self.settings.tracking
        for camera in devices.cameras:
            workers[camera.name] = CameraWorker(
                camera, home, folder, tracking, self.clock, self._on_picture, self._stopping
            )
        for node in devices.nodes:
            workers[node.camera] = RemoteCamera(
                node, home, folder, self.clock, self._on_picture, self._stopping
            )
        return workers

    def _phone_worker(self, devices: SessionDevices) -> Worker | None:
        if devices.link:
            devices.link.beat = lambda: self.cue.cueing.beat
            return LinkWorker(devices.link, self.clock, self._on_samples, self._stopping)
        if devices.phone:
            return PhoneWorker(devices.phone, self.clock, self._on_samples, self._stopping)
        return None

    def _sensor_health(self) -> list[Health]:
        unopened = [Health(name, Grade.DOWN, fault) for name, fault in self._faults.items()]
        return [*(sensor.health() for sensor in self._sensors), *unopened]

    def _alert_states(self) -> dict[str, bool]:
        decision = self._decision
        expired_s = self.clock.now_s() - _DECISION_EXPIRES_S * self.clock.speed
        if decision and decision.time_s <= expired_s:
            decision = None
        return {
            "freezing": decision is not None and decision.freezing,
            "alarm": self.log_writer.alarm is not None,
            "monitoring": decision is not None,
        }

    def _on_picture(self, picture: Picture) -> None:
        self.recorder.offer(picture)
        self.decider.deliver(picture.sighting)

    def _on_samples(self, samples: Samples) -> None:
        self.recorder.offer(samples)
        self.decider.deliver(samples)

    def _publish(self, outputs: list[Output]) -> None:
        for output in outputs:
            if isinstance(output, Decision):
                self._decision = output
                self.cue.on_decision(output)
            self.recorder.offer(output)
            self.log_writer.offer(output)
            if isinstance(output, Episode | Event | Measurement):
                self._notable.append(output)
            else:
                self._routine.append(output)

    def _wind_down(self) -> None:
        self.decider.join()
        self.recorder.finish()
        self._stopping.wait()
        for worker in (*self._sensors, *self._actors, self.recorder):
            worker.join()
        self._stopping_log.set()
        self.log_writer.join()
