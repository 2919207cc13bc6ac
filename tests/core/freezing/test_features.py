"""On signals whose features can be worked out by hand. Gravity is along z."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.freezing.features import _BANDS, _filter_bank, features

TIME_S = np.arange(256) / 64
NOISE_FLOOR = 3e-4

# The columns of the features.
VERTICAL = slice(0, 25)
MAJOR = slice(25, 50)
MINOR = slice(50, 75)
BURSTS = slice(75, 79)
COHERENCE = slice(79, 104)
VERTICAL_RHYTHM = slice(104, 108)
HORIZONTAL_RHYTHM = slice(108, 112)
SKEWNESS = 112
SWINGS = slice(113, 117)
LIFT = 117

FREEZE_BAND = 24
"""3 to 8 Hz, over all four seconds."""


def tone(hz, amplitude=1.0, phase=0.0):
    return amplitude * np.sin(2 * np.pi * hz * TIME_S + phase)


def window(x=0.0, y=0.0, z=0.0):
    return np.column_stack(np.broadcast_arrays(x, y, 9.81 + z, TIME_S)[:3])


def row_of(**axes):
    return features(window(**axes)[None])[0]


def power(logarithms):
    return np.exp(logarithms) - NOISE_FLOOR


def test_a_still_phone_has_only_the_floors():
    row = row_of()
    assert row.shape == (118,)
    assert row.dtype == np.float32
    assert np.exp(row[:79]) == pytest.approx(3e-4, rel=1e-3)
    assert np.exp(row[SWINGS]) == pytest.approx(0.05, rel=1e-3)
    assert row[COHERENCE] == pytest.approx(0, abs=1e-4)


def test_a_signal_of_zeros_has_finite_features():
    assert np.isfinite(features(np.zeros((1, 256, 3)))).all()


def test_neither_the_phones_angle_nor_the_other_windows_matter():
    moving = window(*np.random.default_rng(0).normal(0, 1, (3, 256)))
    turned = [rotation.apply(moving) for rotation in Rotation.random(4, random_state=1)]
    together = features(np.array([*turned, window(z=tone(2))]))
    for row in together[:4]:
        assert row == pytest.approx(features(moving[None])[0], abs=2e-3)
    assert together[4] == pytest.approx(row_of(z=tone(2)), abs=2e-3)


def test_a_vertical_tone_gives_its_variance_to_its_own_band():
    row = row_of(z=tone(5, amplitude=2))
    assert power(row[VERTICAL])[FREEZE_BAND] == pytest.approx(2, rel=0.01)
    assert power(row[VERTICAL])[19:24] == pytest.approx(0, abs=0.01)
    assert power(row[MAJOR]) == pytest.approx(0, abs=1e-4)


def test_an_elliptical_sway_gives_the_power_along_each_of_its_axes():
    major = tone(5, amplitude=2)
    minor = tone(5, amplitude=1, phase=np.pi / 2)
    row = row_of(x=0.8 * major - 0.6 * minor, y=0.6 * major + 0.8 * minor)
    assert power(row[MAJOR])[FREEZE_BAND] == pytest.approx(2, rel=0.01)
    assert power(row[MINOR])[FREEZE_BAND] == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize("phase", [0, 1, np.pi / 2])
def test_sway_in_step_with_the_vertical_is_coherent_at_any_phase(phase):
    row = row_of(x=tone(5, 0.6, phase), y=tone(5, 1.7, phase), z=tone(5, 2))
    assert row[COHERENCE][FREEZE_BAND] == pytest.approx(1, abs=0.01)


def test_sway_at_another_frequency_or_as_faint_as_noise_is_less_coherent():
    assert row_of(x=tone(4), z=tone(7))[COHERENCE][FREEZE_BAND] == pytest.approx(0, abs=0.01)
    faint = tone(5, amplitude=np.sqrt(2 * NOISE_FLOOR))
    assert row_of(x=faint, z=faint)[COHERENCE][FREEZE_BAND] == pytest.approx(0.25, abs=0.01)


def test_bursts_are_the_last_quarter_seconds_power_and_the_last_seconds_peaks():
    newest = TIME_S >= 3.75
    lopsided = 2 * np.cos(2 * np.pi * 4 * TIME_S) + np.cos(2 * np.pi * 8 * TIME_S)
    row = row_of(
        x=np.where(newest, tone(4, 2), 0),
        y=np.where(newest, tone(8, 1), 0),
        z=np.where(newest, lopsided, 0) + np.where(TIME_S >= 3, 1, 0),
    )
    assert power(row[BURSTS]) == pytest.approx([2.5, 2.5, 9, lopsided.min() ** 2], rel=1e-3)


@pytest.mark.parametrize(("axis", "columns"), [("z", VERTICAL_RHYTHM), ("x", HORIZONTAL_RHYTHM)])
def test_a_stride_of_one_second_repeats_at_a_long_lag_of_one_second(axis, columns):
    short, long, worst, lag_s = row_of(**{axis: tone(1)})[columns]
    perfect = 64 / (64 + 0.2)
    assert short == pytest.approx(perfect * np.cos(2 * np.pi * 49 / 64), abs=1e-3)
    assert long == pytest.approx(perfect, abs=1e-3)
    assert worst == pytest.approx(-perfect, abs=1e-3)
    assert lag_s == pytest.approx(1, abs=1e-3)


def test_without_a_rhythm_the_lag_is_the_middle_of_those_tried():
    assert row_of()[VERTICAL_RHYTHM] == pytest.approx([0, 0, 0, 59.5 / 64], abs=1e-4)


def test_skewness_is_of_the_last_two_seconds_and_positive_for_sharp_peaks():
    peaked = 2 * np.cos(2 * np.pi * 2 * TIME_S) + np.cos(2 * np.pi * 4 * TIME_S)
    late = np.where(TIME_S >= 2, peaked, -peaked)
    assert row_of(z=late)[SKEWNESS] == pytest.approx(3 / 2.503**1.5, rel=1e-4)
    assert row_of(z=-late)[SKEWNESS] == pytest.approx(-3 / 2.503**1.5, rel=1e-4)


def test_a_steady_tilt_swings_further_from_each_earlier_second():
    row = row_of(x=0.4 * TIME_S)
    assert np.exp(row[SWINGS]) - 0.05 == pytest.approx([0.2, 1.2, 0.8, 0.4], rel=1e-3)


def test_lift_is_how_much_heavier_the_last_half_second_is_than_the_whole():
    row = row_of(z=np.where(TIME_S >= 3.5, 0.8, 0))
    assert row[LIFT] == pytest.approx(np.tanh(0.8 - 0.1), abs=1e-4)


def test_each_window_length_has_a_term_for_each_whole_number_of_cycles_in_a_band():
    bank = _filter_bank(_BANDS)
    assert bank.to_bands.sum(axis=0).tolist() == [
        *(1, 2, 4),
        *(1, 1, 2, 3, 4),
        *(1, 1, 1, 1, 1, 2, 2, 3, 3, 6, 10),
        *(2, 2, 2, 2, 3, 20),
    ]
    assert bank.to_terms.dtype == bank.to_bands.dtype == np.float32


def test_the_filters_ignore_gravity_keep_a_tones_variance_and_favour_the_newest_samples():
    bank = _filter_bank(_BANDS)

    def band_powers(signal):
        real, imaginary = (signal @ bank.to_terms).reshape(2, -1)
        return (real**2 + imaginary**2) @ bank.to_bands

    assert band_powers(np.full(256, 9.81)) == pytest.approx(0, abs=1e-8)
    assert band_powers(tone(5, 2))[FREEZE_BAND] == pytest.approx(2, rel=0.01)
    assert band_powers(tone(13, 2))[18] == pytest.approx(2, rel=0.01)
    older_half = band_powers(np.where(TIME_S < 2, tone(5), 0))
    newer_half = band_powers(np.where(TIME_S >= 2, tone(5), 0))
    assert older_half[:19] == pytest.approx(0)
    assert newer_half[FREEZE_BAND] > 3 * older_half[FREEZE_BAND]
