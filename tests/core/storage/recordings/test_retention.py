from pathlib import Path

from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.retention import (
    delete_recording,
    labelled_in,
    list_recordings,
    protect,
)
from core.storage.recordings.writer import RecordingWriter
from tests.disk import refused
from tests.stored_recordings import DAY_S, label, store


def test_recordings_are_listed_oldest_first_with_size_and_reasons_to_keep(tmp_path):
    label(store(tmp_path, "a", 10))
    protect(store(tmp_path, "b", 30), True)
    store(tmp_path, "c", 20)
    listed = list_recordings(tmp_path)
    assert [item.path.name for item in listed] == ["b", "c", "a"]
    assert [item.is_protected for item in listed] == [True, False, False]
    assert [item.is_labelled for item in listed] == [False, False, True]
    assert listed[1].size_gb == 1e-6
    assert labelled_in(tmp_path) == [tmp_path / "recordings/a"]


def test_recordings_are_listed_in_the_order_made_whatever_the_clock_said(tmp_path):
    made = []
    with HomeFolder.create(tmp_path, Home()) as folder:
        made.append(store(tmp_path, "unnumbered", 0))
        for day in (20_000, 20_365, 10_000, 20_001):
            writer = RecordingWriter(folder, Home(), 0, day * DAY_S)
            assert not delete_recording(writer.path)
            writer.close()
            made.append(writer.path)
    assert [item.path for item in list_recordings(tmp_path)] == made
    assert all(map(delete_recording, made))


def test_neither_lifted_protection_nor_an_empty_labels_folder_keeps_a_recording(tmp_path):
    path = store(tmp_path, "old", 0)
    (path / "labels").mkdir()
    for is_protected in (True, False, False):
        protect(path, is_protected)
    assert delete_recording(path)
    assert not path.exists()


def test_a_recording_that_cannot_be_deleted_is_still_listed(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError

    path = store(tmp_path, "old", 0)
    monkeypatch.setattr(Path, "unlink", refuse)
    assert not delete_recording(path)
    assert len(list_recordings(tmp_path)) == 1


def test_a_failure_to_protect_is_reported(tmp_path):
    with refused(tmp_path / "gone", "it cannot be written …"):
        protect(tmp_path / "gone", True)
