import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.freezing.features import features
from core.freezing.gait_memory import GaitMemory

STEPPING, RISE, STEPS_IN_10_S, RISE_IN_10_S, DESCENT_IN_10_S, SURENESS = 0, 1, 3, 6, 9, 11
LEAN, FORWARD_LEAN, SIDEWAYS_LEAN = 12, 13, 14


def walking(for_s, size=1.0, steps_hz=1.8):
    """Towards +x with z up. The trunk speeds up as it comes down."""
    phase = 2 * np.pi * steps_hz * np.arange(64 * for_s) / 64
    swing = np.column_stack([0.7 * np.cos(phase), 0.4 * np.sin(phase / 2), np.sin(phase)])
    return size * swing + (0, 0, 9.81)


def still(for_s, **lean_deg):
    tilt = Rotation.from_euler("".join(lean_deg) or "x", [*lean_deg.values()] or [0], degrees=True)
    return np.tile(tilt.inv().apply([0, 0, 9.81]), (64 * for_s, 1))


def moving_up(by_m):
    acc = still(2)
    acc[:, 2] += by_m / 2 * (np.pi / 2) ** 2 * np.cos(np.pi * np.arange(128) / 128)
    return acc


def windows_of(*parts):
    acc = np.vstack(parts)
    return np.array([acc[end - 256 : end] for end in range(256, len(acc) + 1, 16)])


def remembered(*parts, memory=None):
    windows = windows_of(*parts)
    return (memory or GaitMemory()).push(windows, features(windows))


@pytest.mark.parametrize(
    ("signal", "stepping"),
    [(walking(6), 1), (walking(6, size=0.1), 0), (walking(6, steps_hz=5.5), 0), (still(6), 0)],
)
def test_steps_are_a_strong_rhythm_at_a_walking_pace(signal, stepping):
    assert remembered(signal)[-1, STEPPING] == pytest.approx(stepping, abs=0.02)


def test_steps_fade_from_memory_and_a_gap_wipes_them_but_not_the_bodys_axes():
    memory = GaitMemory()
    last = remembered(walking(10), still(11), memory=memory)[-1]
    assert last[STEPS_IN_10_S] == pytest.approx(np.exp(-1), abs=0.05)
    memory.forget_recent()
    last = remembered(still(4), memory=memory)[-1]
    assert (last[STEPS_IN_10_S], last[SURENESS]) == (0, 1)


@pytest.mark.parametrize(("by_m", "column"), [(0.2, RISE_IN_10_S), (-0.2, DESCENT_IN_10_S)])
def test_rising_and_sitting_down_are_measured_and_remembered(by_m, column):
    rows = remembered(still(4), moving_up(by_m), still(4))
    assert np.arctanh(rows[np.abs(rows[:, RISE]).argmax(), RISE]) / 4 == pytest.approx(
        by_m, abs=0.02
    )
    assert rows[-1, column] == pytest.approx(0.8 * np.exp(-0.3), abs=0.1)


def test_a_lean_is_known_only_after_walking_and_then_in_the_bodys_own_directions():
    assert not remembered(still(4), still(4, y=20))[-1, SURENESS:].any()
    size = np.tanh(np.radians(20) / 0.5)
    for lean, expected in (
        ({"y": 20}, (1, 1, 0)),
        ({"y": -20}, (1, -1, 0)),
        ({"x": 20}, (1, 0, 1)),
    ):
        last = remembered(walking(30), still(4), still(4, **lean))[-1]
        assert last[LEAN : SIDEWAYS_LEAN + 1] == pytest.approx(size * np.array(expected), abs=0.05)


def test_it_depends_neither_on_the_phones_angle_nor_on_the_batches():
    acc = np.vstack([still(4), moving_up(0.3), walking(8), still(4, y=10)])
    acc += np.random.default_rng(0).normal(0, 0.05, acc.shape)
    whole = remembered(acc)
    assert remembered(Rotation.random(rng=1).apply(acc)) == pytest.approx(whole, abs=0.01)
    memory = GaitMemory()
    singly = [memory.push(window[None], features(window[None])) for window in windows_of(acc)]
    assert np.array_equal(np.vstack(singly), whole)
