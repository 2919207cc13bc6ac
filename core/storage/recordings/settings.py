"""What to record, when, and how much to keep."""

from dataclasses import dataclass
from enum import StrEnum

_DEPTH_GB_AN_HOUR, _COLOUR_GB_AN_HOUR, _SIGNALS_GB_AN_HOUR = 13.0, 5.0, 0.03
"""For a Kinect at 640×480 and 30 Hz, whose depth packs about fivefold."""


class When(StrEnum):
    NEVER = "never"
    ALWAYS = "always"
    SOMEONE_IN_VIEW = "someone_in_view"
    AROUND_ALERTS = "around_alerts"


class Privacy(StrEnum):
    TRACKS = "tracks"
    DEPTH = "depth"
    COLOUR = "colour"


@dataclass(frozen=True)
class RecordingSettings:
    when: When = When.NEVER
    privacy: Privacy = Privacy.DEPTH
    lead_s: float = 10.0
    """Kept before and after an alert, or someone's being in view."""
    keep_gb: float = 100.0
    keep_days: float = 30.0

    def __post_init__(self) -> None:
        if not (1 <= self.lead_s <= 60 and self.keep_gb > 0 and self.keep_days > 0):
            raise ValueError("the lead-in is from 1 to 60 s, and the limits must be above zero")

    def gb_an_hour(self, cameras: int) -> float:
        """Roughly, while it records."""
        depth = _DEPTH_GB_AN_HOUR * (self.privacy is not Privacy.TRACKS)
        colour = _COLOUR_GB_AN_HOUR * (self.privacy is Privacy.COLOUR)
        return _SIGNALS_GB_AN_HOUR + cameras * (depth + colour)
