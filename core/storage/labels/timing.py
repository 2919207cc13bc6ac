"""How a file's times relate to ours."""

import datetime
import re
import zoneinfo
from collections.abc import Callable
from dataclasses import dataclass

from core.annotation.labels import Label


@dataclass(frozen=True)
class Timing:
    """ELAN and BORIS count from the media's start, which is `zero_s` on the sensors' clock."""

    zero_s: float = 0.0
    utc_at_zero_s: float | None = None
    time_zone: str = "UTC"
    frame_of: Callable[[float], int | None] = lambda time_s: None

    def media_ms(self, time_s: float) -> int:
        return max(round(1000 * (time_s - self.zero_s)), 0)

    def details(self, label: Label) -> dict[str, str]:
        """What every export carries beside the label itself."""
        details = {"origin": label.origin.value}
        for end, time_s in (("start", label.start_s), ("end", label.end_s)):
            frame = self.frame_of(time_s)
            details[f"{end}_clock"] = self._clock(time_s)
            details[f"{end}_frame"] = "" if frame is None else str(frame)
        return details

    def _clock(self, time_s: float) -> str:
        if self.utc_at_zero_s is None:
            return ""
        zone, utc_s = zoneinfo.ZoneInfo(self.time_zone), self.utc_at_zero_s + time_s - self.zero_s
        return datetime.datetime.fromtimestamp(utc_s, zone).isoformat(timespec="milliseconds")


def parse_seconds(text: str) -> float:
    """`12.5`, `12,5` or `00:00:12.500`. Raises ValueError."""
    text = text.strip().lstrip("'").replace("−", "-")
    if not re.fullmatch(r"[-+]?(\d+:){0,2}(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", text):
        raise ValueError(f"{text!r} is not a time")
    parts = [abs(float(part)) for part in text.replace(",", ".").split(":")]
    seconds = sum(part * 60**place for place, part in enumerate(reversed(parts)))
    return -seconds if text.startswith("-") else seconds
