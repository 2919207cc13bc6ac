"""The shipped task model and the walks, on a few real recordings. The benchmark has the rates."""

import numpy as np
import pytest

from core.mobility.records import Walk
from core.outputs import ActivitySample
from core.patient.task import Task
from core.pipeline import Pipeline
from core.sensors.imu_files.phone_file import PhoneFile
from tests.app.sessions import only


def analysed(path):
    """The task at each decision, and the seconds in measured walks."""
    pipeline = Pipeline()
    outputs = [each for batch in PhoneFile(path).batches() for each in pipeline.add_samples(batch)]
    walks = only(Walk, outputs + pipeline.finish())
    tasks = np.array([sample.task for sample in only(ActivitySample, outputs)])
    return tasks, sum(walk.end_s - walk.start_s for walk in walks)


@pytest.mark.parametrize("name", ["stroke-S2158H/T5_aid_0", "stroke-S9903H/T7_0"])
def test_a_two_minute_walk_after_a_stroke_is_walking_and_is_measured(data, name):
    tasks, walked_s = analysed(data / f"daily/stroke/{name}.csv.gz")
    assert np.mean(tasks == Task.WALKING) > 0.85
    assert np.mean(tasks == Task.STAIRS) < 0.1
    assert walked_s > 60


@pytest.mark.parametrize("name", ["S02/A030_T01", "S02/A033_T01"])
def test_stairs_are_found(data, name):
    tasks, _ = analysed(data / f"daily/fallalld/{name}.csv.gz")
    assert np.mean(tasks == Task.STAIRS) > 0.7


def test_a_ride_on_a_bus_is_no_walk(data):
    for path in sorted(data.glob("daily/fallalld/S02/A04[12]_T0[12].csv.gz")):
        tasks, walked_s = analysed(path)
        assert np.mean(tasks == Task.WALKING) < 0.1 and walked_s == 0


def test_sitting_down_at_the_end_of_a_walk_is_seen(data):
    tasks, _ = analysed(data / "daily/fallalld/S02/A013_T01.csv.gz")
    assert Task.WALKING in tasks and tasks[-1] == Task.SITTING
