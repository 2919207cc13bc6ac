import json
import shutil

import pytest

from core.storage.recordings.retention import (
    apply_retention,
    labelled_in,
    list_recordings,
    protect,
)
from core.storage.recordings.settings import RecordingSettings
from tests.disk import refused

NOW_S = 1_800_000_000
DAY_S = 86400


def store(home, name, age_s):
    """A recording of exactly 1000 bytes."""
    path = home / "recordings" / name
    path.mkdir(parents=True)
    description = {
        "format_version": 1,
        "start_s": 0,
        "start_utc_s": NOW_S - age_s,
        "time_zone": "UTC",
        "privacy": "depth",
        "cameras": [],
    }
    (path / "recording.json").write_text(json.dumps(description).ljust(400))
    (path / "0001.mcap").write_bytes(bytes(600))
    return path


def label(recording):
    (recording / "labels").mkdir()
    (recording / "labels/rater-A.json").touch()


def remaining(home):
    return sorted(path.name for path in home.glob("recordings/*"))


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


def test_a_recording_is_deleted_once_it_is_older_than_the_limit(tmp_path):
    store(tmp_path, "at the limit", 30 * DAY_S)
    past = store(tmp_path, "past it", 30 * DAY_S + 1)
    deleted, total_gb = apply_retention(tmp_path, RecordingSettings(), NOW_S, None)
    assert deleted == [past]
    assert total_gb == pytest.approx(1e-6)
    assert remaining(tmp_path) == ["at the limit"]


@pytest.mark.parametrize(
    ("keep_gb", "kept"), [(2e-6, ["new", "old"]), (1.999e-6, ["new"]), (0.999e-6, [])]
)
def test_the_oldest_are_deleted_until_the_rest_fit(tmp_path, keep_gb, kept):
    store(tmp_path, "new", 10)
    store(tmp_path, "old", 20)
    apply_retention(tmp_path, RecordingSettings(keep_gb=keep_gb), NOW_S, None)
    assert remaining(tmp_path) == kept


def test_protected_labelled_and_open_recordings_outlast_both_limits_but_count(tmp_path):
    protect(store(tmp_path, "protected", 90 * DAY_S), True)
    label(store(tmp_path, "labelled", 80 * DAY_S))
    in_use = store(tmp_path, "open", 70 * DAY_S)
    store(tmp_path, "new", 10)
    _, total_gb = apply_retention(tmp_path, RecordingSettings(keep_gb=2e-6), NOW_S, in_use)
    assert remaining(tmp_path) == ["labelled", "open", "protected"]
    assert total_gb >= 2.99e-6


def test_neither_lifted_protection_nor_an_empty_labels_folder_keeps_a_recording(tmp_path):
    path = store(tmp_path, "old", 31 * DAY_S)
    (path / "labels").mkdir()
    for is_protected in (True, False, False):
        protect(path, is_protected)
    apply_retention(tmp_path, RecordingSettings(), NOW_S, None)
    assert remaining(tmp_path) == []


def test_a_folder_that_is_not_plainly_a_recording_is_never_deleted(tmp_path):
    (store(tmp_path, "damaged", 90 * DAY_S) / "recording.json").write_text("{")
    (store(tmp_path, "foreign", 90 * DAY_S) / "recording.json").unlink()
    assert apply_retention(tmp_path, RecordingSettings(keep_gb=1e-9), NOW_S, None) == ([], 0)
    assert remaining(tmp_path) == ["damaged", "foreign"]


def test_a_recording_that_cannot_be_deleted_still_counts(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError

    store(tmp_path, "old", 90 * DAY_S)
    monkeypatch.setattr(shutil, "rmtree", refuse)
    assert apply_retention(tmp_path, RecordingSettings(), NOW_S, None) == ([], 1e-6)


def test_a_failure_to_protect_is_reported(tmp_path):
    with refused(tmp_path / "gone", "it cannot be written …"):
        protect(tmp_path / "gone", True)
