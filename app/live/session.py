"""One run of the pipeline in real time: a thread a sensor, and one that decides."""

import threading
from collections import deque
from collections.abc import Mapping

from app.live.camera_worker import CameraWorker
from app.live.clock import SessionClock
from app.live.decision_worker import DecisionWorker
from app.live.phone_worker import PhoneWorker
from app.live.worker import Worker
from core.freezing.episodes import Episode
from core.pipeline import Event, Output, Settings
from core.sensors.health import Grade, Health
from core.sensors.sources import Sources
from core.storage.home import Home
from core.storage.home_folder import HomeFolder


class Session:
    """`faults` says, by sensor name, why each sensor missing from `sources` could not be opened."""

    def __init__(
        self,
        sources: Sources,
        home: Home,
        folder: HomeFolder | None = None,
        faults: Mapping[str, str] | None = None,
        speed: float = 1.0,
    ) -> None:
        self.settings = Settings()
        self.clock = SessionClock(sources.start_s, speed)
        self._faults = faults or {}
        self._stopping = stopping = threading.Event()
        # Kept apart, so that a flood of frames can never push an alert out.
        self._routine: deque[Output] = deque(maxlen=5000)
        self._notable: deque[Output] = deque(maxlen=100_000)
        self._decider = DecisionWorker(home, self.settings, self.clock, self._publish, stopping)
        deliver, tracking = self._decider.deliver, self.settings.tracking
        self.cameras = {
            camera.name: CameraWorker(camera, home, folder, tracking, self.clock, deliver, stopping)
            for camera in sources.cameras
        }
        phone = sources.phone
        self.phone = PhoneWorker(phone, self.clock, deliver, stopping) if phone else None
        self._sensors: list[Worker] = [
            *self.cameras.values(),
            *([self.phone] if self.phone else []),
        ]
        self._decider.sensors = self._sensors

    @property
    def finished(self) -> bool:
        return self._decider.ended

    def start(self) -> None:
        for worker in (*self._sensors, self._decider):
            worker.start()

    def stop(self) -> None:
        """Returns at once; `join` waits for the threads."""
        self._stopping.set()

    def join(self) -> None:
        for worker in (*self._sensors, self._decider):
            worker.join()

    def set_home(self, home: Home) -> None:
        self._decider.home = home
        for camera in self.cameras.values():
            camera.home = home

    def take_outputs(self) -> list[Output]:
        """Everything since the last call. For one reader."""
        return [box.popleft() for box in (self._routine, self._notable) for _ in range(len(box))]

    def health(self) -> list[Health]:
        unopened = [Health(name, Grade.DOWN, fault) for name, fault in self._faults.items()]
        decider = self._decider.health()
        own = [decider] if decider.problem else []
        return [*(sensor.health() for sensor in self._sensors), *unopened, *own]

    def _publish(self, outputs: list[Output]) -> None:
        for output in outputs:
            (self._notable if isinstance(output, Episode | Event) else self._routine).append(output)
