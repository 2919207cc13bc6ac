import numpy as np
import pytest

from core.annotation.evidence import Evidence
from core.annotation.tuning import tune
from core.errors import InputError
from core.freezing.detector import DetectorSettings

TIME_S = np.arange(0, 120, 0.25)
FROZEN = TIME_S % 20 > 12
SHIPPED = DetectorSettings()


def evidence(frozen, frozen_log_odds=5.0, frozen_index=9.0):
    """Outside the freezes, both detectors are sure that there is none."""
    index = np.where(frozen, frozen_index, 0.3)
    raw_log_odds = {
        "learned": np.where(frozen, frozen_log_odds, -6),
        "moore_bachlin": np.log(index / 2.5),
    }
    power_m2_s4 = np.full(len(TIME_S), 0.5)
    return Evidence(TIME_S, frozen, raw_log_odds, index, power_m2_s4, np.zeros(len(TIME_S)))


def test_freezes_too_faint_for_the_shipped_settings_are_found_after_tuning():
    tuning = tune([evidence(FROZEN, frozen_log_odds=-2.5, frozen_index=0.9)], SHIPPED)
    for comparison in tuning.comparisons.values():
        assert comparison.before.sensitivity == 0
        assert comparison.after.sensitivity > 0.8
    assert 0.3 < tuning.settings.moore_bachlin.freeze_threshold < 0.9
    assert tuning.settings.adaptation != SHIPPED.adaptation


def test_a_fit_that_does_no_better_is_not_kept():
    assert tune([evidence(FROZEN)], SHIPPED).settings == SHIPPED


def test_a_fit_is_judged_only_on_decisions_that_it_did_not_see():
    all_in_one_fold = evidence(TIME_S < 15, frozen_log_odds=-2.5, frozen_index=0.9)
    assert tune([all_in_one_fold], SHIPPED).settings == SHIPPED


@pytest.mark.parametrize("end_s", [7.75, 112.25])
def test_tuning_is_refused_with_under_eight_seconds_of_either_kind(end_s):
    with pytest.raises(InputError, match="at least 8 s of each"):
        tune([evidence(end_s > TIME_S)], SHIPPED)


@pytest.mark.parametrize("end_s", [8, 112])
def test_eight_seconds_are_enough(end_s):
    tuning = tune([evidence(end_s > TIME_S)], SHIPPED)
    assert tuning.comparisons["learned"].before.episodes_found == 1
