import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score, roc_auc_score

from core.annotation.evidence import Evidence
from core.annotation.labels import covered
from core.annotation.scoring import Trial, auroc, average_precision, icc, score
from core.annotation.tuning import tune
from core.errors import InputError
from core.freezing.detector import DetectorSettings

TIME_S = np.arange(0, 120, 0.25)


def test_episodes_and_false_alerts_are_counted_by_the_stated_rules():
    frozen = covered([(10, 20), (30, 32), (50, 54)], TIME_S)
    alert = covered([(11.5, 13), (15, 16), (33.5, 35), (56.25, 58), (90, 91)], TIME_S)
    scores = score([Trial(TIME_S, alert * 1.0, alert, frozen)])
    assert (scores.episodes, scores.episodes_found, scores.median_delay_s) == (2, 0.5, 1.5)
    assert scores.false_alerts == 2
    assert scores.false_alerts_per_hour == pytest.approx(2 * 3600 / 104)
    assert scores.sensitivity == pytest.approx(2.5 / 16)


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


def evidence(frozen, odds, index):
    same = np.ones(len(TIME_S))
    raw_log_odds = {"learned": odds, "moore_bachlin": np.log(index / 2.5)}
    return Evidence(TIME_S, frozen, raw_log_odds, index, 0.5 * same, 0 * same)


def test_tuning_keeps_what_does_better_on_unseen_data_and_nothing_else():
    frozen = TIME_S % 20 > 12
    faint = evidence(frozen, np.where(frozen, -2.5, -6), np.where(frozen, 0.9, 0.3))
    tuning = tune([faint], DetectorSettings())
    assert all(pair.after.sensitivity > 0.8 for pair in tuning.comparisons.values())
    assert 0.3 < tuning.settings.moore_bachlin.freeze_threshold < 0.9
    assert tuning.comparisons["learned"].before.sensitivity == 0
    clear = evidence(frozen, np.where(frozen, 5.0, -6), np.where(frozen, 9, 0.3))
    assert tune([clear], DetectorSettings()).settings == DetectorSettings()
    with pytest.raises(InputError, match="0 s are frozen"):
        tune([evidence(frozen & False, 0 * TIME_S, 1 + 0 * TIME_S)], DetectorSettings())
