"""Made-up people, feet and accelerations, whose true values are known exactly."""

import numpy as np

from core.mobility.trajectory import Trajectory
from core.patient.person import Person
from core.patient.posture import Posture
from core.tracking.track import Body, Track

G = 9.80665
RATE_HZ = 64
HOP = 16
WINDOW = 256
WHOLE_BOX = (0.4, 0.1, 0.6, 0.9)
UNSEEN = {"box": None}
SEEN_WITHOUT_BOX = {"box": None, "seen_without_box": True}


def person(
    time_s,
    height_m=1.7,
    *,
    x_m=0.0,
    y_m=0.0,
    speed_m_s=0.0,
    heading_deg=None,
    posture=Posture.STANDING,
    feet_m2=None,
    view_deg=0.0,
    track_id=1,
    name=None,
    zone=None,
    camera="a",
    box=WHOLE_BOX,
    seen_without_box=False,
):
    body = Body(height_m, 0.3, 0.0, view_deg, (), feet_m2=feet_m2) if feet_m2 else None
    track = Track(track_id, x_m, y_m, speed_m_s, 0.0, height_m, 1.7, box, body, seen_without_box)
    return Person(float(time_s), camera, track, name, posture, zone, heading_deg)


def frame_times(start_s, end_s, rate_hz=16):
    """From `start_s` up to, but without, `end_s`. Powers of two keep the times exact."""
    return start_s + np.arange(round((end_s - start_s) * rate_hz)) / rate_hz


def staying(start_s, end_s, height_m=1.7, *, rate_hz=16, **details):
    return [person(time_s, height_m, **details) for time_s in frame_times(start_s, end_s, rate_hz)]


def feet(left_ahead_m):
    """Their variance along, between and across the way, with the right foot as far behind."""
    aside_m = 0.1
    foot_m2 = 0.05**2
    return (left_ahead_m**2 + foot_m2, left_ahead_m * aside_m, aside_m**2 + foot_m2)


def walking(
    step_times_s=(0.5,) * 8,
    *,
    start_s=0.0,
    speed_m_s=1.0,
    course_deg=0.0,
    bend_deg_s=0.0,
    reach_m=0.25,
    limp_m=0.0,
    sway_m=0.0,
    rate_hz=16,
    **details,
):
    """Half a step, a footfall of the left foot, the given steps, and half a step more.

    `sway_m` is from peak to peak, and `limp_m` puts the left foot further ahead throughout.
    """
    footfalls_s = step_times_s[0] / 2 + np.cumsum([0, *step_times_s])
    end_s = footfalls_s[-1] + step_times_s[-1] / 2
    time_s = frame_times(0, end_s, rate_hz)
    steps_done = [-0.5, *range(len(footfalls_s)), len(footfalls_s) - 0.5]
    swings = np.cos(np.pi * np.interp(time_s, [0, *footfalls_s, end_s], steps_done))
    courses_deg = course_deg + bend_deg_s * time_s
    forward = np.exp(1j * np.radians(courses_deg))
    places_m = np.cumsum(forward) * speed_m_s / rate_hz + 1j * forward * swings * sway_m / 2
    return [
        person(
            start_s + time_s[row],
            x_m=places_m[row].real,
            y_m=places_m[row].imag,
            speed_m_s=speed_m_s,
            feet_m2=feet(reach_m * swings[row] + limp_m),
            view_deg=courses_deg[row],
            **details,
        )
        for row in range(len(time_s))
    ]


def moving(*keys, rate_hz=16, **details):
    """Straight lines between keys of (time, x, height, posture from then on)."""
    key_times_s, xs_m, heights_m, postures = zip(*keys, strict=True)
    time_s = frame_times(key_times_s[0], key_times_s[-1], rate_hz)
    x_m = np.interp(time_s, key_times_s, xs_m)
    height_m = np.interp(time_s, key_times_s, heights_m)
    speed_m_s = np.gradient(x_m, time_s)
    key_rows = np.searchsorted(key_times_s, time_s, "right") - 1
    return [
        person(
            time_s[row],
            height_m[row],
            x_m=x_m[row],
            speed_m_s=speed_m_s[row],
            posture=postures[key_rows[row]],
            **details,
        )
        for row in range(len(time_s))
    ]


def timed_up_and_go(reach_m=3.0, *, walk_s=3.0, pause_s=0.0, end_m=0.0, **details):
    """Rises from 2 s to 3 s, walks out and back, sits down in 1 s, and stays for 3 s."""
    back_s = 3 + 2 * walk_s + pause_s
    return moving(
        (0, 0, 1.3, Posture.SITTING),
        (2, 0, 1.3, Posture.STANDING_UP),
        (3, 0, 1.7, Posture.STANDING),
        (3 + walk_s, reach_m, 1.7, Posture.STANDING),
        (3 + walk_s + pause_s, reach_m, 1.7, Posture.STANDING),
        (back_s, end_m, 1.7, Posture.SITTING_DOWN),
        (back_s + 1, end_m, 1.3, Posture.SITTING),
        (back_s + 4, end_m, 1.3, Posture.SITTING),
        **details,
    )


def trajectory(*parts):
    return Trajectory.of([view for part in parts for view in part])


def gravity(tilt_deg=0.0):
    """Along z when upright, and tilted towards x."""
    return G * np.array([np.sin(np.radians(tilt_deg)), 0.0, np.cos(np.radians(tilt_deg))])


def held(duration_s, tilt_deg=0.0, *, shake_m_s2=0.0):
    """A phone at one tilt. `shake_m_s2` is the standard deviation of a fast shake along y."""
    acc_m_s2 = np.tile(gravity(tilt_deg), (round(duration_s * RATE_HZ), 1))
    acc_m_s2[:, 1] = shake_m_s2 * (-1) ** np.arange(len(acc_m_s2))
    return acc_m_s2


def settling(duration_s, tilt_deg=90.0, *, wobble_m_s2=0.12):
    """A body that has landed, and rocks a little along y."""
    acc_m_s2 = held(duration_s, tilt_deg)
    acc_m_s2[:, 1] = wobble_m_s2 * (-1) ** (np.arange(len(acc_m_s2)) // 8)
    return acc_m_s2


def impact(peak_g=3.0, tilt_deg=90.0):
    """One hop, with a single sample at the peak."""
    acc_m_s2 = held(HOP / RATE_HZ, tilt_deg)
    acc_m_s2[0] *= peak_g
    return acc_m_s2


def stepping(step_times_s=(0.5,) * 8, *, bounce_m_s2=2.0):
    """An upright waist whose acceleration peaks at each footfall, the first after half a step."""
    footfalls_s = step_times_s[0] / 2 + np.cumsum([0, *step_times_s])
    end_s = footfalls_s[-1] + step_times_s[-1] / 2
    time_s = frame_times(0, end_s, RATE_HZ)
    steps_done = [-0.5, *range(len(footfalls_s)), len(footfalls_s) - 0.5]
    phase = 2 * np.pi * np.interp(time_s, [0, *footfalls_s, end_s], steps_done)
    acc_m_s2 = held(len(time_s) / RATE_HZ)
    acc_m_s2[:, 2] += bounce_m_s2 * np.cos(phase)
    return acc_m_s2


def bumps(times_s, sizes_m_s2=2.0):
    """A still phone with a brief upward push at each time."""
    acc_m_s2 = held(times_s[-1] + 2)
    offsets_s = np.arange(len(acc_m_s2))[:, None] / RATE_HZ - times_s
    acc_m_s2[:, 2] += (sizes_m_s2 * np.exp(-((offsets_s / 0.05) ** 2))).sum(axis=1)
    return acc_m_s2


def rising(rise_m, tilt_deg=0.0):
    """A movement of 1.5 s at one tilt, from rest to rest."""
    phase = 2 * np.pi * frame_times(0, 1.5, RATE_HZ) / 1.5
    upward_m_s2 = 2 * np.pi * rise_m / 1.5**2 * np.sin(phase)
    return held(1.5, tilt_deg, shake_m_s2=0.4) + upward_m_s2[:, None] * gravity(tilt_deg) / G


def windows(*parts):
    """The time and the samples of each 4 s window of the joined parts, from 4 s on."""
    acc_m_s2 = np.vstack(parts)
    return [
        (end / RATE_HZ, acc_m_s2[end - WINDOW : end])
        for end in range(WINDOW, len(acc_m_s2) + 1, HOP)
    ]
