"""Accelerations whose spectra are known exactly."""

import numpy as np

from core.freezing.detector import DetectorSettings
from core.sensors.phone import Samples

REFERENCE = DetectorSettings("moore_bachlin")
"""Pure tones mean something to it, and little to a detector that learned from patients."""


def vertical(time_s, *tones):
    """Gravity along z, plus a sine for each (hertz, amplitude)."""
    acc = np.zeros((len(time_s), 3))
    acc[:, 2] = 9.81 + sum(size * np.sin(2 * np.pi * hz * time_s) for hz, size in tones)
    return Samples(time_s, acc)


def walk_freeze_walk(rate_hz=100):
    """Thirty seconds, trembling from 10 s to 20 s."""
    time_s = np.arange(30 * rate_hz) / rate_hz
    frozen = ((time_s >= 10) & (time_s < 20))[:, None]
    walking, trembling = vertical(time_s, (1.8, 2.0)), vertical(time_s, (5.5, 1.0), (1.2, 0.2))
    return Samples(time_s, np.where(frozen, trembling.acc_m_s2, walking.acc_m_s2))


def topples(on_the_way_m_s2=5.0):
    """Upright for 7 s, then an impact, and flat."""
    time_s = np.arange(0, 12, 0.01)
    acc = np.where(time_s[:, None] < 7, [0, 9.8, 0], [0, 0, 9.8])
    acc[655:700], acc[700:704] = (0, on_the_way_m_s2, 0), (0, 30, 40)
    return Samples(time_s, acc)


def falls_at(*moments_s, length_s=None):
    """A brisk walk, with a fall at each moment and five seconds on the floor after it."""
    time_s = np.arange(0, length_s or moments_s[-1] + 5, 0.01)
    acc = vertical(time_s, (1.8, 1.5)).acc_m_s2
    for moment_s in moments_s:
        since_s = np.round(time_s - moment_s, 2)
        acc[(since_s >= -0.45) & (since_s < 0)] = (0, 0, 5)
        acc[(since_s >= 0) & (since_s < 5)] = (0, 9.8, 0)
        acc[(since_s >= 0) & (since_s < 0.04)] = (0, 40, 30)
    return Samples(time_s, acc + np.random.default_rng(0).normal(0, 0.05, acc.shape))


def on_a_table(length_s, noise_m_s2=0.02, *, tilt_deg=0, seed=0, start_s=0):
    """A phone at rest at 50 Hz, with a buzz every 70 s and a footstep every 11 s."""
    random = np.random.default_rng(seed)
    time_s = np.arange(50 * length_s) / 50
    up = np.array([0.01, np.sin(np.radians(tilt_deg)), np.cos(np.radians(tilt_deg))])
    acc = 9.81 * up + random.normal(0, noise_m_s2, (len(time_s), 3))
    is_buzzing = (time_s % 70 > 45) & (time_s % 70 < 46.5)
    acc[is_buzzing] += random.normal(0, 0.8, (is_buzzing.sum(), 3))
    since_step_s = (time_s + 5) % 11
    acc += np.outer(0.4 * np.exp(-8 * since_step_s) * np.sin(2 * np.pi * 12 * since_step_s), up)
    return Samples(start_s + time_s, acc, random.normal(0, noise_m_s2 / 10, acc.shape))


def breathing(length_s, noise_m_s2=0.02, *, depth_m_s2=0.02, start_s=0):
    """Someone who keeps still, but for fifteen breaths a minute that tilt the phone."""
    time_s = np.arange(50 * length_s) / 50
    acc = vertical(time_s).acc_m_s2
    acc[:, 0] = depth_m_s2 * np.sin(2 * np.pi * 0.25 * time_s)
    acc += np.random.default_rng(0).normal(0, noise_m_s2, acc.shape)
    return Samples(start_s + time_s, acc)


def as_chrome_sends(samples):
    """Rounded to 0.1 m/s² and 0.1°/s."""
    gyr = np.radians(np.degrees(samples.gyr_rad_s).round(1))
    return Samples(samples.time_s, samples.acc_m_s2.round(1), gyr)
