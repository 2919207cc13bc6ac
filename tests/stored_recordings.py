"""Stand-ins for recordings, for tests of listing and deleting them."""

import json

from tests.clock import NOON_UTC_S

DAY_S = 86400


def store(home, name, age_s, number=0):
    """A recording of exactly 1000 bytes."""
    path = home / "recordings" / name
    path.mkdir(parents=True)
    description = {
        "format_version": 1,
        "start_s": NOON_UTC_S - age_s,
        "start_utc_s": NOON_UTC_S - age_s,
        "time_zone": "UTC",
        "privacy": "depth",
        "cameras": [],
        "number": number,
    }
    (path / "recording.json").write_text(json.dumps(description).ljust(400))
    (path / "0001.mcap").write_bytes(bytes(600))
    return path


def label(recording):
    (recording / "labels").mkdir()
    (recording / "labels/rater-A.json").touch()


def remaining(home):
    return sorted(path.name for path in home.glob("recordings/*"))
