"""Cadence, turns, speed and falls from real waist recordings.

The thresholds were chosen on the people with odd numbers. Those with even numbers are the test.
"""

import numpy as np

from benchmarks.datasets import data_folder, gait_truth
from core.mobility.records import Turn, Walk
from core.outputs import Event
from core.patient.people import PatientSettings
from core.pipeline import Pipeline, Setup
from core.sensors.imu_files.phone_file import PhoneFile


def outputs_of(path, kind, height_m=None):
    pipeline = Pipeline(Setup(patient=PatientSettings(height_m)))
    outputs = []
    for batch in PhoneFile(path).batches():
        outputs += pipeline.add_samples(batch)
    outputs += pipeline.finish()
    return [output for output in outputs if isinstance(output, kind)]


def trials(pattern):
    for path in sorted(data_folder().glob(f"{pattern}/*.csv.gz")):
        truth = gait_truth(path)
        height_m = truth["height_m"] if truth["height_m"] > 0 else None
        yield path, truth, outputs_of(path, Walk | Turn, height_m)


def overlap_s(record, start_s, end_s):
    return min(record.end_s, end_s) - max(record.start_s, start_s)


def best(found, kind, start_s, end_s):
    """The record of this type that overlaps the stretch most, or None if none does."""
    records = [record for record in found if isinstance(record, kind)]
    overlapping = [record for record in records if overlap_s(record, start_s, end_s) > 0]
    return max(overlapping, key=lambda record: overlap_s(record, start_s, end_s), default=None)


def measure_ipol():
    cadence = []
    angles = []
    distances = []
    for _, truth, found in trials("gait/ipol/*"):
        contacts_s = np.sort(truth["left_contacts_s"] + truth["right_contacts_s"])
        walk = best(found, Walk, *truth["walk_s"])
        turn = best(found, Turn, *truth["turn_s"])
        stride_s = np.median(contacts_s[2:] - contacts_s[:-2])
        true_per_min = 120 / stride_s  # two steps a stride
        cadence.append(abs(walk.cadence_per_min - true_per_min) if walk else np.inf)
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
    errors = []
    missed = 0
    for _, truth, found in trials("gait/mobilise-d/*"):
        for bout in truth["bouts"]:
            if walk := best(found, Walk, bout["start_s"], bout["end_s"]):
                errors.append(walk.speed_m_s - bout["speed_m_s"])
            else:
                missed += 1
    print(
        f"Mobilise-D, {len(errors)} bouts and {missed} missed: "
        f"speed off by {np.abs(errors).mean():.3f} m/s"
    )


def measure_falls():
    for title, parity in (("development", 1), ("test", 0)):
        alarmed = {"F": [], "D": []}  # a file's name begins with F for a fall, or D for daily life
        for path in sorted(data_folder().glob("falls/sisfall/*/*.csv.gz")):
            person_number = int(path.parent.name[2:])  # as in SA07
            if person_number % 2 == parity:
                events = outputs_of(path, Event)
                alarmed[path.name[0]].append(any(event.kind == "fall" for event in events))
        falls, daily = (f"{sum(flags)} of {len(flags)}" for flags in alarmed.values())
        print(f"SisFall, {title}: found {falls} falls; raised in {daily} daily activities")


if __name__ == "__main__":
    measure_ipol()
    measure_speed()
    measure_falls()
