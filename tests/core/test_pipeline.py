from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.freezing.episodes import Episode
from core.pipeline import Decision, Event, Pipeline, Scene
from core.scene.pose import Placement
from core.scene.zones import Shape, Zone, ZoneKind
from core.tracking.track import Sighting, Track
from tests.signals import walk_freeze_walk

SIGNAL = walk_freeze_walk()
STANDING = Track(1, 0.5, 4.0, 0.0, 0.0, 1.7, 1.7, (0.4, 0.1, 0.6, 0.9))


def run(batches, people=None, until_s=30):
    """`people(time)` gives a camera's tracks. All of its frames arrive before the phone's."""
    pipeline = Pipeline()
    door = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 0.5, 4.2, 1, 1)
    pipeline.set_home({"camera": Placement()}, [door], None)
    outputs = []
    for time_s in np.arange(0, until_s if people else 0, 0.1):
        outputs += pipeline.add_sighting(Sighting("camera", time_s, people(time_s)))
    outputs += [output for batch in batches for output in pipeline.add_samples(batch)]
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
        (lambda time_s: (replace(STANDING, x_m=0.6 * time_s),), "walking"),
    ],
)
def test_the_camera_holds_the_alert_back_and_says_why(people, reason):
    outputs = run([SIGNAL], people)
    assert not only(Episode, outputs)
    assert {d.held_back for d in only(Decision, outputs) if d.moore_bachlin} == {reason}


def test_with_company_or_a_silent_camera_the_phone_decides_alone():
    seated = replace(STANDING, height_m=1.28)
    alone = only(Decision, run([SIGNAL]))
    in_company = run([SIGNAL], lambda _: (seated, replace(seated, track_id=2, x_m=2.0)))
    assert only(Decision, in_company) == alone
    assert {person.name for scene in only(Scene, in_company) for person in scene.people} == {None}
    assert only(Decision, run([SIGNAL], lambda _: (seated,), until_s=5))[20:] == alone[20:]


def test_a_long_gap_ends_the_episode_and_is_reported_but_a_short_one_is_bridged():
    def without(start_s, end_s):
        return run([SIGNAL[(SIGNAL.time_s < start_s) | (SIGNAL.time_s >= end_s)]])

    short, long = without(15, 15.3), without(15, 25)
    assert len(only(Episode, short)) == 2 and not only(Event, short)
    assert only(Episode, long)[-1].end_s < 15
    assert [(event.time_s, event.kind) for event in only(Event, long)] == [(25, "sensor_gap")]
    assert not [d for d in only(Decision, long) if 15 <= d.time_s < 27.4]


@given(
    st.lists(st.integers(1, 2000), max_size=30), st.sampled_from([20, 50, 128]), st.integers(0, 9)
)
def test_cutting_the_input_short_or_into_other_batches_changes_nothing(cuts, rate_hz, seed):
    random, signal = np.random.default_rng(seed), walk_freeze_walk(rate_hz)
    signal = replace(signal, time_s=signal.time_s + random.uniform(0, 0.6 / rate_hz, len(signal)))
    signal = signal[(random.random(len(signal)) > 0.05) & (np.abs(signal.time_s - 6) > 0.5)]
    edges = [0, *sorted({cut for cut in cuts if cut < len(signal)}), len(signal)]
    whole = run([signal])
    assert run([signal[a:b] for a, b in pairwise(edges)]) == whole
    short = only(Decision, run([signal[: edges[1]]]))
    assert short == [d for d in only(Decision, whole) if d.time_s <= signal.time_s[edges[1] - 1]]
