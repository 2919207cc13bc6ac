"""The one thread that runs the pipeline on what the sensors' threads deliver."""

import importlib
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from app.live.camera_worker import compile_kernels
from app.live.clock import SessionClock
from app.live.worker import Worker
from core.outputs import Output
from core.patient.people import IN_FLIGHT_S
from core.patient.phone_motion import Mounting
from core.pipeline import Pipeline, Settings
from core.sensors.phone import Samples
from core.storage.home import Home
from core.tracking.track import Sighting

_WAIT_FOR_CAMERAS_S = 0.25


class DecisionWorker(Worker):
    def __init__(
        self,
        home: Home,
        settings: Settings,
        clock: SessionClock,
        publish: Callable[[list[Output]], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Detector", stopping)
        self.home = home
        self.sensors: Sequence[Worker] = ()
        self._pipeline, self._clock, self._publish = Pipeline(None, settings), clock, publish
        self._inbox: queue.Queue[Sighting | Samples] = queue.Queue(maxsize=1000)
        self._applied: Home | None = None
        self._names: deque[tuple[int, str]] = deque(maxlen=100)
        self._held: deque[tuple[Samples, float]] = deque()
        self._seen: dict[str, tuple[float, float]] = {}

    def measured_bearing_deg(self, mounting: Mounting | None) -> float | None:
        people = self._pipeline.people
        return people.measured_bearing_deg if people.settings.mounting == mounting else None

    def name_track(self, track_id: int, name: str) -> None:
        self._names.append((track_id, name))

    def deliver(self, item: Sighting | Samples) -> None:
        """Makes the sender wait while the inbox is full, so that nothing is lost here."""
        while not self._stopping.is_set():
            try:
                return self._inbox.put(item, timeout=0.1)
            except queue.Full:
                continue
        return None

    def _work(self) -> None:
        if not self._clock.is_running:
            compile_kernels()
            Pipeline().add_samples(Samples(np.array([0.0, 0.02]), np.ones((2, 3))))
            if self.home.cameras:
                importlib.import_module("sklearn.svm")  # a second that identity must not lose later
            for sensor in self.sensors:
                sensor.prepared.wait()
            self._clock.start()
        while not self._stopping.is_set():
            all_ended = all(sensor.ended for sensor in self.sensors)
            with suppress(queue.Empty):
                self._take(self._inbox.get(timeout=0.02))
            while self._held and (all_ended or self._may_decide(*self._held[0])):
                self._publish(self._pipeline.add_samples(self._held.popleft()[0]))
            self._delivered_at = time.monotonic()
            if all_ended and self._inbox.empty():
                break
        self._publish(self._pipeline.finish())

    def _take(self, item: Sighting | Samples) -> None:
        if (home := self.home) is not self._applied:
            self._applied = home
            self._pipeline.set_up(home.setup)
        while self._names:
            self._pipeline.name_track(*self._names.popleft())
        if isinstance(item, Sighting):
            self._seen[item.camera] = item.time_s, time.monotonic()
            self._publish(self._pipeline.add_sighting(item))
        else:
            self._held.append((item, time.monotonic()))

    def _may_decide(self, samples: Samples, arrived_at: float) -> bool:
        """Waits a moment for a camera that lags, so that live and replay see the same context."""
        now, needed_s = (
            time.monotonic(),
            samples.time_s[-1] - IN_FLIGHT_S,
        )
        lagging = any(t < needed_s and now - at < 1.0 for t, at in self._seen.values())
        return not lagging or now - arrived_at > _WAIT_FOR_CAMERAS_S
