"""What to record, when, and how much to keep."""

from dataclasses import dataclass
from enum import StrEnum

_DEPTH_GB_PER_HOUR = 13.0
"""For a Kinect at 640×480 and 30 Hz, whose depth compresses about fivefold."""
_COLOUR_GB_PER_HOUR = 5.0
"""For the same camera's colour, as JPEG."""
_SIGNALS_GB_PER_HOUR = 0.03
"""For everything but images."""
_MIN_LEAD_S = 1
"""The shortest lead-in that may be set."""
_MAX_LEAD_S = 60
"""The longest. The lead-in is held in memory until something is worth recording."""


class When(StrEnum):
    """When a monitoring session is recorded."""

    NEVER = "never"
    ALWAYS = "always"
    SOMEONE_IN_VIEW = "someone_in_view"
    AROUND_ALERTS = "around_alerts"


class Privacy(StrEnum):
    """How much of what the cameras see is stored. Each level includes those before it."""

    TRACKS = "tracks"
    DEPTH = "depth"
    COLOUR = "colour"


@dataclass(frozen=True)
class RecordingSettings:
    """A home's choice of what to record, and its limits for retention."""

    when: When = When.NEVER
    privacy: Privacy = Privacy.DEPTH
    lead_s: float = 10.0
    """Kept before and after an alert, or someone's being in view."""
    keep_gb: float = 100.0
    """While all recordings together are larger than this, the oldest are deleted."""
    keep_days: float | None = None
    """A recording older than this is deleted, after a day's warning. None sets no limit."""

    def __post_init__(self) -> None:
        is_lead_valid = _MIN_LEAD_S <= self.lead_s <= _MAX_LEAD_S
        is_age_valid = self.keep_days is None or self.keep_days > 0
        if not (is_lead_valid and self.keep_gb > 0 and is_age_valid):
            raise ValueError(
                f"the lead-in is from {_MIN_LEAD_S} to {_MAX_LEAD_S} s, "
                "and the limits must be above zero"
            )

    def gb_an_hour(self, cameras: int) -> float:
        """Roughly how many gigabytes an hour of recording takes with that many cameras."""
        camera_gb_per_hour = {
            Privacy.TRACKS: 0.0,
            Privacy.DEPTH: _DEPTH_GB_PER_HOUR,
            Privacy.COLOUR: _DEPTH_GB_PER_HOUR + _COLOUR_GB_PER_HOUR,
        }[self.privacy]
        return _SIGNALS_GB_PER_HOUR + cameras * camera_gb_per_hour
