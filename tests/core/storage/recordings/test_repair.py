import errno
import math
import os
import threading

import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from core.sensors.ros import messages
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings import repair
from core.storage.recordings.segment import Entry, Segment, SegmentWriter
from core.storage.recordings.writer import RecordingWriter
from tests.stored_recordings import store

ENTRIES = [Entry("/events", time_s, messages.text_message(str(time_s))) for time_s in (1, 2, 3)]


@pytest.fixture
def path(tmp_path):
    """A finished segment, with a chunk for each entry."""
    path = store(tmp_path, "visit", 0) / "0001.mcap"
    path.unlink()
    writer = SegmentWriter(path, {"/events": messages.STRING})
    for entry in ENTRIES:
        writer.add(entry)
        writer.flush()
    writer.close()
    return path


def chunk_spans(path):
    with path.open("rb") as file:
        chunks = make_reader(file).get_summary().chunk_indexes
    return [(c.chunk_start_offset, c.chunk_start_offset + c.chunk_length) for c in chunks]


def mend(path):
    return repair.repair_segment(path, 0, threading.Event())


def as_other_tools_read(path):
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        found = [message.data for _, _, message in reader.iter_messages()]
        assert len(reader.get_summary().chunk_indexes) == len(found)
    with AnyReader([path], default_typestore=messages.typestore()) as bag:
        assert [bytes(data) for _, _, data in bag.messages()] == found
    return found


@pytest.mark.parametrize("zeros", [0, 4096])
def test_cut_anywhere_it_keeps_every_whole_chunk_and_other_tools_open_it(path, tmp_path, zeros):
    whole = path.read_bytes()
    ends = [end for _, end in chunk_spans(path)]
    assert repair.cut_segments(tmp_path) == []
    edges = {edge - back for edge in (*ends, len(whole) - 1) for back in (0, 1)}
    for size in {*range(0, len(whole), 37), *edges}:
        cut = whole[:size] + bytes(zeros)
        path.write_bytes(cut)
        sound = [e.data for e, end in zip(ENTRIES, ends, strict=True) if cut[:end] == whole[:end]]
        assert repair.cut_segments(tmp_path) == [path]
        assert mend(path) == len(sound)
        assert as_other_tools_read(path) == sound
        assert repair.cut_segments(tmp_path) == []


def test_messages_beyond_a_stretch_of_zeros_are_kept(path):
    _, (start, end), (_, last) = chunk_spans(path)
    whole = path.read_bytes()
    path.write_bytes(whole[:start] + bytes(end - start) + whole[end:last])
    mend(path)
    assert as_other_tools_read(path) == [ENTRIES[0].data, ENTRIES[2].data]


def test_a_replay_that_has_the_file_open_reads_on_after_the_repair(path):
    whole = path.read_bytes()
    os.truncate(path, len(whole) - 100)
    replayed = Segment(path)
    mend(path)
    assert path.read_bytes() == whole
    assert list(replayed.read(["/events"], 0, math.inf)) == ENTRIES


@pytest.mark.parametrize("error", [OSError, repair.Interrupted, repair.BeyondRepair])
def test_a_repair_that_fails_leaves_the_file_as_it_was_and_no_draft(path, monkeypatch, error):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (start, end), *_ = chunk_spans(path)
    cut = bytearray(path.read_bytes()[:-100])
    stopping = threading.Event()
    if error is OSError:
        monkeypatch.setattr(os, "fsync", full_disk)
    elif error is repair.Interrupted:
        stopping.set()
    else:
        cut[start:end] = bytes(end - start)  # the first chunk names the topics
    path.write_bytes(cut)
    with pytest.raises(error):
        repair.repair_segment(path, 0, stopping)
    assert path.read_bytes() == cut
    assert sorted(file.name for file in path.parent.iterdir()) == ["0001.mcap", "recording.json"]


def test_a_recording_that_is_being_written_is_left_alone(tmp_path):
    with HomeFolder.create(tmp_path, Home()) as folder:
        writer = RecordingWriter(folder, Home(), 0, 0)
        writer.add(ENTRIES[0])
        writer.flush(1)
        assert repair.cut_segments(tmp_path) == []
        writer.close()
