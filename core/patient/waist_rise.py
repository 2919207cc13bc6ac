"""How far the waist rose or sank in a movement, from its acceleration.

Integrating twice needs rest at both ends, but people sit down straight from a walk. So this is a
filter matched to a smooth step in height, like the wavelet of Adamowicz et al. (2020). Footfalls
are too quick for it, and an accelerometer's bias is too slow.
"""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.arrays import Array
from core.sensors.resampling import RATE_HZ

_JOLT_SMOOTHING_S = 1 / 16
"""Each axis is first smoothed over this time, or sideways jolts would add to gravity's size."""
_FILTER_WIDTH_S = 0.35
"""The standard deviation of the filter's Gaussian. A wider one takes a lean for a rise."""
_MOVEMENT_WIDTH_S = 0.3
"""The same of the waist's speed in an ordinary sit-down. A slower one reads as less far."""
_METRES_PER_M_S3 = math.sqrt(2 * math.pi) * math.hypot(_FILTER_WIDTH_S, _MOVEMENT_WIDTH_S) ** 3
"""Scales the filter's peak to the height of such a movement."""
_SIDE_LOBE_SHARE = 2 * math.exp(-1.5)
"""Beside its peak, the filter swings the other way by this share."""
LEAD_IN_SAMPLES = 2 * RATE_HZ
"""The filter reaches no further than this to either side."""
_REST_SAMPLES = RATE_HZ // 2
"""The last this many samples are of rest."""


def waist_rise_m(acc_m_s2: Array, movement_samples: int) -> float:
    """The net rise in the last `movement_samples` of (n, 3) accelerations that end at rest.

    Bending down and straightening up cancel, as do rising and falling back into the seat.
    """
    smoothed = gaussian_filter1d(acc_m_s2, _JOLT_SMOOTHING_S * RATE_HZ, axis=0, mode="nearest")
    size_m_s2 = np.linalg.norm(smoothed, axis=1)
    coming_rest_m_s2 = np.full(LEAD_IN_SAMPLES, size_m_s2[-_REST_SAMPLES:].mean())
    padded_m_s2 = np.append(size_m_s2, coming_rest_m_s2)
    jerk_m_s3 = RATE_HZ * gaussian_filter1d(padded_m_s2, _FILTER_WIDTH_S * RATE_HZ, order=1)
    rises_m = -_METRES_PER_M_S3 * jerk_m_s3[: len(size_m_s2)][-movement_samples:]
    return float(rises_m.max() + rises_m.min()) / (1 - _SIDE_LOBE_SHARE)
