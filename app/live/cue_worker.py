"""Starts and stops the cue, on the phone and the computer."""

import threading
from collections.abc import Callable

from app.live.clock import SessionClock
from app.live.speaker import Speaker
from app.live.worker import Worker
from core.freezing.cueing import UNHEARD, Cueing
from core.outputs import Decision, Event, Output
from core.sensors.health import Grade
from core.storage.home import Home

_POLL_S = 0.05
"""Without a decision to wake it, it looks this often whether the beat should stop."""


class CueWorker(Worker):
    """Plays the beat on the computer. The phone's link reads it from `cueing`."""

    def __init__(
        self,
        home: Home,
        clock: SessionClock,
        publish: Callable[[list[Output]], None],
        stopping: threading.Event,
        *,
        phone_can_cue: bool,
    ) -> None:
        super().__init__("Cue", clock, stopping)
        self.home = home
        self.phone_can_cue = phone_can_cue
        self.cueing = Cueing()
        self.speaker = Speaker()
        self._publish = publish
        self._decided = threading.Event()

    @property
    def can_be_heard(self) -> bool:
        return self.phone_can_cue or (self.home.cue.on_computer and not self.speaker.problem)

    def on_decision(self, decision: Decision) -> None:
        is_suspected = decision.suspected and self.home.cue.when_suspected
        needs_cue = decision.freezing or is_suspected
        self.cueing.decide(decision.time_s, needs_cue, decision.cadence_per_min)
        self._decided.set()

    def test(self) -> None:
        """Plays the beat for a few seconds, freeze or not."""
        self.cueing.test(self._clock.now_s())

    def _work(self) -> None:
        try:
            while not self._stopping.is_set():
                self._decided.wait(_POLL_S)
                self._decided.clear()
                self._step()
        finally:
            self._fall_silent()

    def _step(self) -> None:
        now_s = self._clock.now_s()
        settings = self.home.cue
        change = self.cueing.step(now_s, settings)
        beat = self.cueing.beat
        self.speaker.play(beat.per_min if beat and settings.on_computer else None)
        if change:
            kind, detail = change
            if beat and not self.can_be_heard:
                detail += UNHEARD
            self._publish([Event(now_s, kind, detail)])

    def _fall_silent(self) -> None:
        self.speaker.play(None)
        if self.cueing.beat:
            self.cueing.beat = None
            self._publish([Event(self._clock.now_s(), "cue_stopped", "monitoring stopped")])

    def _condition(self) -> tuple[Grade, str]:
        if fault := self._current_fault():
            return Grade.DOWN, fault
        if self.home.cue.on_computer and self.speaker.problem:
            return Grade.POOR, self.speaker.problem
        return Grade.GOOD, ""
