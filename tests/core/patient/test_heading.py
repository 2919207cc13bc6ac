import numpy as np
import pytest

from core.patient.heading import AngleBelief, no_heading_evidence
from core.patient.track_history import reportable_heading


def evidence_for(angle_deg: float, strength: float = 500.0) -> np.ndarray:
    return strength * np.cos(np.radians(np.arange(0, 360, 3) - angle_deg))


def belief_after(elapsed_s: float, evidence: np.ndarray, shift_deg: float = 0.0) -> AngleBelief:
    belief = AngleBelief(wander_deg=10, jumps_per_s=0)
    belief.update(elapsed_s, evidence, shift_deg)
    return belief


@pytest.mark.parametrize("angle_deg", [0, 90, 178, -178])
def test_the_estimate_follows_the_evidence_all_round_the_circle(angle_deg):
    estimate_deg, _ = belief_after(0.2, evidence_for(angle_deg)).estimate()
    assert estimate_deg == pytest.approx(angle_deg, abs=0.1)


def test_the_phones_yaw_is_taken_off_to_give_the_offset():
    estimate_deg, _ = belief_after(0.2, evidence_for(90), shift_deg=30).estimate()
    assert estimate_deg == pytest.approx(60, abs=0.1)


def test_between_front_and_back_it_picks_one_and_admits_the_doubt():
    either = np.maximum(evidence_for(30) + 1, evidence_for(-150))
    estimate_deg, sd_deg = belief_after(0.2, either).estimate()
    assert estimate_deg == pytest.approx(30, abs=0.1)
    assert sd_deg > 100


def test_without_evidence_the_variance_grows_in_proportion_to_time():
    belief = belief_after(0.2, evidence_for(0))
    _, before_deg = belief.estimate()
    belief.update(4.0, no_heading_evidence())
    _, after_deg = belief.estimate()
    assert after_deg**2 - before_deg**2 == pytest.approx(400, abs=0.1)


@pytest.mark.parametrize(("elapsed_s", "counted_s"), [(0.3, 0.3), (0.35, 0.35), (5.0, 0.35)])
def test_a_frame_after_a_long_gap_counts_for_only_a_moment(elapsed_s, counted_s):
    _, sd_deg = belief_after(elapsed_s, evidence_for(0, strength=500)).estimate()
    assert np.radians(sd_deg) == pytest.approx((500 * counted_s) ** -0.5, rel=0.005)


@pytest.mark.parametrize(("sd_deg", "expected"), [(74.9, (-90, 74.9)), (75.0, None)])
def test_a_heading_is_reported_only_with_a_spread_under_75_degrees(sd_deg, expected):
    assert reportable_heading(270, sd_deg) == expected
