import pytest

from app.presenters.monitor.log import entry_text
from core.storage.event_log import LogEntry


@pytest.mark.parametrize(
    ("kind", "detail", "length_s", "text"),
    [
        ("long_lie", "Someone at Door", None, "Not getting up: Someone at Door"),
        ("motionless", "The patient", None, "Not moving: The patient"),
        ("freezing", "at Door", 7, "Freezing for 7 s at Door"),
        ("freezing", "", None, "Freezing"),
        ("not_worn", "", 1500, "Phone not worn for 25 min"),
        ("monitoring", "", 9000, "Monitored for 2.5 h"),
        ("sensor_back", "Alerts to a carer", None, "Alerts to a carer: working again"),
        ("camera_blind", "Hall is covered", None, "Hall is covered"),
    ],
)
def test_entries_are_in_plain_words_and_marked_while_open(kind, detail, length_s, text):
    end_utc_s = length_s and 100 + length_s
    assert entry_text(LogEntry(100, end_utc_s, kind, detail, False)) == text
    if kind != "sensor_back":
        assert entry_text(LogEntry(100, end_utc_s, kind, detail, True)) == f"● {text}"
