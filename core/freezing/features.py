"""What the learned detector sees of the last four seconds. None of it depends on the phone's angle.

Acceleration is split along gravity. Each band gives its vertical power, the horizontal power along
its stronger and its weaker axis, and how much of the horizontal moves in step with the vertical.
"""

from itertools import pairwise

import numpy as np

from core.arrays import Array
from core.sensors.resampling import RATE_HZ

WINDOW_S = 4.0
_SAMPLES = round(WINDOW_S * RATE_HZ)
_FLOOR_M2_S4 = 3e-4
"""About the noise of a poor phone, which then looks like a good one."""
_BAND_EDGES_HZ = {
    0.5: (2, 4, 8, 16),
    1.0: (1, 2, 3, 5, 8, 12),
    2.0: (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 11, 16),
    4.0: (0.25, 0.75, 1.25, 1.75, 2.25, 3, 8),
}
"""For each window length in seconds."""
_STEP_LAGS = np.arange(20, 100)


def _analysis() -> tuple[Array, Array]:
    """A matrix from a window to tapered Fourier terms, and one from those terms to bands."""
    terms, bands, band = [], [], 0
    for length_s, edges_hz in _BAND_EDGES_HZ.items():
        count = round(length_s * RATE_HZ)
        # The taper peaks late, so that the newest samples count most.
        taper = np.sin(np.pi * ((np.arange(count) + 0.5) / count) ** 1.8) ** 0.8
        for low_hz, high_hz in pairwise(edges_hz):
            for hz in np.arange(np.ceil(low_hz * length_s), high_hz * length_s) / length_s:
                wave = taper * np.exp(-2j * np.pi * hz * np.arange(count) / RATE_HZ)
                wave -= taper * wave.sum() / taper.sum()  # blind to gravity
                terms.append(
                    np.pad(wave / np.sqrt(count * (taper**2).sum() / 2), (_SAMPLES - count, 0))
                )
                bands.append(band)
            band += 1
    waves = np.array(terms).T
    return np.hstack([waves.real, waves.imag]).astype(np.float32), np.eye(band, dtype=np.float32)[
        bands
    ]


_TO_TERMS, _TO_BANDS = _analysis()
POWER_FEATURES = 3 * _TO_BANDS.shape[1] + 4
"""The first this many features are logarithms of a power."""


def features(windows: Array) -> Array:
    """(n, features) from (n, 256, 3) regular samples. No row depends on the size of the batch."""
    windows = windows.astype(np.float32)
    axes = _axes(windows[:, -2 * RATE_HZ :].mean(axis=1))
    motion = axes @ (windows - windows.mean(axis=1, keepdims=True)).transpose(0, 2, 1)
    powers, coupling = _bands(motion)
    newest = motion[:, :, -RATE_HZ // 4 :]
    recent = motion[:, 0, -RATE_HZ:] - motion[:, 0, -RATE_HZ:].mean(axis=1, keepdims=True)
    bursts = [newest[:, 0].var(axis=1), newest[:, 1:].var(axis=2).sum(axis=1)]
    bursts += [recent.max(axis=1) ** 2, recent.min(axis=1) ** 2]
    logs = np.log(np.column_stack([*powers, *bursts]) + _FLOOR_M2_S4)
    return np.column_stack([logs, coupling, _rhythm(motion), _tilts(windows)]).astype(np.float32)


def _axes(gravity: Array) -> Array:
    """(n, 3, 3): rows are up, and any two level directions."""
    up = gravity / (np.linalg.norm(gravity, axis=1, keepdims=True) + 1e-9)
    level = np.eye(3, dtype=np.float32)[np.abs(up).argmin(axis=1)]
    level -= up * (level * up).sum(axis=1, keepdims=True)
    level /= np.linalg.norm(level, axis=1, keepdims=True)
    third = up[:, [1, 2, 0]] * level[:, [2, 0, 1]] - up[:, [2, 0, 1]] * level[:, [1, 2, 0]]
    return np.stack([up, level, third], axis=1)


def _bands(motion: Array) -> tuple[tuple[Array, Array, Array], Array]:
    terms = (motion @ _TO_TERMS).reshape(len(motion), 3, 2, -1)
    first, second = terms[:, [0, 1, 2, 1, 0, 0]], terms[:, [0, 1, 2, 2, 1, 2]]
    vv, xx, yy, xy, vx, vy = ((first * second).sum(axis=2) @ _TO_BANDS).transpose(1, 0, 2)
    crossed = terms[:, :1, 0] * terms[:, 1:, 1] - terms[:, :1, 1] * terms[:, 1:, 0]
    lagged = ((crossed @ _TO_BANDS) ** 2).sum(axis=1)
    middle, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    coupling = (vx**2 + vy**2 + lagged) / ((vv + _FLOOR_M2_S4) * (xx + yy + _FLOOR_M2_S4))
    return (vv, middle + spread, np.maximum(middle - spread, 0)), coupling


def _rhythm(motion: Array) -> Array:
    """How well the last second repeats an earlier one, and after how long; and its lopsidedness."""
    last = motion[:, :, -RATE_HZ:] - motion[:, :, -RATE_HZ:].mean(axis=2, keepdims=True)
    earlier = np.lib.stride_tricks.sliding_window_view(motion, RATE_HZ, axis=2)
    earlier = earlier[:, :, -_STEP_LAGS[-1] - 1 : -_STEP_LAGS[0]][:, :, ::-1]
    products = np.einsum("nals,nas->nal", earlier, last)
    energies = np.einsum("nals,nals->nal", earlier, earlier) + (last**2).sum(axis=2, keepdims=True)
    columns = []
    for axes in (slice(0, 1), slice(1, 3)):
        likeness = 2 * products[:, axes].sum(axis=1) / (energies[:, axes].sum(axis=1) + 0.2)
        weights = np.exp(8 * likeness)
        lag_s = (weights * _STEP_LAGS).sum(axis=1) / weights.sum(axis=1) / RATE_HZ
        columns += [
            likeness[:, :30].max(axis=1),
            likeness[:, 30:].max(axis=1),
            likeness.min(axis=1),
            lag_s,
        ]
    vertical = motion[:, 0, -2 * RATE_HZ :]
    power = (vertical**2).mean(axis=1) + 10 * _FLOOR_M2_S4
    return np.column_stack([*columns, (vertical**2 * vertical).mean(axis=1) / power**1.5])


def _tilts(windows: Array) -> Array:
    """How far gravity has swung in the phone's axes, over half a second to three."""
    halves = windows.reshape(len(windows), 8, -1, 3).mean(axis=2)
    seconds = (halves[:, 0::2] + halves[:, 1::2]) / 2
    swings = [halves[:, -1] - halves[:, -2], *(seconds[:, -1] - seconds[:, i] for i in range(3))]
    lift = np.linalg.norm(halves[:, -1], axis=1) - np.linalg.norm(seconds, axis=2).mean(axis=1)
    return np.column_stack(
        [*(np.log(np.linalg.norm(s, axis=1) + 0.05) for s in swings), np.tanh(lift)]
    )
