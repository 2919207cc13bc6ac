from dataclasses import replace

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


def test_the_episodes_go_by_hindsight_and_the_alerts_by_what_was_known_at_the_time():
    rows = evidence(np.arange(12) / 4, [-9] * 3 + [9] * 6 + [-9] * 3)
    revised = np.array([-9] + [9] * 4 + [-9] * 7)
    rows = replace(rows, revised_log_odds={"learned": revised})[np.ones(12, bool)]
    assert rows.episodes_s(DetectorSettings()) == [(0.25, 1.25)]
    assert np.flatnonzero(rows.hindsight_trial(DetectorSettings()).alert).tolist() == [1, 2, 3, 4]
    assert np.flatnonzero(rows.trial(DetectorSettings()).alert).tolist() == [4, 5, 6, 7, 8]


def test_a_gap_of_over_half_a_second_ends_an_episode():
    assert evidence([0, 0.5, 1, 1.5, 2], 9).episodes_s(DetectorSettings()) == [(0, 2.25)]
    apart = evidence([0, 0.5, 1, 1.75, 2.25, 2.5], 9)
    assert apart.episodes_s(DetectorSettings()) == [(0, 1.25), (1.75, 2.75)]
