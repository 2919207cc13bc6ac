import numpy as np

from core.annotation.labels import TASK, TRIGGER, TYPE, Label, LabelSet, covered, freezes_of


def trembling(start_s, end_s, **fields):
    return Label(start_s, end_s, TYPE, "Trembling", **fields)


def test_a_new_label_cuts_into_its_own_tier_alone():
    task = Label(0, 30, TASK, "Walk")
    new = Label(12, 14, TYPE, "Akinesia")
    edited = LabelSet("A", (task, trembling(10, 20))).adding(new)
    assert edited.labels == (task, trembling(10, 12), new, trembling(14, 20))


def test_a_new_label_replaces_one_that_it_covers_and_leaves_one_that_it_touches():
    edited = LabelSet("A", (trembling(5, 10), trembling(11, 12))).adding(trembling(10, 15))
    assert edited.labels == (trembling(5, 10), trembling(10, 15))


def test_importing_keeps_overlaps_and_adds_nothing_twice():
    edited = LabelSet("A", (trembling(5, 10),)).importing([trembling(5, 10), trembling(8, 12)])
    assert edited.labels == (trembling(5, 10), trembling(8, 12))


def test_the_same_key_ends_a_label_and_another_key_also_starts_the_next():
    running = LabelSet("A").toggled(trembling(5, 5))
    assert running.toggled(trembling(9, 9)) == LabelSet("A", (trembling(5, 9),))
    akinesia = Label(9, 9, TYPE, "Akinesia")
    assert running.toggled(akinesia) == LabelSet("A", (trembling(5, 9),), (akinesia,))


def test_only_labels_made_on_the_video_follow_its_offset():
    labels = LabelSet("A", (trembling(1, 2), trembling(5, 6, on_video=True)), video_offset_s=1)
    moved = labels.with_video_offset(3)
    assert moved.labels == (trembling(1, 2), trembling(7, 8, on_video=True))


def test_a_freeze_is_whatever_either_freezing_tier_covers():
    labels = [Label(0, 30, TASK, "Walk"), trembling(5, 10), Label(10, 12, TRIGGER, "turn")]
    assert freezes_of(labels) == [(5, 12)]


def test_a_span_covers_its_start_and_not_its_end():
    assert covered([(5, 12)], np.array([4.9, 5, 11.9, 12])).tolist() == [False, True, True, False]
