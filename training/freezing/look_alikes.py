"""Made-up movement that shakes the waist and is no freeze. No public recording has enough of it.

Each kind gives (n, 3) accelerations in m/s² without gravity, with z up.
"""

from dataclasses import replace

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

from benchmarks.waist import Signal
from core.sensors.phone import GRAVITY_M_S2
from core.sensors.resampling import RATE_HZ

_STILL_NOISE_M_S2 = 0.015
_FADE_IN_S = 1.0


def tremor(count, random):
    """A steady shake, as of rest tremor or a machine, that may wax and wane."""
    drift = random.uniform(0, 0.06) * _wander(count, 0.3, random)
    frequency_hz = random.uniform(3.3, 8) * (1 + drift)
    phase = 2 * np.pi * np.cumsum(frequency_hz) / RATE_HZ
    sizes = {1: 1.0, 2: random.uniform(0, 0.5), 3: random.uniform(0, 0.2)}
    waves = sum(
        size * random.normal(0, 1, 3) * np.sin(harmonic * phase[:, None] + random.uniform(0, 7, 3))
        for harmonic, size in sizes.items()
    )
    return waves * _envelope(count, 0.2, random.uniform(0, 0.6), random) * _size(0.08, 2.5, random)


def dyskinesia(count, random):
    """Writhing and jerking, without a rhythm."""
    writhing = _band(count, 0.3, random.uniform(1.5, 4), random) * (1, 1, 0.5)
    jerks = _band(count, 3, 10, random) * random.uniform(0, 0.5)
    return (writhing + jerks) * _envelope(count, 0.4, 0.5, random) * _size(0.2, 1.5, random)


def vibration(count, random):
    """A ride: the suspension, the seat and the road, with bumps, braking and bends."""
    low_hz = random.uniform(1.2, 6)
    shaking = _band(count, low_hz, low_hz * random.uniform(1.3, 6), random)
    for band_hz in ((0.8, 2.2), (7, 20), (1, 15)):
        shaking += random.choice([0, random.random()]) * _band(count, *band_hz, random)
    level_share = random.uniform(0.3, 1.2)
    roughness = _envelope(count, 0.5, random.choice([0, random.uniform(0, 0.6)]), random)
    driving = _band(count, 0.02, 0.2, random) * (1, 1, 0) * random.choice([0, random.random()])
    return shaking * (level_share, level_share, 1) * roughness * _size(0.12, 2.5, random) + driving


def handwork(count, random):
    """Dressing, washing or wiping: bursts of the arms' movement, felt mostly sideways."""
    low_hz = random.uniform(1, 4)
    arms = _band(count, low_hz, low_hz * random.uniform(1.3, 3.5), random)
    clothes = _band(count, 4, 20, random) * _envelope(count, 1.5, 0.8, random) * random.random() / 2
    sway = _band(count, 0.3, 1.5, random) * random.uniform(0, 1)
    shares = (1, random.uniform(0.4, 1), random.uniform(0.2, 0.8))
    bursts = _envelope(count, random.uniform(0.15, 0.7), random.uniform(0.3, 0.8), random)
    return (arms + clothes + sway) * shares * bursts * _size(0.08, 0.9, random)


def on_a_body(movement, pause_s, random):
    """A signal of standing or sitting, in which the movement begins after `pause_s`."""
    movement = np.vstack([np.zeros((round(pause_s * RATE_HZ), 3)), movement])
    count = len(movement)
    time_s = np.arange(count) / RATE_HZ
    strength = ((time_s - pause_s) / _FADE_IN_S).clip(0, 1)[:, None]
    swaying_rad = _band(count, 0.03, random.uniform(0.1, 0.5), random) * _size(0.003, 0.1, random)
    settled = np.minimum(time_s / random.uniform(1, 4), 1)[:, None]
    leaning_rad = settled * random.normal(0, random.choice([0.03, 0.1, 0.3]), 3)
    tilt = Rotation.from_rotvec((settled * swaying_rad + leaning_rad) * (1, 1, 0))
    acc = tilt.apply(movement * strength + (0, 0, GRAVITY_M_S2))
    return Signal.without_freezing(time_s, acc + random.normal(0, _STILL_NOISE_M_S2, acc.shape))


def reworked(chore, random):
    """A real movement that is not gait, at another speed and size, and perhaps backwards."""
    speed = np.exp(random.uniform(-0.3, 0.9))
    chore = replace(chore, time_s=chore.time_s / speed).resampled(RATE_HZ)
    slow = signal.sosfiltfilt(signal.butter(2, 0.4, fs=RATE_HZ, output="sos"), chore.acc, axis=0)
    movement = Rotation.random(rng=random).apply(chore.acc - slow)
    movement *= _size(0.15, 1.0, random) / (movement.std() + _STILL_NOISE_M_S2)
    return movement[:: random.choice([1, -1])]


def _size(smallest, largest, random):
    return np.exp(random.uniform(np.log(smallest), np.log(largest)))


def _band(count, low_hz, high_hz, random):
    """Noise between two frequencies, with a standard deviation of 1 on each axis."""
    length = max(count, 60 * RATE_HZ)
    frequency_hz = np.fft.rfftfreq(length, 1 / RATE_HZ)[1:, None]
    gain = 1 / np.sqrt((1 + (low_hz / frequency_hz) ** 6) * (1 + (frequency_hz / high_hz) ** 6))
    terms = np.fft.rfft(random.normal(0, 1, (length, 3)), axis=0)
    terms[0] = 0
    terms[1:] *= gain
    noise = np.fft.irfft(terms, length, axis=0)
    return (noise / noise.std(axis=0))[:count]


def _wander(count, below_hz, random):
    return _band(count, below_hz / 10, below_hz, random)[:, 0]


def _envelope(count, below_hz, depth, random):
    return np.exp(depth * _wander(count, below_hz, random) - depth**2 / 2)[:, None]
