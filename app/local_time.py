"""Times as the researcher reads them."""

import datetime
import zoneinfo


def local_text(utc_s: float, time_zone: str, layout: str = "%H:%M:%S") -> str:
    return datetime.datetime.fromtimestamp(utc_s, zoneinfo.ZoneInfo(time_zone)).strftime(layout)


def duration_text(duration_s: float) -> str:
    minutes, seconds = divmod(int(duration_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
