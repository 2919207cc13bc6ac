import math

import numpy as np
import pytest

from core.outputs import Event
from core.sensors.phone import Samples
from core.storage.recordings.reader import RecordedCamera, RecordedPhone, Recording
from core.storage.recordings.settings import Privacy
from core.storage.recordings.writer import output_entry, sample_entries
from core.tracking.track import Sighting
from tests.disk import refused
from tests.recordings import LENS, TRACK, filmed, home_with, record

EVENTS = [Event(time_s, "note", "Zoë") for time_s in (101.0, 102.0, 103.0)]


def samples(*times_s, gyr=None, mag=None):
    acc = np.tile([0.0, 1.0, 9.8], (len(times_s), 1))
    return Samples(np.array(times_s), acc, gyr, mag)


@pytest.fixture
def recording(tmp_path):
    entries = [*filmed(101), *filmed(102), *filmed(105), *map(output_entry, EVENTS)]
    entries += sample_entries(samples(100.5, 100.75, 101.0))
    return Recording(record(tmp_path, entries))


def test_a_recording_spans_all_its_sensors_and_knows_its_date_and_home(recording):
    assert recording.span_s == (100.5, 105)
    assert recording.utc_s(102.5) == 1_800_000_002.5
    assert recording.home.load() == home_with()
    assert recording.warnings == []


def test_any_segment_opens_the_whole_recording(recording):
    assert Recording(recording.path / "0001.mcap").path == recording.path


def test_outputs_and_tracks_come_back_as_they_were_made(recording):
    assert recording.outputs(Event) == EVENTS
    assert recording.outputs(Event, 102, 102) == [EVENTS[1]]
    assert next(recording.sightings("Hall")) == Sighting("Hall", 101, (TRACK,))
    assert recording.intrinsics("Hall") == LENS


@pytest.mark.parametrize(
    ("time_s", "depth_mm"),
    [(100.9, None), (101, 1010), (101.9, 1010), (102, 1020), (103, 1020), (103.1, None)],
)
def test_replay_shows_the_newest_frame_for_up_to_a_second(recording, time_s, depth_mm):
    frame = recording.frame_at("Hall", time_s)
    assert (frame.depth_mm[0, 0] if frame else None) == depth_mm


def test_colour_goes_only_with_the_depth_of_its_own_moment(tmp_path):
    entries = filmed(101, Privacy.COLOUR) + filmed(102, Privacy.COLOUR, has_colour=False)
    first, second = Recording(record(tmp_path, entries, home_with(Privacy.COLOUR))).frames("Hall")
    assert first.colour[0, 0].tolist() == pytest.approx([250, 0, 0], abs=3)
    assert second.colour is None


def test_a_recorded_camera_plays_from_any_moment_under_any_name(recording):
    camera = RecordedCamera(recording, "Hall", LENS)
    assert (camera.name, camera.intrinsics, camera.warnings) == ("Hall", LENS, [])
    assert camera.span_s == (101, 105)
    camera.name = "Hall 2"
    assert [frame.time_s for frame in camera.frames(102)] == [102, 105]


def test_a_recorded_phone_knows_its_start_and_rate(recording):
    phone = RecordedPhone(recording)
    assert (phone.name, phone.start_s, phone.rate_hz, phone.warnings) == ("phone", 100.5, 4, [])
    (batch,) = phone.batches()
    assert batch.acc_m_s2.tolist() == [[0, 1, 9.8]] * 3
    assert (batch.gyr_rad_s, batch.mag_ut) == (None, None)
    assert next(recording.samples(100.75, 100.75)).time_s.tolist() == [100.75]


@pytest.mark.parametrize(("times_s", "rate_hz"), [((101.0,), math.inf), ((101.0, 101.5), 2)])
def test_a_rate_takes_two_samples(tmp_path, times_s, rate_hz):
    recording = Recording(record(tmp_path, sample_entries(samples(*times_s))))
    assert RecordedPhone(recording).rate_hz == rate_hz
    assert recording.intrinsics("Hall") is None


def test_a_gyroscope_and_a_compass_may_come_and_go(tmp_path):
    mag_ut = np.array([[10.0, 20, 30], [np.nan] * 3, [40, 50, 60]])
    entries = [
        *sample_entries(samples(101.0, 102.0, 103.0, gyr=np.eye(3), mag=mag_ut)),
        *sample_entries(samples(104.0)),
    ]
    full, bare = Recording(record(tmp_path, entries)).samples()
    assert full.gyr_rad_s.tolist() == np.eye(3).tolist()
    np.testing.assert_allclose(full.mag_ut, mag_ut)
    assert (bare.time_s.tolist(), bare.gyr_rad_s, bare.mag_ut) == ([104], None, None)


def test_a_segment_that_was_cut_off_is_named_and_the_rest_read(recording):
    (recording.path / "0002.mcap").touch()
    reopened = Recording(recording.path)
    assert reopened.outputs(Event) == EVENTS
    assert reopened.warnings == [f"{recording.path / '0002.mcap'}: it was cut off"]


def test_a_segment_that_fails_while_it_is_read_is_named(recording):
    (recording.path / "0001.mcap").unlink()
    assert recording.outputs(Event) == []
    assert recording.warnings == [f"{recording.path / '0001.mcap'}: a damaged part was skipped"]


def test_an_empty_recording_is_refused(tmp_path):
    path = record(tmp_path, [])
    with refused(path, "nothing in this recording can be read. Copy it again."):
        Recording(path)


def test_an_unreadable_segment_is_explained(recording):
    (recording.path / "0002.mcap").mkdir()
    with refused(recording.path, "it cannot be read …"):
        Recording(recording.path)
