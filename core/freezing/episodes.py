"""Turns a flickering yes or no into episodes with a start and an end."""

from dataclasses import dataclass, replace

from core.patient.people import Person


@dataclass(frozen=True)
class EpisodeSettings:
    onset_s: float = 0.5
    """Freezing must be seen for this long before the alert goes on."""
    release_s: float = 1.0
    """And be absent for this long before it goes off."""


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


class EpisodeFinder:
    """Reports each episode twice: when the alert goes on, and complete when it goes off."""

    def __init__(self, settings: EpisodeSettings) -> None:
        self.current: Episode | None = None
        self._settings = settings
        self._since_s: float | None = None
        self._latest_s = 0.0

    def step(self, time_s: float, freezing: bool, patient: Person | None) -> Episode | None:
        if not freezing:
            lasts = self.current and time_s - self._latest_s < self._settings.release_s
            return None if lasts else self.close()
        self._latest_s = time_s
        if self._since_s is None:
            self._since_s = time_s
        if self.current is None and time_s - self._since_s >= self._settings.onset_s:
            self.current = _placed(Episode(self._since_s, time_s), patient)
            return self.current
        if self.current is not None and self.current.x_m is None:
            self.current = _placed(self.current, patient)
        return None

    def close(self) -> Episode | None:
        """Ends the episode under way, if any, at the last moment that freezing was seen."""
        episode, self.current, self._since_s = self.current, None, None
        return replace(episode, end_s=self._latest_s) if episode else None


def _placed(episode: Episode, patient: Person | None) -> Episode:
    if patient is None:
        return episode
    zone = patient.zone.name if patient.zone else None
    return replace(episode, x_m=patient.track.x_m, y_m=patient.track.y_m, zone=zone)
