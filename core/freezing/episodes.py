"""Turns a wavering probability into episodes with a start and an end."""

from dataclasses import dataclass, replace
from typing import Any

from core.patient.person import Person
from core.sensors.windows import DECISIONS_PER_S

_MAX_LEAD_S = 1.0
"""An episode starts no earlier than this before the probability passed the upper threshold."""
_MIN_LENGTH_S = 1 / DECISIONS_PER_S
"""An episode of a single decision lasts until the next."""


@dataclass(frozen=True)
class AlertRule:
    """Hysteresis for the alert: two thresholds of probability, and a delay at each."""

    on_above: float
    off_below: float
    onset_s: float
    """The probability must stay above the first for this long before the alert goes on."""
    release_s: float
    """And below the second for this long before it goes off."""


@dataclass(frozen=True)
class Episode:
    """One freeze. Its place, in the home's frame, is where a camera first saw the patient in it."""

    start_s: float
    alerted_s: float
    end_s: float | None = None
    """None while it lasts."""
    x_m: float | None = None
    y_m: float | None = None
    zone: str | None = None
    trigger: str | None = None


class EpisodeFinder:
    """Reports each episode twice: when the alert goes on, and complete when it goes off.

    It starts where the probability rose past the lower threshold on its way to the upper one,
    and ends where it was last above the upper one. The alert outlasts that.
    """

    def __init__(self) -> None:
        self.current: Episode | None = None
        """The episode under way. The alert is on for as long as there is one."""
        self._above_lower_since_s: float | None = None
        self._above_upper_since_s: float | None = None
        self._last_above_lower_s = 0.0
        self._last_above_upper_s = 0.0

    def step(
        self,
        time_s: float,
        probability: float,
        rule: AlertRule,
        patient: Person | None = None,
        trigger: str | None = None,
    ) -> Episode | None:
        """Takes one decision's probability. Returns the episode if the alert went on or off."""
        if probability <= rule.off_below:
            is_held = self.current and time_s - self._last_above_lower_s < rule.release_s
            return None if is_held else self.close()
        self._last_above_lower_s = time_s
        if probability > rule.on_above:
            self._last_above_upper_s = time_s
        if self.current:
            if self.current.x_m is None:
                self.current = replace(self.current, **place_fields(patient, trigger))
            return None
        start_s = self._confirmed_start_s(time_s, probability, rule)
        if start_s is not None:
            self.current = Episode(start_s, alerted_s=time_s, **place_fields(patient, trigger))
        return self.current

    def close(self) -> Episode | None:
        """Ends the episode under way, if any, at the last moment that freezing was seen."""
        episode = self.current
        self.current = None
        self._above_lower_since_s = None
        self._above_upper_since_s = None
        if episode is None:
            return None
        earliest_end_s = episode.start_s + _MIN_LENGTH_S
        return replace(episode, end_s=max(self._last_above_upper_s, earliest_end_s))

    def _confirmed_start_s(
        self, time_s: float, probability: float, rule: AlertRule
    ) -> float | None:
        """Follows a rising probability. Returns the episode's start once the onset is over."""
        if self._above_lower_since_s is None:
            self._above_lower_since_s = time_s
        if probability <= rule.on_above:
            self._above_upper_since_s = None
            return None
        if self._above_upper_since_s is None:
            self._above_upper_since_s = time_s
        if time_s - self._above_upper_since_s < rule.onset_s:
            return None
        return max(self._above_lower_since_s, self._above_upper_since_s - _MAX_LEAD_S)


def place_fields(patient: Person | None, trigger: str | None) -> dict[str, Any]:
    """The fields that say where an episode was. There are none while the patient is out of view."""
    if patient is None:
        return {}
    return {
        "x_m": patient.track.x_m,
        "y_m": patient.track.y_m,
        "zone": patient.zone.name if patient.zone else None,
        "trigger": trigger,
    }
