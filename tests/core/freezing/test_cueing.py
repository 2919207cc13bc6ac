import numpy as np
import pytest

from app.live.speaker import Speaker, clicks
from core.freezing.cueing import Cueing, CueSettings
from tests.app.sessions import until

ON = CueSettings(enabled=True, max_s=5)


def log_of(settings, freezing, cueing=None, link_until_s=99):
    cueing, log = cueing or Cueing(), []
    for time_s in np.arange(0, 20, 0.25):
        if time_s < link_until_s:
            cueing.decide(time_s, freezing(time_s), 110)
        if change := cueing.step(time_s, settings):
            log.append((time_s, change[1]))
    return log


def test_it_is_off_until_it_is_turned_on_and_while_it_is_paused():
    paused = Cueing()
    paused.paused = True
    assert log_of(CueSettings(), lambda _: True) == log_of(ON, lambda _: True, paused) == []


def test_it_beats_a_tenth_below_the_cadence_until_the_freeze_ends():
    assert log_of(ON, lambda t: 2 <= t < 4) == [
        (2, "99 a minute"),
        (4, "after 2.0 s: the freeze ended"),
    ]


def test_after_its_maximum_it_stays_silent_until_the_next_episode():
    log = log_of(ON, lambda t: t < 12 or t >= 18)
    assert [time_s for time_s, _ in log] == [0, 5, 18] and "maximum" in log[1][1]


def test_it_stops_when_decisions_do():
    assert "link dropped" in log_of(ON, lambda _: True, link_until_s=1)[1][1]


def test_the_test_button_works_while_it_is_off():
    cueing = Cueing()
    cueing.test(0)
    assert [time_s for time_s, _ in log_of(CueSettings(), lambda _: False, cueing)] == [0, 4]


def test_the_speaker_plays_one_click_a_beat_or_says_that_it_cannot():
    assert len(clicks(90)) / len(clicks(60)) == pytest.approx(2 / 3)
    speaker = Speaker()
    speaker.play(120)
    until(lambda: speaker.samples_played or "cannot be opened" in speaker.problem)
    speaker.play(None)
