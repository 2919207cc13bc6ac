"""The one thread that runs the pipeline on what the sensors' threads deliver."""

import queue
import threading
from collections.abc import Callable, Sequence

import numpy as np

from app.live.clock import SessionClock
from app.live.worker import Worker
from core.pipeline import Output, Pipeline, Settings
from core.scene.pose import CameraPose
from core.sensors.camera import Frame, Intrinsics
from core.sensors.phone import Samples
from core.storage.home import Home
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import Sighting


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
        self._pipeline, self._clock, self._publish = Pipeline(settings), clock, publish
        self._inbox: queue.Queue[Sighting | Samples] = queue.Queue(maxsize=1000)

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
            _compile_kernels()
            for sensor in self.sensors:
                sensor.prepared.wait()
            self._clock.start()
        while not self._stopping.is_set():
            all_ended = all(sensor.ended for sensor in self.sensors)
            try:
                self._step(self._inbox.get(timeout=0.05))
            except queue.Empty:
                if all_ended:
                    break
            self._delivered()
        self._publish(self._pipeline.finish())

    def _step(self, item: Sighting | Samples) -> None:
        home, pipeline = self.home, self._pipeline
        pipeline.set_home(home.placements, home.zones, home.patient_height_m)
        if isinstance(item, Sighting):
            self._publish(pipeline.add_sighting(item))
        else:
            self._publish(pipeline.add_samples(item))


def _compile_kernels() -> None:
    """Loads every kernel now, or on the very first run compiles it, rather than on live data."""
    tracker = CameraTracker(Intrinsics(10.0, 10.0, 4.0, 4.0, 8, 8), CameraPose(2.0, 20.0))
    tracker.process(Frame(0.0, np.zeros((8, 8), np.uint16)))
    Pipeline().add_samples(Samples(np.array([0.0, 0.02]), np.ones((2, 3))))
