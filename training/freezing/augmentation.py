"""The same movement, as another person with another phone would have given it."""

from dataclasses import replace

import numpy as np
from scipy import signal

_GRAVITY_BELOW_HZ = 0.3
"""What is slower than this is gravity, which augmentation leaves alone."""
_RATES_HZ = (20, 30, 50, 60, 60, 100, 100)
"""A copy's sample rate is drawn from these. A repeated one is drawn twice as often."""
_ROUNDED_SHARE = 0.4
"""This share of the copies are rounded to 0.1 m/s², as browsers do."""
_KNOCK_EVERY_S = 90
"""The mean time between knocks in a copy."""
_WORKING_RATE_HZ = 128


def as_another_phone(original, random):
    """Another pace, vigour, mounting and sensor. The features are blind to rotation."""
    copy = original.resampled(_WORKING_RATE_HZ)
    stretch = np.exp(random.normal(0, 0.1))
    time_s = (copy.time_s - copy.time_s[0]) * stretch + random.uniform(0, 0.25)
    copy = replace(copy, time_s=time_s, acc=_with_another_movement(copy.acc, random))
    copy = copy.resampled(random.choice(_RATES_HZ))
    acc = copy.acc + random.normal(0, random.uniform(0, 0.04), copy.acc.shape)
    if random.random() < _ROUNDED_SHARE:
        acc = acc.round(1)
    return _knocked(replace(copy, acc=acc), random)


def _with_another_movement(acc, random):
    """Scales the fast part of the movement, mixes the axes a little, and scales the whole."""
    gravity = _low_pass(acc, _GRAVITY_BELOW_HZ)
    slow = _low_pass(acc, random.uniform(3, 8))
    fast_gain = np.exp(random.normal(0, 0.3))
    mixing = np.eye(3) + random.normal(0, 0.12, (3, 3))
    gain = np.exp(random.normal(0, 0.2))
    movement = slow - gravity + (acc - slow) * fast_gain
    return gravity + movement @ mixing * gain


def _low_pass(acc, cutoff_hz):
    sections = signal.butter(2, cutoff_hz, fs=_WORKING_RATE_HZ, output="sos")
    return signal.sosfiltfilt(sections, acc, axis=0)


def _knocked(copy, random):
    """Now and then a phone is tapped or bumped, which is no freeze and ends none."""
    acc = copy.acc.copy()
    for row in random.integers(len(acc), size=random.poisson(copy.length_s / _KNOCK_EVERY_S)):
        samples = random.integers(1, 3)
        size_m_s2 = random.uniform(2, 20)
        acc[row : row + samples] += random.normal(0, size_m_s2, 3)
    return replace(copy, acc=acc)
