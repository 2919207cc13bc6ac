"""When to play a beat, and how fast (Takač, 2014, 1.1.2)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from core.sensors.phones.link import Beat

A_TEST = ", a test"
"""Ends the logged detail of a cue that the test button started."""
UNHEARD = ", but nothing could play it"
"""Ends the logged detail of a cue that reached no speaker and no phone."""

_TEST_S = 4.0
"""How long the test button plays the beat."""
_USUAL_CADENCE_PER_MIN = 100.0
"""Stands in for the patient's cadence until that has been measured."""
_STALE_S = 1.5
"""A decision older than this came through a dropped link, and says nothing about now."""
_MIN_SLOWER_BY = -0.3
"""The fastest beat that can be set is 30% above the cadence."""
_MAX_SLOWER_BY = 0.5
"""The slowest is half the cadence."""
_SHORTEST_LIMIT_S = 1
"""The least that `CueSettings.max_s` can be."""
_LONGEST_LIMIT_S = 600
"""The most that it can be."""


@dataclass(frozen=True)
class CueSettings:
    """Whether and how a freeze is answered with a beat."""

    enabled: bool = False
    vibrate: bool = True
    on_computer: bool = False
    slower_by: float = 0.1
    """Than the patient's own cadence: a slower beat lengthens the stride."""
    max_s: float = 30.0
    """After this long the beat stops, and stays off until the next freeze."""
    when_suspected: bool = False
    """Also for an akinetic freeze, which is never more than suspected."""

    def __post_init__(self) -> None:
        is_tempo_valid = _MIN_SLOWER_BY <= self.slower_by <= _MAX_SLOWER_BY
        is_limit_valid = _SHORTEST_LIMIT_S <= self.max_s <= _LONGEST_LIMIT_S
        if not (is_tempo_valid and is_limit_valid):
            raise ValueError("a cue is from 30% faster to 50% slower, and lasts 1 to 600 s")


class CueChange(NamedTuple):
    """The beat's start or stop, as an event for the log."""

    kind: str
    detail: str


class Cueing:
    """Starts and stops the beat. Give it each decision, and call `step` as time passes."""

    def __init__(self) -> None:
        self.beat: Beat | None = None
        """What should be playing now."""
        self.paused = False
        self.cadence_per_min: float | None = None
        """The last that was measured."""
        self._is_freezing = False
        self._has_reached_limit = False
        self._is_test_beat = False
        self._decided_s = -math.inf
        self._started_s = -math.inf
        self._test_until_s = -math.inf

    def tempo_per_min(self, settings: CueSettings) -> float:
        """The tempo of a beat that started now, in whole beats a minute."""
        return round((self.cadence_per_min or _USUAL_CADENCE_PER_MIN) * (1 - settings.slower_by))

    def decide(self, time_s: float, freezing: bool, cadence_per_min: float | None) -> None:
        """Takes note of a decision. The beat changes only at the next `step`."""
        self._decided_s = time_s
        self._is_freezing = freezing
        if not freezing:
            self._has_reached_limit = False
        self.cadence_per_min = cadence_per_min or self.cadence_per_min

    def test(self, now_s: float) -> None:
        """Asks for a few seconds of the beat, even while cueing is off or paused."""
        self._test_until_s = now_s + _TEST_S

    def step(self, now_s: float, settings: CueSettings) -> CueChange | None:
        """Brings `beat` up to date, and returns the change if it started or stopped."""
        if self.beat and self._is_freezing and now_s - self._started_s >= settings.max_s:
            self._has_reached_limit = True
        reason = self._reason_for_silence(now_s, settings)
        is_testing = now_s < self._test_until_s
        if self.beat is None and (is_testing or reason is None):
            return self._start(now_s, settings, is_test=reason is not None)
        if self.beat and reason and not is_testing:
            return self._stop(now_s, "the test ended" if self._is_test_beat else reason)
        return None

    def _start(self, now_s: float, settings: CueSettings, *, is_test: bool) -> CueChange:
        self.beat = Beat(self.tempo_per_min(settings), settings.vibrate)
        self._started_s = now_s
        self._is_test_beat = is_test
        suffix = A_TEST if is_test else ""
        return CueChange("cue_started", f"{self.beat.per_min:.0f} a minute{suffix}")

    def _stop(self, now_s: float, reason: str) -> CueChange:
        self.beat = None
        return CueChange("cue_stopped", f"after {now_s - self._started_s:.1f} s: {reason}")

    def _reason_for_silence(self, now_s: float, settings: CueSettings) -> str | None:
        if not settings.enabled:
            return "cueing was turned off"
        if self.paused:
            return "it was paused"
        if now_s - self._decided_s > _STALE_S:
            return "the phone's link dropped"
        if not self._is_freezing:
            return "the freeze ended"
        if self._has_reached_limit:
            return "it reached its maximum length"
        return None
