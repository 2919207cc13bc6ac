import pytest

from core.storage.recordings.settings import Privacy, RecordingSettings, When


def test_nothing_is_recorded_unless_it_is_asked_for():
    assert RecordingSettings() == RecordingSettings(When.NEVER, Privacy.DEPTH, 10, 100, None)


@pytest.mark.parametrize(
    ("field", "valid", "invalid"),
    [("lead_s", 1, 0.9), ("lead_s", 60, 60.1), ("keep_gb", 0.1, 0), ("keep_days", 0.1, 0)],
)
def test_each_setting_has_its_limits(field, valid, invalid):
    assert getattr(RecordingSettings(**{field: valid}), field) == valid
    message = "^the lead-in is from 1 to 60 s, and the limits must be above zero$"
    with pytest.raises(ValueError, match=message):
        RecordingSettings(**{field: invalid})


@pytest.mark.parametrize(
    ("privacy", "gb"), [(Privacy.TRACKS, 0.03), (Privacy.DEPTH, 26.03), (Privacy.COLOUR, 36.03)]
)
def test_the_size_of_an_hour_with_two_cameras_depends_on_privacy(privacy, gb):
    assert RecordingSettings(privacy=privacy).gb_an_hour(2) == pytest.approx(gb)
