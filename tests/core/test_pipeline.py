from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.freezing.context import ContextRule
from core.freezing.detector import DetectorSettings
from core.freezing.episodes import Episode
from core.outputs import ActivitySample, Decision, Event, Scene
from core.patient.person import PATIENT
from core.pipeline import Pipeline, Setup
from core.scene.pose import Placement
from core.scene.zones import Shape, Zone, ZoneKind
from core.tracking.track import Sighting, Track
from tests.signals import REFERENCE, falls_at, vertical, walk_freeze_walk

SIGNAL = walk_freeze_walk()
STANDING = Track(1, 0.5, 4.0, 0.0, 0.0, 1.7, 1.7, (0.4, 0.1, 0.6, 0.9))


def run(batches, people=None, until_s=30, detector=REFERENCE, named=True):
    """`people(time)` gives a camera's tracks, of which the researcher has `named` the first."""
    door = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 0.5, 4.2, 1, 1)
    pipeline = Pipeline(Setup({"camera": Placement()}, [door], detector=detector))
    outputs = []
    if people:
        batches = [batches[0][start : start + 10] for start in range(0, len(batches[0]), 10)]
    for batch in batches:
        if people and (time_s := batch.time_s[0]) < until_s:
            outputs += pipeline.add_sighting(Sighting("camera", time_s, people(time_s)))
            if named:
                pipeline.name_track(1, PATIENT)
        outputs += pipeline.add_samples(batch)
    return outputs + pipeline.finish()


def only(kind, outputs):
    return [output for output in outputs if isinstance(output, kind)]


def test_the_phone_alone_finds_an_episode_with_a_start_an_alert_and_an_end():
    outputs = run([SIGNAL])
    alert, episode = only(Episode, outputs)
    assert alert == replace(episode, end_s=None)
    assert 10 < episode.start_s < episode.alerted_s < 13.5 and 19.5 < episode.end_s < 22
    assert episode.x_m is None
    assert next(d.time_s for d in only(Decision, outputs) if d.freezing) == episode.alerted_s


def test_an_upright_patient_who_does_not_advance_freezes_in_a_named_place():
    episode = only(Episode, run([SIGNAL], lambda _: (STANDING,)))[-1]
    assert (episode.x_m, episode.y_m, episode.zone) == (0.5, 4.0, "Door")


@pytest.mark.parametrize(
    ("people", "reason"),
    [
        (lambda _: (replace(STANDING, height_m=1.28),), "sitting"),
        (lambda _: (replace(STANDING, height_m=0.4),), "lying"),
        (lambda time_s: (replace(STANDING, x_m=0.7 * time_s, vx_m_s=0.7),), "walking"),
    ],
)
def test_the_camera_holds_the_alert_back_and_says_why(people, reason):
    outputs = run([SIGNAL], people)
    assert not only(Episode, outputs)
    assert {d.held_back for d in only(Decision, outputs) if d.moore_bachlin} == {reason}


def test_slow_shuffling_forward_is_no_veto():
    shuffling = run([SIGNAL], lambda time_s: (replace(STANDING, x_m=0.22 * time_s, vx_m_s=0.22),))
    assert len(only(Episode, shuffling)) == 2


def test_the_cameras_can_be_ignored_or_used_as_a_mask():
    def episodes(rule):
        seated = (replace(STANDING, height_m=1.28),)
        settings = replace(REFERENCE, context=rule)
        return only(Episode, run([SIGNAL], lambda _: seated, detector=settings))

    assert episodes(ContextRule.NONE) and not episodes(ContextRule.MASK)


def test_only_a_confirmed_place_raises_the_odds():
    def raised_by(settings):
        away = (replace(STANDING, x_m=3.0),)
        return {d.raised_by for d in only(Decision, run([SIGNAL], lambda _: away, 30, settings))}

    confirmed = replace(REFERENCE, confirmed_places_m=((3.1, 4.0),))
    assert raised_by(confirmed) - raised_by(REFERENCE) == {"where they have frozen before"}


@pytest.mark.parametrize("detector", [REFERENCE, DetectorSettings()])
def test_with_the_patient_unknown_or_a_silent_camera_the_phone_decides_alone(detector):
    seated = replace(STANDING, height_m=1.28)
    alone = only(Decision, run([SIGNAL], detector=detector))
    pair = (seated, replace(seated, track_id=2, x_m=2.0))
    in_company = run([SIGNAL], lambda _: pair, detector=detector, named=False)
    assert only(Decision, in_company) == alone
    assert {person.name for scene in only(Scene, in_company) for person in scene.people} == {None}
    assert only(Decision, run([SIGNAL], lambda _: (seated,), 5, detector))[20:] == alone[20:]


def test_a_long_gap_ends_the_episode_and_is_reported_but_a_short_one_is_bridged():
    def without(start_s, end_s):
        return run([SIGNAL[(SIGNAL.time_s < start_s) | (SIGNAL.time_s >= end_s)]])

    short = without(15, 15.3)
    long = without(15, 25)
    assert len(only(Episode, short)) == 2 and not only(Event, short)
    assert only(Episode, long)[-1].end_s < 15
    assert [(event.time_s, event.kind) for event in only(Event, long)] == [(25, "sensor_gap")]
    assert not [d for d in only(Decision, long) if 15 <= d.time_s < 27.4]


@pytest.mark.parametrize(
    ("next_s", "details"), [(3.0, []), (3.1, ["hall was silent for the last 2.1 s"])]
)
def test_a_camera_that_is_silent_for_over_two_seconds_is_reported(next_s, details):
    pipeline = Pipeline()
    pipeline.add_sighting(Sighting("hall", 1.0, ()))
    pipeline.add_sighting(Sighting("kitchen", 2.0, ()))
    events = only(Event, pipeline.add_sighting(Sighting("hall", next_s, ())))
    assert [event.detail for event in events] == details


def test_a_bumped_camera_is_reported_once_a_bump():
    pipeline = Pipeline()
    outputs = []
    for time_s, moved in enumerate([False, True, True, False, True]):
        outputs += pipeline.add_sighting(Sighting("hall", time_s, (), camera_moved=moved))
    events = [(event.time_s, event.kind) for event in only(Event, outputs)]
    assert events == [(1, "camera_moved"), (4, "camera_moved")]


def test_the_cameras_keep_time_once_the_phone_has_been_silent_for_three_seconds():
    pipeline = Pipeline()
    pipeline.add_samples(SIGNAL[SIGNAL.time_s <= 5])
    outputs = []
    for time_s in (8.0, 8.1, 8.2, 8.3):
        samples = only(ActivitySample, pipeline.add_sighting(Sighting("hall", time_s, ())))
        outputs.append([sample.time_s for sample in samples])
    assert outputs == [[], [8.0], [], [8.25]]


@pytest.mark.parametrize(("share_of_gravity", "has_task"), [(0.24, False), (0.26, True)])
def test_a_signal_with_under_a_quarter_of_gravity_gives_no_task(share_of_gravity, has_task):
    still = vertical(np.arange(500) / 100, (0.25, 0.02))
    weak = replace(still, acc_m_s2=share_of_gravity * still.acc_m_s2)
    last = only(ActivitySample, Pipeline().add_samples(weak))[-1]
    assert (last.task is not None) == has_task


@given(
    st.lists(st.integers(1, 2000), max_size=30), st.sampled_from([20, 50, 128]), st.integers(0, 9)
)
def test_cutting_the_input_short_or_into_other_batches_changes_nothing(cuts, rate_hz, seed):
    random = np.random.default_rng(seed)
    signal = walk_freeze_walk(rate_hz)
    signal = replace(signal, time_s=signal.time_s + random.uniform(0, 0.6 / rate_hz, len(signal)))
    signal = signal[(random.random(len(signal)) > 0.05) & (np.abs(signal.time_s - 6) > 0.5)]
    edges = [0, *sorted({cut for cut in cuts if cut < len(signal)}), len(signal)]
    run_learned = partial(run, detector=DetectorSettings())
    whole = run_learned([signal])
    assert run_learned([signal[a:b] for a, b in pairwise(edges)]) == whole
    short = only(Decision, run_learned([signal[: edges[1]]]))
    assert short == [d for d in only(Decision, whole) if d.time_s <= signal.time_s[edges[1] - 1]]


def test_a_second_fall_alarms_even_if_no_walk_has_shown_which_way_is_up():
    outputs = Pipeline().add_samples(falls_at(7, 20, 33))
    kinds = [output.kind for output in outputs if isinstance(output, Event)]
    assert kinds == ["fall"] * 3
