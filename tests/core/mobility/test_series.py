"""Runs, gaps and peaks in short series."""

import numpy as np
import pytest

from core.mobility.series import interpolate_peaks, split_at_gaps, true_runs


def test_runs_of_true_are_found_up_to_both_ends():
    assert true_runs(np.array([True, True, False, True])) == [slice(0, 2), slice(3, 4)]


def test_a_series_is_cut_only_at_gaps_above_the_limit():
    parts = split_at_gaps(np.arange(4), np.array([0, 2, 5, 6]), max_gap=2)
    assert [part.tolist() for part in parts] == [[0, 1], [2, 3]]


def test_the_top_of_a_parabola_is_found_between_its_samples():
    values = -0.01 * (np.arange(6) - 2.3) ** 2
    assert interpolate_peaks(values, np.array([2])) == pytest.approx([2.3])


def test_a_flat_peak_stays_where_it_is():
    assert interpolate_peaks(np.ones(3), np.array([1])) == [1]
