import math

import pytest
from mcap.reader import make_reader

from core.storage.recordings.segment import Entry, Segment, SegmentWriter
from tests.disk import watch_syncs

TOPICS = {"/text": "std_msgs/msg/String", "/image": "sensor_msgs/msg/Image"}
TEXTS = [Entry("/text", time_s, b"text") for time_s in (1.0, 2.0, 3.0)]
IMAGE = Entry("/image", 1.5, b"image")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "0001.mcap"


def write_in_two_flushes(path):
    """Returns the file's size after each flush."""
    writer = SegmentWriter(path, TOPICS)
    sizes = []
    for entries in ([TEXTS[0], IMAGE, TEXTS[1]], [TEXTS[2]]):
        for entry in entries:
            writer.add(entry)
        writer.flush()
        sizes.append(path.stat().st_size)
    writer.close()
    return sizes


def texts(segment, start_s=-math.inf, end_s=math.inf):
    return list(segment.read(["/text"], start_s, end_s))


def test_a_closed_segment_gives_back_each_topic_and_its_times(path):
    write_in_two_flushes(path)
    segment = Segment(path)
    assert texts(segment) == TEXTS
    assert list(segment.read(["/image", "/absent"], 0, 9)) == [IMAGE]
    assert segment.times_s("/text") == [1, 2, 3]
    assert segment.times_s("/absent") == []
    assert (segment.is_closed, segment.is_damaged) == (True, False)


@pytest.mark.parametrize(
    ("start_s", "end_s", "times_s"),
    [(0, 0.9, []), (0, 1, [1]), (1.1, 1.9, []), (2, 2, [2]), (3, 9, [3]), (3.1, 9, [])],
)
def test_a_range_includes_both_its_ends(path, start_s, end_s, times_s):
    write_in_two_flushes(path)
    assert [entry.time_s for entry in texts(Segment(path), start_s, end_s)] == times_s


def test_another_reader_finds_ros_2_messages(path):
    write_in_two_flushes(path)
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        header = reader.get_header()
        schema, channel, message = next(reader.iter_messages(["/text"]))
    assert (header.profile, header.library) == ("ros2", "fogwatch")
    assert (schema.name, schema.encoding) == ("std_msgs/msg/String", "ros2msg")
    assert schema.data.strip() == b"string data"
    assert channel.message_encoding == "cdr"
    assert (message.log_time, message.publish_time) == (10**9, 10**9)


def test_a_flush_syncs_everything_that_was_added(path, monkeypatch):
    writer = SegmentWriter(path, TOPICS)
    syncs = watch_syncs(monkeypatch, lambda file: (file.st_ino, texts(Segment(path))))
    writer.add(TEXTS[0])
    writer.flush()
    assert syncs == [(path.stat().st_ino, TEXTS[:1])]
    writer.add(TEXTS[1])
    writer.close()
    assert syncs[-1] == (path.stat().st_ino, TEXTS[:2])


def test_an_existing_file_is_never_overwritten(path):
    path.write_bytes(b"earlier")
    with pytest.raises(FileExistsError):
        SegmentWriter(path, TOPICS)


@pytest.mark.parametrize(
    ("extra_bytes", "tail"),
    [(0, b""), (5, b""), (30, b""), (0, bytes(64))],
    ids=["at a flush", "in a header", "in a chunk", "before zeros"],
)
def test_a_segment_that_was_cut_off_keeps_what_was_flushed(path, extra_bytes, tail):
    flushed, _ = write_in_two_flushes(path)
    path.write_bytes(path.read_bytes()[: flushed + extra_bytes] + tail)
    segment = Segment(path)
    assert texts(segment) == TEXTS[:2]
    assert (segment.is_closed, segment.is_damaged) == (False, False)


def test_a_damaged_chunk_is_skipped_and_noted_only_when_it_is_needed(path):
    flushed, _ = write_in_two_flushes(path)
    data = bytearray(path.read_bytes())
    checksum_offset = 33
    data[flushed + checksum_offset] ^= 0xFF
    path.write_bytes(data)
    segment = Segment(path)
    assert texts(segment, 0, 2) == TEXTS[:2]
    assert not segment.is_damaged
    assert texts(segment) == TEXTS[:2]
    assert segment.is_damaged


@pytest.mark.parametrize("data", [b"", b"not an MCAP file"])
def test_a_file_of_another_kind_holds_nothing(path, data):
    path.write_bytes(data)
    segment = Segment(path)
    assert texts(segment) == []
    assert not segment.is_closed
