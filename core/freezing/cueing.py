"""When to play a beat, and how fast (Takač, 2014, 1.1.2)."""

from dataclasses import dataclass

from core.sensors.phones.link import Beat

_USUAL_CADENCE_PER_MIN = 100.0
_STALE_S = 1.5
"""A decision older than this came through a dropped link, and says nothing about now."""
TEST_S = 4.0
A_TEST, UNHEARD = ", a test", ", but nothing could play it"
"""These end the log's words for a cue that was none."""


@dataclass(frozen=True)
class CueSettings:
    enabled: bool = False
    vibrate: bool = True
    on_computer: bool = False
    slower_by: float = 0.1
    """Than the patient's own cadence: a slower beat lengthens the stride."""
    max_s: float = 30.0
    when_suspected: bool = False
    """Also for an akinetic freeze, which is never more than suspected."""

    def __post_init__(self) -> None:
        if not (-0.3 <= self.slower_by <= 0.5 and 1 <= self.max_s <= 600):
            raise ValueError("a cue is from 30% faster to 50% slower, and lasts 1 to 600 s")


class Cueing:
    """Told of each decision, and asked the time. `step` returns what to log."""

    def __init__(self) -> None:
        self.beat: Beat | None = None
        self.paused = False
        self.cadence_per_min: float | None = None
        self._freezing = self._spent = False
        self._decided_s = self._started_s = self._test_until_s = -float("inf")
        self._testing = False

    def tempo_per_min(self, settings: CueSettings) -> float:
        return round((self.cadence_per_min or _USUAL_CADENCE_PER_MIN) * (1 - settings.slower_by))

    def decide(self, time_s: float, freezing: bool, cadence_per_min: float | None) -> None:
        self._decided_s, self._freezing = time_s, freezing
        self._spent &= freezing
        self.cadence_per_min = cadence_per_min or self.cadence_per_min

    def test(self, now_s: float) -> None:
        self._test_until_s = now_s + TEST_S

    def step(self, now_s: float, settings: CueSettings) -> tuple[str, str] | None:
        """An event's kind and detail, when the beat starts or stops."""
        reason = self._reason_for_silence(now_s, settings)
        testing = now_s < self._test_until_s
        if self.beat is None and (testing or reason is None):
            self.beat = Beat(self.tempo_per_min(settings), settings.vibrate)
            self._started_s, self._testing = now_s, reason is not None
            return "cue_started", f"{self.beat.per_min:.0f} a minute" + A_TEST * self._testing
        if self.beat and reason and not testing:
            self.beat = None
            why = "the test ended" if self._testing else reason
            return "cue_stopped", f"after {now_s - self._started_s:.1f} s: {why}"
        return None

    def _reason_for_silence(self, now_s: float, settings: CueSettings) -> str | None:
        if self.beat and self._freezing and now_s - self._started_s >= settings.max_s:
            self._spent = True
        for applies, reason in (
            (not settings.enabled, "cueing was turned off"),
            (self.paused, "it was paused"),
            (now_s - self._decided_s > _STALE_S, "the phone's link dropped"),
            (not self._freezing, "the freeze ended"),
            (self._spent, "it reached its maximum length"),
        ):
            if applies:
                return reason
        return None
