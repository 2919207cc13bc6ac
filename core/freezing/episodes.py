"""Turns a wavering probability into episodes with a start and an end."""

from dataclasses import dataclass, replace

from core.patient.person import Person


@dataclass(frozen=True)
class AlertRule:
    on_above: float
    off_below: float
    onset_s: float
    """The probability must stay above the first for this long before the alert goes on."""
    release_s: float
    """And below the second for this long before it goes off."""


@dataclass(frozen=True)
class Episode:
    start_s: float
    alerted_s: float
    end_s: float | None = None
    """None while it lasts."""
    x_m: float | None = None
    y_m: float | None = None
    zone: str | None = None
    trigger: str | None = None


_MAX_LEAD_S = 1.0


class EpisodeFinder:
    """Reports each episode twice: when the alert goes on, and complete when it goes off.

    It starts where the probability rose past the lower threshold on its way to the upper one,
    and ends where it was last above the upper one. The alert outlasts that.
    """

    def __init__(self) -> None:
        self.current: Episode | None = None
        self._rising_since_s: float | None = None
        self._high_since_s: float | None = None
        self._latest_s = self._sure_s = 0.0

    def step(
        self,
        time_s: float,
        probability: float,
        rule: AlertRule,
        patient: Person | None = None,
        trigger: str | None = None,
    ) -> Episode | None:
        if probability <= rule.off_below:
            lasts = self.current and time_s - self._latest_s < rule.release_s
            return None if lasts else self.close()
        self._latest_s = time_s
        self._sure_s = time_s if probability > rule.on_above else self._sure_s
        if self.current:
            if self.current.x_m is None:
                self.current = _placed(self.current, patient, trigger)
            return None
        self._rising_since_s = time_s if self._rising_since_s is None else self._rising_since_s
        if probability <= rule.on_above:
            self._high_since_s = None
            return None
        self._high_since_s = time_s if self._high_since_s is None else self._high_since_s
        if time_s - self._high_since_s >= rule.onset_s:
            start_s = max(self._rising_since_s, self._high_since_s - _MAX_LEAD_S)
            self.current = _placed(Episode(start_s, time_s), patient, trigger)
        return self.current

    def close(self) -> Episode | None:
        """Ends the episode under way, if any, at the last moment that freezing was seen."""
        episode, self.current = self.current, None
        self._rising_since_s = self._high_since_s = None
        return replace(episode, end_s=self._sure_s) if episode else None


def _placed(episode: Episode, patient: Person | None, trigger: str | None) -> Episode:
    if patient is None:
        return episode
    zone = patient.zone.name if patient.zone else None
    return replace(
        episode, x_m=patient.track.x_m, y_m=patient.track.y_m, zone=zone, trigger=trigger
    )
