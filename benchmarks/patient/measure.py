"""Identity, heading, posture and activity, on people and clips that no model was trained on."""

import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation
from sklearn.metrics import f1_score

from benchmarks.datasets import data_folder
from benchmarks.patient import filmed_clips
from benchmarks.patient.truth import activity_rule
from core.outputs import ActivitySample, Scene
from core.patient.activity import Activity
from core.patient.people import PatientSettings
from core.patient.person import PATIENT
from core.patient.phone_motion import Mounting
from core.pipeline import Pipeline, Setup
from core.simulation.motion import heading_deg, torso_centre
from core.simulation.phone import worn_by
from core.text.text_file import read_lines

ON_LEFT_HIP = Rotation.from_matrix([[-1, 0, 0], [0, 0, 1], [0, 1, 0]])
STEP_S = 0.1
MIN_STEP_M = 0.03
"""Someone who moves further than this in `STEP_S` is walking."""
SETTLING_WALK_S = 2
"""The heading is scored once the person has walked in view for this long."""
REVERSED_DEG = 90
"""A heading that is off by more than this counts as reversed."""
CROWD_S = 20
CROWD_POSES = 2000
"""The poses in `CROWD_S`, at the puppet's rate."""
MIN_SEPARATION_M = 0.5
FOUND_WITHIN_S = 5


def people_in(outputs):
    return [person for output in outputs if isinstance(output, Scene) for person in output.people]


def walked_s(motion, start_s, end_s):
    """How much of the stretch was spent walking."""
    times_s = np.arange(start_s, end_s, STEP_S)
    centres_m = np.array([torso_centre(motion.at(t))[:2] for t in (*times_s, end_s)])
    return STEP_S * np.sum(np.linalg.norm(np.diff(centres_m, axis=0), axis=1) > MIN_STEP_M)


def heading_errors(clip, **options):
    """From the moment that the person has walked in view for 2 s. NaN where none is given."""
    motion = clip.people[0].motion
    people = people_in(filmed_clips.run(clip, told=True, **options))
    ready = next(
        (
            i
            for i in range(0, len(people), 3)
            if walked_s(motion, people[0].time_s, people[i].time_s) >= SETTLING_WALK_S
        ),
        None,
    )
    return [
        math.nan
        if person.heading_deg is None
        else math.remainder(person.heading_deg - heading_deg(motion.at(person.time_s)), 360)
        for person in (people[ready:] if ready else ())
    ]


def compass_errors(clip):
    """Method 1, calibrated on this clip's first run and measured on a second."""
    motion = clip.people[0].motion
    clip = replace(clip, samples=worn_by(motion, motion.duration_s, 0, ON_LEFT_HIP))
    first = Pipeline(Setup(patient=PatientSettings(mounting=Mounting.LEFT_HIP)))
    filmed_clips.run(clip, told=True, pipeline=first)
    settings = PatientSettings(
        mounting=Mounting.LEFT_HIP, bearing_deg=first.people.measured_bearing_deg
    )
    return (
        heading_errors(clip, pipeline=Pipeline(Setup(patient=settings)))
        if settings.bearing_deg
        else []
    )


def measure_heading(clips):
    captured = [clip for clip in clips if clip.name != "scripted"]
    scripted = [clip for clip in clips if clip.name == "scripted"]
    for title, errors in (
        ("captured, any mounting", [heading_errors(clip) for clip in captured]),
        ("captured, vision alone", [heading_errors(clip, with_phone=False) for clip in captured]),
        ("scripted, any mounting", [heading_errors(clip) for clip in scripted]),
        ("scripted, compass", [compass_errors(clip) for clip in scripted]),
    ):
        off = np.abs(np.concatenate(errors))
        print(
            f"heading, {title}: RMSE {np.sqrt(np.nanmean(off**2)):.1f}°, "
            f"median {np.nanmedian(off):.1f}°, "
            f"reversed {np.mean(off > REVERSED_DEG):.1%}, "
            f"not given {np.isnan(off).mean():.1%} of {len(off)} frames"
        )


def measure_activity(clips):
    for with_phone in (True, False):
        pairs = []
        for clip in clips:
            truth = activity_rule(clip.people[0].motion)
            outputs = filmed_clips.run(clip, with_phone=with_phone, told=True)
            pairs += [
                (truth(output.time_s), output.activity)
                for output in outputs
                if isinstance(output, ActivitySample) and output.activity
            ]
        scored = [activity.value for activity in Activity if activity is not Activity.LIE]
        scores = f1_score(*np.array(pairs).T, labels=scored, average=None)
        each = ", ".join(f"{name} {value:.2f}" for name, value in zip(scored, scores, strict=True))
        print(
            f"activity, {'with a phone' if with_phone else 'vision alone'}: "
            f"mean F1 {scores.mean():.3f} ({each})"
        )


def measure_posture(clips):
    pairs = []
    for clip in clips:
        rows = [
            line.strip().split(",") for line in read_lines(data_folder() / "motion" / clip.name)
        ][1:]
        times_s = np.array([float(row[0]) for row in rows])
        phases = [row[-1] for row in rows]
        for person in people_in(filmed_clips.run(clip, with_phone=False)):
            phase = phases[min(np.searchsorted(times_s, times_s[0] + person.time_s), len(rows) - 1)]
            pairs.append(
                (phase if phase.startswith(("sit", "stand")) else "standing", person.posture.value)
            )
    true, predicted = np.array(pairs).T
    steady = np.isin(true, ("sitting", "standing"))
    each = ", ".join(
        f"{name} {np.mean(predicted[true == name] == name):.0%}" for name in sorted(set(true))
    )
    print(f"posture: {np.mean(true == predicted):.1%} of all frames ({each})")
    print(f"posture: {np.mean((true == predicted)[steady]):.1%} outside transitions")


def crowd(seed):
    """Two or three people who wander, half a metre apart or more, lit or in the dark."""
    random = np.random.default_rng(seed)
    count = 3 if seed % 2 else 2
    is_dark = seed % 4 in (2, 3)
    motions = []
    while len(motions) < count:
        motion = filmed_clips.improvise(int(random.integers(2**31)), CROWD_S, only_walks=True)
        motion = replace(
            motion, time_s=motion.time_s[:CROWD_POSES], joints_m=motion.joints_m[:CROWD_POSES]
        )
        if all(closest_m(motion, other) > MIN_SEPARATION_M for other in motions):
            motions.append(motion)
    return filmed_clips.shoot("crowd", motions, seed, dark_s=(0, math.inf if is_dark else 0))


def closest_m(first, second):
    """How near two people's torsos come to each other, checked at every tenth pose."""
    offsets_m = torso_centre(first.joints_m[::10]) - torso_centre(second.joints_m[::10])
    return np.linalg.norm(offsets_m, axis=1).min()


def measure_identity(clips):
    found_s = []
    tally = {"wrong": 0, "frames": 0, "table": 0}
    for clip in clips:
        people = people_in(filmed_clips.run(clip))
        named = [
            (person.time_s, clip.owner(person.track, person.time_s) == 0)
            for person in people
            if person.name == PATIENT
        ]
        first_s = next((time_s for time_s, is_right in named if is_right), None)
        found_s.append(math.inf if first_s is None else walked_s(clip.people[0].motion, 0, first_s))
        tally["wrong"] += sum(not is_right for _, is_right in named)
        tally["frames"] += len(clip.sightings)
        on_table = replace(
            clip.samples,
            acc_m_s2=0 * clip.samples.acc_m_s2 + (0, 0, 9.8),
            gyr_rad_s=0 * clip.samples.gyr_rad_s,
        )
        people = people_in(filmed_clips.run(replace(clip, samples=on_table)))
        if any(person.name for person in people):
            tally["table"] += 1
    print(
        f"identity, {len(clips)} scenes: found after {np.median(found_s):.1f} s of walking "
        "at the median, "
        f"within {FOUND_WITHIN_S} s in {np.mean(np.array(found_s) <= FOUND_WITHIN_S):.0%}, "
        f"at worst {max(found_s):.1f} s; the wrong person in "
        f"{tally['wrong'] / tally['frames']:.2%} of frames; "
        f"a phone on a table matched in {tally['table']}"
    )


def main():
    clips = filmed_clips.clips(filmed_clips.TEST_SETS, filmed_clips.TEST_SEEDS)
    measure_heading(clips)
    measure_activity(clips)
    measure_posture(filmed_clips.clips(("tug",), ()))
    with ProcessPoolExecutor() as pool:
        measure_identity(list(pool.map(crowd, range(3000, 3030))))


if __name__ == "__main__":
    main()
