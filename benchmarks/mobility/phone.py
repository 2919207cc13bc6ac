"""Cadence, turns, speed and falls from real waist recordings.

The thresholds were chosen on the people with odd numbers. Those with even numbers are the test.
"""

import json

import numpy as np

from benchmarks.datasets import data_folder
from core.mobility.records import Turn, Walk
from core.outputs import Event
from core.patient.people import PatientSettings
from core.pipeline import Pipeline, Setup
from core.sensors.imu_files.phone_file import PhoneFile


def outputs_of(path, kind, height_m=None):
    pipeline = Pipeline(Setup(patient=PatientSettings(height_m)))
    outputs = [one for batch in PhoneFile(path).batches() for one in pipeline.add_samples(batch)]
    return [one for one in outputs + pipeline.finish() if isinstance(one, kind)]


def trials(pattern):
    for path in sorted(data_folder().glob(f"{pattern}/*.csv.gz")):
        truth = json.loads(path.with_name(path.name.replace("csv.gz", "json")).read_text())
        yield (
            path,
            truth,
            outputs_of(path, Walk | Turn, truth["height_m"] if truth["height_m"] > 0 else None),
        )


def overlap_s(one, start_s, end_s):
    return min(one.end_s, end_s) - max(one.start_s, start_s)


def best(found, kind, start_s, end_s):
    own = [one for one in found if isinstance(one, kind) and overlap_s(one, start_s, end_s) > 0]
    return max(own, key=lambda one: overlap_s(one, start_s, end_s), default=None)


def measure_ipol():
    cadence, angles, distances = [], [], []
    for _, truth, found in trials("gait/ipol/*"):
        contacts_s = np.sort(truth["left_contacts_s"] + truth["right_contacts_s"])
        walk, turn = best(found, Walk, *truth["walk_s"]), best(found, Turn, *truth["turn_s"])
        true = 120 / np.median(contacts_s[2:] - contacts_s[:-2])
        cadence.append(abs(walk.cadence_per_min - true) if walk else np.inf)
        angles.append(abs(turn.angle_deg) if turn else 0)
        distances.append(sum(w.step_length_m * w.steps for w in found if isinstance(w, Walk)))
    print(
        f"IPOL, {len(cadence)} walks: cadence off by {np.mean(cadence):.2f}, "
        f"at worst {max(cadence):.2f}"
    )
    print(
        f"  U-turns from {min(angles):.0f}° to {max(angles):.0f}°; "
        f"{np.median(distances):.1f} m for 20 m"
    )


def measure_speed():
    errors, missed = [], 0
    for _, truth, found in trials("gait/mobilise-d/*"):
        for bout in truth["bouts"]:
            if walk := best(found, Walk, bout["start_s"], bout["end_s"]):
                errors.append(walk.speed_m_s - bout["speed_m_s"])
            missed += walk is None
    print(
        f"Mobilise-D, {len(errors)} bouts and {missed} missed: "
        f"speed off by {np.abs(errors).mean():.3f} m/s"
    )


def measure_falls():
    for title, parity in (("development", 1), ("test", 0)):
        said = {"F": [], "D": []}
        for path in sorted(data_folder().glob("falls/sisfall/*/*.csv.gz")):
            if int(path.parent.name[2:]) % 2 == parity:
                said[path.name[0]].append(any(e.kind == "fall" for e in outputs_of(path, Event)))
        falls, daily = (f"{sum(one)} of {len(one)}" for one in said.values())
        print(f"SisFall, {title}: found {falls} falls; raised in {daily} daily activities")


if __name__ == "__main__":
    measure_ipol()
    measure_speed()
    measure_falls()
