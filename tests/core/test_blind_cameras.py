"""What the pipeline makes of a blind camera's sightings."""

import pytest

from core.network.node_messages import decode, encode
from core.outputs import ActivitySample, Event
from core.patient.person import PATIENT
from core.pipeline import Pipeline
from core.sensors.blindness import Blindness
from core.tracking.track import Sighting, Track
from tests.app.sessions import only
from tests.core.mobility.test_alarm_rules import down, kinds, rules_with, up


def sighting(time_s, blindness, height_m=1.7):
    track = Track(1, 0, 3, 0, 0, height_m, 1.7, (0.4, 0.2, 0.6, 0.8))
    return Sighting("Hall", time_s, (track,), camera_blind=blindness)


def test_each_spell_of_blindness_is_one_event_even_if_its_cause_changes():
    pipeline = Pipeline()
    causes = [None, Blindness.SLOW, Blindness.COVERED, None, Blindness.REPEATING]
    outputs = [
        output
        for time_s, cause in enumerate(causes)
        for output in pipeline.add_sighting(Sighting("Hall", time_s, (), camera_blind=cause))
    ]
    assert only(Event, outputs) == [
        Event(1, "camera_blind", "Hall is too slow to follow anyone"),
        Event(4, "camera_blind", "Hall is repeating one frame"),
    ]


@pytest.mark.parametrize("blindness", [Blindness.SLOW, Blindness.LATE])
def test_a_slow_or_late_camera_counts_no_time_in_view_but_raises_a_fall(blindness):
    pipeline = Pipeline()
    pipeline.add_sighting(sighting(0, None))
    pipeline.name_track(1, PATIENT)
    outputs = []
    for number in range(1, 40):
        cause = blindness if number > 8 else None
        outputs += pipeline.add_sighting(sighting(number / 4, cause, 0.3 if number > 30 else 1.7))
    in_view_s = [sample.time_s for sample in only(ActivitySample, outputs) if sample.activity]
    assert 2 <= max(in_view_s) < 3
    assert [event.kind for event in only(Event, outputs)] == ["camera_blind", "fall"]


def test_a_late_cameras_view_of_someone_still_upright_hides_no_fall_from_another():
    rules = rules_with()
    timely = up(7, 10) + down(10, 20)
    late = up(0, 10, camera="late") + down(10, 13, camera="late")
    alarms = [
        (view.time_s, *alarm)
        for pair in zip(timely, late, strict=True)
        for view in pair
        for alarm in rules.on_person(view, ())
    ]
    assert kinds(alarms) == ["fall", "long_lie"]
    assert all("(camera: a)" in detail for *_, detail in alarms)


def test_the_cause_is_sent_and_a_sighting_without_one_still_decodes():
    blind = Sighting("Hall", 1, (), camera_blind=Blindness.COVERED)
    assert decode(Sighting, encode(blind)) == blind
    old = b'{"camera": "Hall", "time_s": 1, "tracks": [], "camera_moved": false}'
    assert decode(Sighting, old) == Sighting("Hall", 1, ())
