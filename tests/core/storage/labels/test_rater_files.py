import json

import pytest

from core.annotation.labels import TASK, TYPE, Label, LabelSet
from core.storage.labels.rater_files import (
    VideoLink,
    load_raters,
    load_video_link,
    read_rater_file,
    save_rater,
    save_video_link,
)
from tests.disk import refused

FREEZE = Label(6, 12, TYPE, "Trembling")
REMEDY = "Nothing was changed. Restore it from a copy, or update Fogwatch."


def test_raters_with_awkward_names_keep_their_own_files(tmp_path):
    sets = {name: LabelSet(name, (FREEZE,)) for name in ("../a", "A", "a", "李")}
    for labels in sets.values():
        save_rater(tmp_path, labels)
    assert load_raters(tmp_path) == sets


def test_a_raters_file_keeps_its_name_between_releases_and_is_readable(tmp_path):
    save_rater(tmp_path, LabelSet("Zoë Smith 2"))
    (path,) = tmp_path.glob("labels/*")
    assert path.name == "rater-ZoSmith2-8be95f.json"
    assert path.read_text("utf-8").startswith('{\n "format_version": 1,\n "rater": "Zoë Smith 2"')


def test_a_label_that_a_crash_left_unfinished_ends_where_it_had_reached(tmp_path):
    save_rater(tmp_path, LabelSet("A", unfinished=(FREEZE,)))
    assert load_raters(tmp_path) == {"A": LabelSet("A", (FREEZE,))}


def test_only_labels_made_on_the_video_move_with_its_offset(tmp_path):
    save_rater(tmp_path, LabelSet("A", (Label(1, 2, TASK, "Walk", on_video=True), FREEZE)))
    assert load_video_link(tmp_path) is None
    save_video_link(tmp_path, VideoLink("a.mp4", 2.5))
    assert load_video_link(tmp_path) == VideoLink("a.mp4", 2.5)
    assert [label.start_s for label in load_raters(tmp_path)["A"].labels] == [3.5, 6]


@pytest.mark.parametrize("text", ["{", "[]", "1", '{"rater": "A"}', '{"format_version": 1}'])
def test_a_damaged_file_is_named(tmp_path, text):
    save_rater(tmp_path, LabelSet("A"))
    (path,) = tmp_path.glob("labels/*")
    path.write_text(text)
    with refused(path, f"it is damaged, or is no label file of Fogwatch's. {REMEDY}"):
        load_raters(tmp_path)


def test_the_next_version_is_refused(tmp_path):
    path = tmp_path / "a.json"
    path.write_text(json.dumps({"format_version": 2, "rater": "A"}))
    with refused(path, f"a newer Fogwatch saved it. {REMEDY}"):
        read_rater_file(path)


def test_a_recording_that_cannot_take_labels_is_explained(tmp_path):
    (tmp_path / "labels").touch()
    with refused(tmp_path / "labels", "it cannot be written, as a file has this folder's name…"):
        save_rater(tmp_path, LabelSet("A"))
