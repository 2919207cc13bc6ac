"""What each shipped detector makes of its settings, and how it fits them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError
from scipy.special import expit, logit

from core.freezing.detector import (
    Adaptation,
    Detector,
    DetectorSettings,
    LabelledDecisions,
    PhoneWindow,
    probability_of,
    start_detectors,
)
from core.freezing.episodes import AlertRule
from core.freezing.features import features
from core.freezing.freeze_index import FreezeIndex, MooreBachlinSettings, freeze_index
from core.freezing.gait_memory import GaitMemory
from core.freezing.learned import LearnedDetector, model_alert_rule
from core.freezing.moore_bachlin import MooreBachlinDetector
from core.freezing.network import FreezeNetwork
from core.models import load_model
from tests.signals import vertical

SHIPPED = DetectorSettings()
NEUTRAL_POWER = math.exp(-1) - 0.01
"""With an index of 2, it leaves an adaptation's weights nothing to weigh."""


def decisions(frozen, raw=0.0, index=2.0, power=NEUTRAL_POWER, context=0.0):
    return LabelledDecisions(
        *np.broadcast_arrays(np.array(frozen, bool), raw, index, power, context)
    )


def tones(*hz_and_amplitudes):
    return vertical(np.arange(256) / 64, *hz_and_amplitudes).acc_m_s2


def trembling_window():
    acc_m_s2 = tones((1.6, 0.5), (6, 1))
    rows = features(acc_m_s2[None])
    memories = GaitMemory().push(acc_m_s2[None], rows)
    return PhoneWindow(4.0, acc_m_s2, rows[0], freeze_index(acc_m_s2), memories[0])


def test_log_odds_become_a_probability_without_overflow():
    assert probability_of(math.log(3)) == pytest.approx(0.75)
    assert [probability_of(value) for value in (-math.inf, -1e6, 0, 1e6)] == [0, 0, 0.5, 1]


def test_the_sensitivity_is_from_zero_to_one():
    assert [DetectorSettings(sensitivity=value).sensitivity for value in (0, 1)] == [0, 1]
    for value in (-0.01, 1.01):
        with pytest.raises(ValueError, match=r"^the sensitivity is from 0 to 1$"):
            DetectorSettings(sensitivity=value)


def test_a_stored_method_must_name_a_detector():
    stored = TypeAdapter(DetectorSettings)
    assert stored.validate_python({"method": "moore_bachlin"}).method == "moore_bachlin"
    with pytest.raises(ValidationError, match=", Input should be 'learned' or 'moore_bachlin' "):
        stored.validate_python({"method": "typo"})


def test_only_the_fitted_fields_are_taken_from_a_tuning():
    fitted = {"moore_bachlin": MooreBachlinSettings(4, 0.1), "adaptation": Adaptation(shift=1)}
    tuned = DetectorSettings("moore_bachlin", sensitivity=0.9, **fitted)
    assert SHIPPED.with_tuning_from(tuned) == DetectorSettings(**fitted)


def test_by_default_a_detector_has_no_settings_to_apply_or_fit():
    rows = decisions([True, False], raw=np.array([1.5, -2]))
    assert Detector.all_log_odds(rows, SHIPPED).tolist() == [1.5, -2]
    assert Detector.fit(rows, SHIPPED) == SHIPPED


def test_the_freeze_index_is_the_ratio_of_two_bands_over_the_last_two_and_a_half_seconds():
    acc_m_s2 = tones((0.4, 3), (0.8, 0.3), (2.8, 0.4), (3.2, 0.6), (8, 0.8), (8.4, 3))
    acc_m_s2[:96] = 0
    index = freeze_index(acc_m_s2)
    assert (index.index, index.band_power_m2_s4) == pytest.approx((4, 0.625))
    assert freeze_index(np.zeros((256, 3))) == FreezeIndex(0, 0)


@pytest.mark.parametrize(
    ("index", "power", "log_odds"),
    [
        (2.5, 0.031, 0),
        (5, 0.031, math.log(2)),
        (0.5, 0.031, -math.log(5)),
        (5, 0.03, -math.inf),
        (0, 1, -math.inf),
    ],
)
def test_moore_bachlin_needs_both_the_index_and_the_power(index, power, log_odds):
    found = MooreBachlinDetector.log_odds(9, FreezeIndex(index, power), SHIPPED)
    assert found == pytest.approx(log_odds)


def test_moore_bachlin_is_scored_at_the_chosen_thresholds():
    rows = decisions([True, True], index=8.0, power=np.array([0.6, 0.4]))
    settings = DetectorSettings(moore_bachlin=MooreBachlinSettings(8, 0.5))
    assert MooreBachlinDetector.all_log_odds(rows, settings).tolist() == [0, -math.inf]


def test_moore_bachlins_thresholds_must_make_sense():
    assert MooreBachlinSettings(0.1, 0).power_threshold_m2_s4 == 0
    for thresholds in ((0, 0.03), (2.5, -0.01)):
        with pytest.raises(ValueError, match=r"^the freeze threshold must be above zero.*below$"):
            MooreBachlinSettings(*thresholds)


def test_moore_bachlin_alerts_after_half_a_second_and_releases_after_one():
    assert DetectorSettings("moore_bachlin").alert_rule() == AlertRule(0.5, 0.5, 0.5, 1)


@pytest.mark.parametrize(
    ("rows", "thresholds"),
    [
        (decisions([True, False], index=np.array([5, 2])), (2.5, 0.03)),
        (decisions([True, False], index=np.array([4.5, 4])), (4, 0.003)),
        (decisions([True, False], index=9, power=np.array([0.15, 0.1])), (0.5, 0.1)),
        (decisions([True, False], index=1.8, context=np.array([0, -0.5])), (1.5, 0.003)),
        (decisions([True, False, False, False], index=np.array([1.2, 0.9, 3, 3])), (1, 0.003)),
    ],
)
def test_moore_bachlin_is_fitted_to_the_first_thresholds_that_separate_best(rows, thresholds):
    fitted = MooreBachlinDetector.fit(rows, SHIPPED)
    assert fitted == DetectorSettings(moore_bachlin=MooreBachlinSettings(*thresholds))


def test_each_detector_reads_a_window_in_its_own_way():
    window = trembling_window()
    detectors = start_detectors()
    raw = {method: detector.step(window) for method, detector in detectors.items()}
    by_lag = FreezeNetwork().step(np.concatenate([window.features, window.memory]))
    now, *earlier = np.polyval(load_model("freezing")["calibration"], by_lag)
    assert raw == pytest.approx({"learned": now, "moore_bachlin": math.log(4 / 2.5)})
    expected = dict(zip((2, 4, 8, 16), earlier, strict=True))
    assert detectors["learned"].second_thoughts() == pytest.approx(expected)
    assert detectors["moore_bachlin"].second_thoughts() == {}


@pytest.mark.parametrize(
    ("sensitivity", "on", "off"), [(0, 3.5, 1.5), (0.5, 1, -1), (1, -1.5, -3.5)]
)
def test_a_higher_sensitivity_lowers_both_learned_thresholds(sensitivity, on, off):
    rule = model_alert_rule({"alert": np.array([1, -1, 0.25, 2])}, sensitivity)
    assert logit([rule.on_above, rule.off_below]) == pytest.approx([on, off])
    assert (rule.onset_s, rule.release_s) == (0.25, 2)


def test_the_learned_detector_alerts_on_the_second_decision_and_releases_on_the_first():
    rule = SHIPPED.alert_rule()
    assert (rule.onset_s, rule.release_s) == (0.25, 0.25)
    assert DetectorSettings(sensitivity=0.6).alert_rule().on_above < rule.on_above


@pytest.mark.parametrize(
    ("index", "power", "correction"),
    [
        (2, NEUTRAL_POWER, 0),
        (2, 0.99, 0.25),
        (49, NEUTRAL_POWER, 0.5 * math.log(24.5)),
        (500, NEUTRAL_POWER, 0.5 * math.log(25)),
        (0.06, NEUTRAL_POWER, 0.5 * math.log(0.03)),
        (0, NEUTRAL_POWER, 0.5 * math.log(0.025)),
    ],
)
def test_an_adaptation_gives_the_same_log_odds_live_and_in_scoring(index, power, correction):
    settings = DetectorSettings(adaptation=Adaptation(gain=2, shift=-1, weights=(0.5, 0.25)))
    live = LearnedDetector.log_odds(3, FreezeIndex(index, power), settings)
    (scored,) = LearnedDetector.all_log_odds(decisions([True], 3, index, power), settings)
    assert [live, scored] == pytest.approx([5 + correction] * 2)


def test_many_labels_recover_the_adaptation_that_made_them():
    random = np.random.default_rng(0)
    raw, log_index, log_power, context = random.normal(0, 1, (4, 20_000))
    log_odds = 1.5 * raw - 1 + 0.5 * log_index - 0.3 * log_power + context
    frozen = random.random(20_000) < expit(log_odds)
    rows = decisions(frozen, raw, 2 * np.exp(log_index), np.exp(log_power - 1), context)
    fitted = LearnedDetector.fit(rows, SHIPPED).adaptation
    found = [fitted.gain, fitted.shift, *fitted.weights]
    assert found == pytest.approx([1.5, -1, 0.5, -0.3], abs=0.07)


def test_a_few_labels_move_the_adaptation_only_a_little():
    fitted = LearnedDetector.fit(decisions([True] * 4), SHIPPED)
    # The likelihood's slope, 4 × (1 − expit(shift)), balances the prior's, 6 × shift.
    assert fitted == replace(SHIPPED, adaptation=Adaptation(shift=0.286))


def test_a_masked_freeze_pulls_no_harder_than_any_other_that_was_missed():
    fitted = LearnedDetector.fit(decisions([True] * 3, context=-math.inf), SHIPPED)
    assert fitted.adaptation == Adaptation(shift=0.5)
