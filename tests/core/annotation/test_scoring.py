import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score, roc_auc_score

from core.annotation.labels import covered
from core.annotation.scoring import Trial, auroc, average_precision, icc, outcomes, score

TIME_S = np.arange(0, 120, 0.25)


def test_episodes_and_false_alerts_are_counted_by_the_stated_rules():
    frozen = covered([(10, 20), (30, 32), (50, 54)], TIME_S)
    alert = covered([(11.5, 13), (15, 16), (33.5, 35), (56.25, 58), (90, 91)], TIME_S)
    scores = score([Trial(TIME_S, alert * 1.0, alert, frozen)])
    assert (scores.episodes, scores.episodes_found, scores.median_delay_s) == (2, 0.5, 1.5)
    assert scores.false_alerts == 2
    assert scores.false_alerts_per_hour == pytest.approx(2 * 3600 / 104)
    assert scores.sensitivity == pytest.approx(2.5 / 16)


def test_a_lingering_alert_is_no_false_alert_but_costs_minutes_precision_and_segments():
    frozen = covered([(10, 20), (24, 30), (50, 54), (70, 80)], TIME_S)
    alert = covered([(11, 36), (50, 58), (75.25, 80)], TIME_S)
    scores = score([Trial(TIME_S, alert * 1.0, alert, frozen)])
    assert (scores.episodes_found, scores.false_alerts) == (1, 0)
    assert scores.wrong_minutes_per_hour == pytest.approx(60 * 14 / 90)
    assert scores.precision == pytest.approx(23.75 / 37.75)
    assert scores.f1 == pytest.approx(2 * 23.75 / (37.75 + 30))
    assert scores.segment_f1 == pytest.approx(2 * 1 / (4 + 3))


def test_the_delay_is_measured_only_where_the_alert_was_off_before():
    frozen = covered([(10, 20), (24, 30), (50, 54)], TIME_S)
    alert = covered([(13, 36), (50, 58)], TIME_S)
    trial = Trial(TIME_S, alert * 1.0, alert, frozen)
    assert [outcome.delay_s for outcome in outcomes(trial)] == [3, None, 0]
    assert score([trial]).median_delay_s == 1.5


@given(st.integers(0, 999))
def test_the_areas_are_scikit_learns(seed):
    random = np.random.default_rng(seed)
    frozen = random.random(200) < 0.3
    scores = (frozen + random.normal(0, 1, 200)).round(1)
    assert auroc(scores, frozen) == pytest.approx(roc_auc_score(frozen, scores))
    assert average_precision(scores, frozen) == pytest.approx(
        average_precision_score(frozen, scores)
    )


def test_the_icc_punishes_a_constant_offset():
    truth = np.array([1.0, 2, 3, 4])
    assert icc(np.column_stack([truth, truth])) == pytest.approx(1)
    assert icc(np.column_stack([truth, truth + 1])) == pytest.approx(10 / 13)


def trial(frozen_s, alerts_s):
    alert = covered(alerts_s, TIME_S)
    return Trial(TIME_S, alert.astype(float), alert, covered(frozen_s, TIME_S))


def kinds(trial):
    return [outcome.kind for outcome in outcomes(trial)]


def test_only_an_episode_of_three_seconds_or_more_can_be_missed():
    assert kinds(trial([(10, 12.75)], [])) == []
    assert kinds(trial([(10, 13)], [])) == ["missed"]


@pytest.mark.parametrize(
    ("alert_s", "expected"),
    [((7, 8), ["false"]), ((7, 8.25), []), ((12.75, 14), []), ((13, 14), ["false"])],
)
def test_an_alert_is_false_over_two_seconds_from_any_frozen_decision(alert_s, expected):
    assert kinds(trial([(10, 11)], [alert_s])) == expected


def test_one_missing_decision_splits_an_episode():
    whole = trial([(10, 20)], [(10, 12)])
    assert kinds(whole) == ["found"]
    assert kinds(whole[TIME_S != 15]) == ["found", "missed"]


def test_the_shares_of_time_are_pooled_over_the_trials():
    scores = score([trial([(0, 30)], [(18, 48)]), trial([], [])])
    assert scores.sensitivity == pytest.approx(12 / 30)
    assert scores.specificity == pytest.approx(1 - 18 / 210)
    assert (scores.percent_frozen_labelled, scores.percent_frozen_detected) == (12.5, 12.5)


def test_the_icc_needs_three_trials():
    trials = [trial([(0, end_s)], [(0, end_s)]) for end_s in (10, 20, 30)]
    assert score(trials[:2]).percent_frozen_icc is None
    assert score(trials).percent_frozen_icc == pytest.approx(1)


def test_without_a_labelled_freeze_the_figures_about_freezes_are_unknown():
    scores = score([trial([], [])])
    assert scores.specificity == 1
    unknown = {scores.episodes_found, scores.median_delay_s, scores.sensitivity, scores.auroc}
    assert unknown == {None}
