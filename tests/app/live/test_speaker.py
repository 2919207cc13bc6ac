import pytest

from app.live.speaker import Speaker, clicks
from tests.app.sessions import until


def test_the_speaker_plays_one_click_a_beat_or_says_that_it_cannot():
    assert len(clicks(90)) / len(clicks(60)) == pytest.approx(2 / 3)
    speaker = Speaker()
    speaker.play(120)
    until(lambda: speaker.samples_played or "cannot be opened" in speaker.problem)
    speaker.play(None)
