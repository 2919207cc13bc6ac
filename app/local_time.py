"""Times as the researcher reads them."""

import datetime
import zoneinfo


def local_text(utc_s: float, time_zone: str, layout: str = "%H:%M:%S") -> str:
    """Formats seconds since the Unix epoch as the time in an IANA zone, by a `strftime` layout."""
    return datetime.datetime.fromtimestamp(utc_s, zoneinfo.ZoneInfo(time_zone)).strftime(layout)


def duration_text(duration_s: float) -> str:
    """Formats a duration as H:MM:SS, dropping any fraction of a second."""
    minutes, seconds = divmod(int(duration_s), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}"
