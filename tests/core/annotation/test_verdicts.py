from dataclasses import replace

import numpy as np
import pytest

from core.annotation.evidence import Evidence
from core.annotation.labels import TYPE, Label, LabelSet, Origin, covered, freezes_of
from core.annotation.verdicts import Rated, tune_to_ratings
from core.errors import InputError
from core.freezing.detector import Adaptation, DetectorSettings, Verdict
from core.freezing.learned import level_from_verdicts

SHIPPED = DetectorSettings()
SUGGESTED_S = [(start_s, start_s + 4) for start_s in range(10, 130, 10)]
MODEL = {"verdict": np.array([2.0, 0.0])}


def rated(real, false, origin=Origin.ACCEPTED):
    """Twelve suggestions of middling strength, of which the first are accepted or rejected."""
    labels = tuple(Label(*span_s, TYPE, "Freezing", origin) for span_s in SUGGESTED_S[:real])
    time_s = np.arange(0, 140, 0.25)
    raw = np.where(covered(SUGGESTED_S, time_s), 0.0, -6.0)
    ones = np.ones(len(time_s))
    by_method = {"learned": raw, "moore_bachlin": raw}
    evidence = Evidence(
        time_s, covered(freezes_of(labels), time_s), by_method, ones, ones, 0 * ones
    )
    return Rated(evidence, LabelSet("A", labels, rejected=tuple(SUGGESTED_S[real : real + false])))


def shift_after(*recordings, settings=SHIPPED):
    return tune_to_ratings(recordings, settings).settings.adaptation.shift


def test_the_level_is_the_likeliest_and_grows_surer_with_more_verdicts():
    def level(real, false, log_odds=0.0):
        verdicts = [Verdict(True, log_odds)] * real + [Verdict(False, log_odds)] * false
        return level_from_verdicts(MODEL, verdicts)

    assert level(5, 5) == level(0, 0) == 0
    assert (level(0, 10), level(0, 30), level(10, 0)) == pytest.approx((-1, -1.7, 1))
    assert level(10, 0, log_odds=4) == 0


def test_false_verdicts_lower_the_detector_and_real_ones_raise_it():
    assert shift_after(rated(0, 6)) < shift_after(rated(3, 3)) < 0 < shift_after(rated(8, 0))
    assert shift_after(rated(0, 6), rated(0, 6)) < shift_after(rated(0, 6))


def test_tuning_twice_from_the_same_verdicts_changes_nothing_more():
    once = tune_to_ratings([rated(8, 0)], SHIPPED)
    assert (once.verdicts, once.is_changed("learned", SHIPPED)) == (8, True)
    assert not once.is_changed("moore_bachlin", SHIPPED)
    assert tune_to_ratings([rated(8, 0)], once.settings).settings == once.settings
    other = replace(SHIPPED, adaptation=Adaptation(2, 0.5))
    assert tune_to_ratings([rated(8, 0)], other).settings == once.settings


@pytest.mark.parametrize(
    ("recording", "has_only_verdicts"),
    [
        (rated(6, 5), True),
        (rated(6, 6), False),
        (rated(0, 12), True),
        (rated(6, 0, Origin.ADJUSTED), True),
        (rated(6, 0, Origin.BLIND), False),
        (rated(0, 0), False),
    ],
)
def test_unreviewed_time_is_unknown_unless_the_rater_went_through_it_all(
    recording, has_only_verdicts
):
    assert recording.has_only_verdicts(SHIPPED) == has_only_verdicts


def test_beside_full_labels_only_the_reviewed_stretches_count():
    assert len(rated(2, 3).reviewed_part().time_s) == 5 * 16
    tuning = tune_to_ratings([rated(12, 0, Origin.BLIND), rated(2, 0)], SHIPPED)
    assert tuning.verdicts == 0 and tuning.comparisons["learned"].before.episodes == 14
    assert tuning.comparisons["learned"].before.false_alerts == 0


def test_fewer_than_five_verdicts_are_refused():
    with pytest.raises(InputError, match=r"only 4 of .* Accept or reject at least 5"):
        shift_after(rated(2, 2))
    assert tune_to_ratings([rated(2, 3)], SHIPPED).verdicts == 5
