"""Starts and stops the cue, on the phone and the computer."""

import threading
from collections.abc import Callable

from app.live.clock import SessionClock
from app.live.speaker import Speaker
from app.live.worker import Worker
from core.freezing.cueing import Cueing
from core.outputs import Decision, Event, Output
from core.storage.home import Home


class CueWorker(Worker):
    def __init__(
        self,
        home: Home,
        clock: SessionClock,
        publish: Callable[[list[Output]], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__("Cue", stopping)
        self.home = home
        self.cueing, self.speaker = Cueing(), Speaker()
        self._clock, self._publish = clock, publish
        self._decided = threading.Event()

    def hear(self, decision: Decision) -> None:
        freezing = decision.freezing or (decision.suspected and self.home.cue.when_suspected)
        self.cueing.decide(decision.time_s, freezing, decision.cadence_per_min)
        self._decided.set()

    def test(self) -> None:
        self.cueing.test(self._clock.now_s())

    def _work(self) -> None:
        try:
            while not self._stopping.is_set():
                self._decided.wait(0.05)
                self._decided.clear()
                now_s, settings = self._clock.now_s(), self.home.cue
                if change := self.cueing.step(now_s, settings):
                    self._publish([Event(now_s, *change)])
                beat = self.cueing.beat
                self.speaker.play(beat.per_min if beat and settings.on_computer else None)
        finally:
            self.speaker.play(None)
            if self.cueing.beat:
                self.cueing.beat = None
                self._publish([Event(self._clock.now_s(), "cue_stopped", "monitoring stopped")])

    def _concern(self) -> str:
        return self.speaker.problem if self.home.cue.on_computer else ""
