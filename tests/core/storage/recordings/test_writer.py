from dataclasses import replace

import numpy as np
import pytest

from core.freezing.episodes import Episode
from core.mobility.records import Transition
from core.outputs import Event
from core.scene.empty_room import EmptyRoom
from core.sensors.ros import messages
from core.storage.home import Device
from core.storage.home_folder import HomeFolder
from core.storage.recordings.layout import Description, read_description
from core.storage.recordings.segment import Segment
from core.storage.recordings.settings import Privacy
from core.storage.recordings.writer import describe, frame_entries, output_entry
from core.tracking.track import Sighting
from tests.recordings import LENS, filmed, home_with, record, start_recording

NO_IMAGES = ["/camera_1/tracks", "/camera_1/depth/camera_info"]
DEPTH = "/camera_1/depth/image_raw"
COLOUR = "/camera_1/color/image_raw/compressed"


@pytest.mark.parametrize(
    ("privacy", "images"),
    [(Privacy.TRACKS, []), (Privacy.DEPTH, [DEPTH]), (Privacy.COLOUR, [COLOUR, DEPTH])],
)
def test_no_more_of_a_frame_is_stored_than_privacy_allows(privacy, images):
    assert [entry.topic for entry in filmed(100, privacy)] == NO_IMAGES + images


def test_tracks_that_come_without_a_frame_are_still_stored():
    description = describe(home_with(Privacy.COLOUR))
    entries = frame_entries(description, None, LENS, Sighting("Hall", 100, ()))
    assert [entry.topic for entry in entries] == NO_IMAGES


def test_each_image_names_its_camera_and_capture_time_for_ros():
    types = describe(home_with(Privacy.COLOUR)).topics()
    for entry in filmed(100, Privacy.COLOUR)[1:]:
        header = messages.typestore().deserialize_cdr(entry.data, types[entry.topic]).header
        assert (header.frame_id, header.stamp.sec) == ("camera_1", 100)


@pytest.mark.parametrize(
    ("output", "topic", "time_s"),
    [
        (Event(3.0, "fall", ""), "/events", 3),
        (Episode(1.0, 2.0), "/episodes", 2),
        (Episode(1.0, 2.0, 5.0), "/episodes", 5),
        (Transition(1.0, 4.0, "stand_up"), "/transitions", 4),
    ],
)
def test_an_output_is_stamped_with_the_moment_it_was_known(output, topic, time_s):
    entry = output_entry(output)
    assert (entry.topic, entry.time_s) == (topic, time_s)


def test_a_recording_is_named_for_its_start_and_numbered_if_that_is_taken(tmp_path):
    paths = [record(tmp_path, []) for _ in range(3)]
    assert [path.relative_to(tmp_path).as_posix() for path in paths] == [
        "recordings/2027-01-15T080000Z",
        "recordings/2027-01-15T080000Z-2",
        "recordings/2027-01-15T080000Z-3",
    ]
    expected = Description(1, 100, 1_800_000_000, "Europe/Madrid", Privacy.DEPTH, ("Hall",))
    assert read_description(paths[0]) == replace(expected, number=1)


def test_a_recording_carries_its_home_and_captures_but_not_the_phones_address(tmp_path):
    capture = HomeFolder(tmp_path).add_room(EmptyRoom(LENS, np.ones((1, 24, 32), np.uint16)))
    home = home_with().with_camera("Hall", empty_room=capture)
    path = record(tmp_path, [], replace(home, phone=Device("file", "phone.csv")))
    with HomeFolder.edit(path / "home") as copy:
        assert copy.load() == home
        assert copy.room(capture).intrinsics == LENS


def test_a_segment_is_closed_60_s_after_its_first_message_and_the_next_begun(tmp_path):
    writer = start_recording(tmp_path)
    writer.flush(105)
    writer.add(output_entry(Event(110.0, "first", "")))
    writer.flush(169.9)
    assert Segment(writer.path / "0001.mcap").times_s("/events") == [110]
    assert not Segment(writer.path / "0001.mcap").is_closed
    writer.flush(170)
    assert Segment(writer.path / "0001.mcap").is_closed
    writer.add(output_entry(Event(171.0, "second", "")))
    writer.close()
    assert Segment(writer.path / "0002.mcap").times_s("/events") == [171]
    assert Segment(writer.path / "0002.mcap").is_closed
