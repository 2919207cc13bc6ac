import pytest

from core.freezing.episodes import AlertRule, Episode, EpisodeFinder
from core.scene.zones import Shape, Zone, ZoneKind
from tests.core.freezing.patients import person_at

RULE = AlertRule(on_above=0.7, off_below=0.3, onset_s=0.5, release_s=1.0)
AT_ONCE = AlertRule(on_above=0.7, off_below=0.3, onset_s=0.0, release_s=0.0)
LOW = 0.1
BETWEEN = 0.5
HIGH = 0.9
DOOR = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 1, 2, 1, 1)


def reports(probabilities, rule=RULE, finder=None):
    """What is reported, by time, for a decision every quarter second from 10 s."""
    finder = finder or EpisodeFinder()
    reported = {}
    for number, probability in enumerate(probabilities):
        time_s = 10 + number / 4
        episode = finder.step(time_s, probability, rule)
        if episode:
            reported[time_s] = episode
    return reported


def test_the_alert_waits_for_the_onset_delay():
    assert reports([HIGH] * 2) == {}
    assert reports([HIGH] * 3) == {10.5: Episode(start_s=10, alerted_s=10.5)}


def test_the_probability_must_be_above_the_upper_threshold_and_not_at_it():
    assert reports([0.7] * 8) == {}
    assert list(reports([0.71] * 8)) == [10.5]


@pytest.mark.parametrize("dip", [BETWEEN, LOW])
def test_a_dip_starts_the_onset_delay_again(dip):
    assert list(reports([HIGH, HIGH, dip, HIGH, HIGH, HIGH])) == [11.25]


def test_the_alert_stays_on_for_the_release_delay():
    assert list(reports([HIGH] * 4 + [LOW] * 3)) == [10.5]
    assert list(reports([HIGH] * 4 + [LOW] * 4)) == [10.5, 11.75]


def test_a_dip_shorter_than_the_release_delay_does_not_split_an_episode():
    reported = reports([HIGH] * 4 + [LOW] * 3 + [HIGH] + [LOW] * 4)
    assert reported == {10.5: Episode(10, 10.5), 12.75: Episode(10, 10.5, end_s=11.75)}


def test_the_alert_holds_above_the_lower_threshold_and_not_at_it():
    assert list(reports([HIGH] * 3 + [0.31] * 20)) == [10.5]
    assert list(reports([HIGH] * 3 + [0.3] * 20)) == [10.5, 11.5]


def test_an_episode_ends_where_it_was_last_above_the_upper_threshold():
    reported = reports([HIGH] * 4 + [0.7] * 4 + [LOW] * 4)
    assert reported[12.75] == Episode(10, 10.5, end_s=10.75)


@pytest.mark.parametrize(("rising", "start_s"), [(0, 10.25), (3, 10.25), (4, 10.25), (5, 10.5)])
def test_an_episode_starts_where_the_rise_began_but_at_most_a_second_early(rising, start_s):
    (episode,) = reports([LOW] + [BETWEEN] * rising + [HIGH] * 3).values()
    assert episode.start_s == start_s


def test_a_second_episode_owes_nothing_to_the_first():
    reported = reports([HIGH] * 3 + [LOW] * 4 + [HIGH] * 3)
    assert reported[12.25] == Episode(start_s=11.75, alerted_s=12.25)


def test_closing_ends_the_episode_under_way_once():
    finder = EpisodeFinder()
    assert finder.close() is None
    reports([HIGH] * 4, finder=finder)
    assert finder.current == Episode(10, 10.5)
    assert finder.close() == Episode(10, 10.5, end_s=10.75)
    assert finder.current is None
    assert finder.close() is None


def test_an_episode_keeps_the_place_and_trigger_that_it_began_with():
    finder = EpisodeFinder()
    began = finder.step(5, HIGH, AT_ONCE, person_at(1, 2, zone=DOOR), "turn")
    finder.step(6, HIGH, AT_ONCE, person_at(3, 4), "start")
    assert began == Episode(5, 5, None, x_m=1, y_m=2, zone="Door", trigger="turn")
    assert finder.close() == Episode(5, 5, 6, x_m=1, y_m=2, zone="Door", trigger="turn")


def test_an_episode_that_began_out_of_view_is_placed_where_the_patient_is_first_seen():
    finder = EpisodeFinder()
    assert finder.step(5, HIGH, AT_ONCE, None, "turn") == Episode(5, 5)
    assert finder.step(6, HIGH, AT_ONCE, person_at(3, 4), "start") is None
    assert finder.close() == Episode(5, 5, 6, x_m=3, y_m=4, zone=None, trigger="start")
