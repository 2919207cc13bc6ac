import numpy as np
import pytest

from core.annotation.evidence import Evidence
from core.freezing.detector import DetectorSettings


def evidence(time_s, log_odds, context_log_odds=0.0):
    time_s, log_odds, context, ones = np.broadcast_arrays(time_s, log_odds, context_log_odds, 1.0)
    return Evidence(time_s, ones > 0, {"learned": log_odds}, ones, ones, context)


def test_the_context_is_added_to_the_detectors_log_odds():
    probability = evidence([0, 0.25], 2.0, [-2, np.log(3) - 2]).probability(DetectorSettings())
    assert probability == pytest.approx([0.5, 0.75])


def test_the_alert_outlasts_the_episode_as_it_does_live():
    rows = evidence(np.arange(8) / 4, [-9, 9, 9, -9, -9, -9, -9, -9])
    assert rows.episodes_s(DetectorSettings()) == [(0.25, 0.5)]
    assert np.flatnonzero(rows.trial(DetectorSettings()).alert).tolist() == [1, 2, 3, 4, 5]


def test_a_gap_of_over_half_a_second_ends_an_episode():
    assert evidence([0, 0.25, 0.75, 1], 9).episodes_s(DetectorSettings()) == [(0, 1)]
    assert evidence([0, 0.25, 1, 1.25], 9).episodes_s(DetectorSettings()) == [(0, 0.25), (1, 1.25)]
