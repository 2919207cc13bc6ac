from dataclasses import replace

import numpy as np
import pytest

from core.freezing.cueing import Cueing, CueSettings
from core.sensors.phones.link import Beat

ON = CueSettings(enabled=True, max_s=5)


def log_of(settings, is_freezing, cueing=None, link_until_s=99):
    """Each change's time and detail over twenty seconds, at a cadence of 110."""
    cueing = cueing or Cueing()
    log = []
    for time_s in np.arange(0, 20, 0.25):
        if time_s < link_until_s:
            cueing.decide(time_s, is_freezing(time_s), 110)
        change = cueing.step(time_s, settings)
        if change:
            log.append((time_s, change.detail))
    return log


def beating():
    cueing = Cueing()
    cueing.decide(10, True, None)
    assert cueing.step(10, ON) == ("cue_started", "90 a minute")
    return cueing


def test_it_is_off_until_it_is_turned_on_and_while_it_is_paused():
    paused = Cueing()
    paused.paused = True
    assert log_of(CueSettings(), lambda _: True) == []
    assert log_of(ON, lambda _: True, paused) == []


def test_it_is_silent_before_the_first_decision():
    assert Cueing().step(0, ON) is None


def test_it_beats_a_tenth_below_the_cadence_until_the_freeze_ends():
    assert log_of(ON, lambda time_s: 2 <= time_s < 4) == [
        (2, "99 a minute"),
        (4, "after 2.0 s: the freeze ended"),
    ]


@pytest.mark.parametrize("vibrate", [True, False])
def test_the_beat_follows_the_settings_and_the_last_cadence_that_was_measured(vibrate):
    cueing = Cueing()
    cueing.decide(0, False, 121)
    cueing.decide(1, True, None)
    cueing.step(1, replace(ON, slower_by=0.25, vibrate=vibrate))
    assert cueing.beat == Beat(91, vibrate)


def test_after_its_maximum_it_stays_silent_until_the_next_episode():
    assert log_of(ON, lambda time_s: 1 <= time_s < 12 or time_s >= 18) == [
        (1, "99 a minute"),
        (6, "after 5.0 s: it reached its maximum length"),
        (18, "99 a minute"),
    ]


def test_it_stops_when_the_last_decision_is_over_a_second_and_a_half_old():
    cueing = beating()
    assert cueing.step(11.5, ON) is None
    assert cueing.step(11.6, ON) == ("cue_stopped", "after 1.6 s: the phone's link dropped")
    assert cueing.beat is None


def test_turning_it_off_or_pausing_it_stops_the_beat_and_the_log_says_which():
    assert beating().step(11, CueSettings()).detail == "after 1.0 s: cueing was turned off"
    paused = beating()
    paused.paused = True
    assert paused.step(11, ON).detail == "after 1.0 s: it was paused"


def test_the_test_button_plays_four_seconds_while_it_is_off():
    cueing = Cueing()
    cueing.test(0)
    assert log_of(CueSettings(), lambda _: False, cueing) == [
        (0, "99 a minute, a test"),
        (4, "after 4.0 s: the test ended"),
    ]


def test_the_tempo_and_the_length_have_limits():
    assert CueSettings(slower_by=-0.3, max_s=1).max_s == 1
    assert CueSettings(slower_by=0.5, max_s=600).max_s == 600
    for beyond in ({"slower_by": -0.31}, {"slower_by": 0.51}, {"max_s": 0.9}, {"max_s": 601}):
        with pytest.raises(ValueError, match=r"^a cue is from 30% faster to 50% slower.*600 s$"):
            CueSettings(**beyond)
