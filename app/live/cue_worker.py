"""Starts and stops the cue, on the phone and the computer."""

import threading
from collections.abc import Callable

from app.live.clock import SessionClock
from app.live.speaker import Speaker
from app.live.worker import Worker
from core.freezing.cueing import UNHEARD, Cueing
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
        self.home, self.phone_can_cue = home, False
        self.cueing, self.speaker = Cueing(), Speaker()
        self._clock, self._publish = clock, publish
        self._decided = threading.Event()

    @property
    def can_be_heard(self) -> bool:
        return self.phone_can_cue or (self.home.cue.on_computer and not self.speaker.problem)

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
                change, beat = self.cueing.step(now_s, settings), self.cueing.beat
                self.speaker.play(beat.per_min if beat and settings.on_computer else None)
                if change:
                    unheard = UNHEARD if beat and not self.can_be_heard else ""
                    self._publish([Event(now_s, change[0], change[1] + unheard)])
        finally:
            self.speaker.play(None)
            if self.cueing.beat:
                self.cueing.beat = None
                self._publish([Event(self._clock.now_s(), "cue_stopped", "monitoring stopped")])

    def _concern(self) -> str:
        return self.speaker.problem if self.home.cue.on_computer else ""
