from contextlib import closing

import pytest

from core.freezing.episodes import Episode
from core.freezing.hindsight import HindsightEpisode, Revision
from core.mobility.records import Transition
from core.outputs import ActivitySample, Event, Scene
from core.patient.activity import Activity
from core.patient.task import Task
from core.storage.event_log import EventLog, as_counted
from core.storage.log_rows import LogRows

START_UTC_S = 90_000
"""The beginning of a quarter of an hour."""


@pytest.fixture
def rows_of(tmp_path):
    def write(*outputs, speed=1):
        rows = LogRows(lambda time_s: START_UTC_S + time_s / speed)
        with closing(EventLog(tmp_path)) as log:
            with log.together():
                for output in outputs:
                    rows.add(log, output)
                rows.flush(log)
            return list(log.between(0, 10**6, ["live"]))

    return write


def doing(task, start_s, end_s, activity=None, *place):
    ticks = range(round(4 * start_s), round(4 * end_s))
    return [ActivitySample(tick / 4, task, activity, *place) for tick in ticks]


def outline(rows):
    return [(row.utc_s - START_UTC_S, row.duration_s, row.kind, row.detail) for row in rows]


def test_an_event_is_dated_by_the_map_and_a_scene_makes_no_row(rows_of):
    rows = rows_of(Event(8, "fall", "by the phone"), Scene(9, "Hall", ()))
    assert outline(rows) == [(8, None, "fall", "by the phone")]


def test_hindsight_takes_the_place_of_the_alerts_that_it_has_reached(rows_of):
    rows = rows_of(
        Episode(10, 11),
        Revision(14, HindsightEpisode(9, 13, 0.8, zone="Door")),
        Episode(10, 11, 20),
        Revision(21, HindsightEpisode(16, 20, 0.9)),
        Episode(30, 31, 32),
        Episode(35, 35.25, 40),
        Revision(35),
    )
    assert [row.kind for row in rows].count("freezing") == 3
    assert outline(as_counted(rows)) == [
        (9, 4, "freezing", "at Door"),
        (16, 4, "freezing", ""),
        (35, 5, "freezing", ""),
    ]


def test_an_episode_is_one_row_that_its_end_completes(rows_of):
    rows = rows_of(
        Episode(10, 11, zone="Door"),
        Episode(10, 11, 14, zone="Door", trigger="turn"),
        Episode(20, 21, 22),
        Episode(30, 31),
    )
    assert outline(rows) == [
        (10, 4, "freezing", "at Door"),
        (20, 2, "freezing", ""),
        (30, None, "freezing", ""),
    ]
    assert (rows[0].data["trigger"], rows[2].data["alerted_s"]) == ("turn", 31)


def test_lengths_stay_true_where_a_recording_is_played_faster(rows_of):
    rows = rows_of(Transition(8, 10, "stand_up"), Episode(20, 21, 26), speed=4)
    assert outline(rows) == [(2, 2, "transitions", ""), (5, 6, "freezing", "")]
    assert rows[0].data == {"start_s": 8, "end_s": 10, "kind": "stand_up"}


def test_a_task_is_logged_once_from_its_start_when_it_has_lasted_three_seconds(rows_of):
    rows = rows_of(
        *doing(Task.WALKING, 1, 6),
        *doing(Task.STAIRS, 6, 9),
        *doing(Task.WALKING, 9, 14),
        *doing(None, 14, 20),
        *doing(Task.SITTING, 20, 23.25),
    )
    tasks = [row for row in rows if row.kind == "task"]
    assert outline(tasks) == [(1, None, "task", "walking"), (20, None, "task", "sitting")]


def test_time_is_counted_into_its_own_quarter_by_task_zone_and_square(rows_of):
    rows = rows_of(
        *doing(Task.WALKING, 898, 901, None, 1.2, -0.1, "Door"),
        *doing(None, 901, 902, None, 0.4, 0.5),
    )
    first, second = (row for row in rows if row.kind == "quarter")
    assert outline([first, second]) == [(0, 900, "quarter", ""), (900, 900, "quarter", "")]
    assert first.data == {"tasks": {"walking": 2}, "zones": {"Door": 2}, "cells": {"2,-1": 2}}
    assert second.data["cells"] == {"2,-1": 1, "0,1": 1}
    assert second.data["tasks"] == {"walking": 1}


def test_a_quarter_is_logged_for_a_camera_alone_but_not_for_nothing(rows_of):
    rows = rows_of(*doing(None, 0, 1), *doing(None, 900, 901, Activity.SIT, 0, 0))
    assert [(row.utc_s - START_UTC_S, row.data["tasks"]) for row in rows] == [(900, {})]


@pytest.mark.parametrize(
    ("task", "activity", "counted"),
    [
        (Task.STANDING, Activity.SIT, "sitting"),
        (Task.SITTING, Activity.LIE, "lying"),
        (Task.SITTING, Activity.STAND, "standing"),
        (Task.SITTING, Activity.BEND, "sitting"),
        (Task.WALKING, Activity.STAND, "walking"),
    ],
)
def test_a_camera_corrects_the_phones_posture_but_not_its_walking(rows_of, task, activity, counted):
    (quarter,) = rows_of(*doing(task, 0, 1, activity))
    assert quarter.data["tasks"] == {counted: 1}
