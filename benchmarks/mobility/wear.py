"""Whether the phone is worn: on real people who keep still, and on made-up tables.

The public recordings hold no stillness longer than half a minute, and no phone on a table. So each
person's still stretches are spliced into a long one, with every change of posture taken out.
The thresholds were chosen on the people with odd numbers. Those with even numbers are the test.
"""

import csv
import gzip
import itertools
from collections import defaultdict

import numpy as np
from scipy.signal import detrend

from benchmarks.datasets import data_folder, freezing_labels
from core.freezing.features import WINDOW_S
from core.patient.wear import WearDetector
from core.sensors.imu_files.phone_file import PhoneFile
from core.sensors.phone import Samples
from core.sensors.resampling import Resampler
from core.sensors.windows import DECISIONS_PER_S, FIRST_DECISION_S, Windows
from tests.signals import as_chrome_sends, on_a_table

SPLICED_S = 600
SETTLING_S = 2
"""This much is cut from both ends of a labelled stretch."""
MIN_STRETCH_S = 8
STILL_M_S2 = 0.15
"""The last two seconds of a fall are used if no axis deviates more."""


def steps(batches):
    """The time of each decision, and the detector as it then is."""
    detector = WearDetector()
    resampler = Resampler()
    windows = Windows(WINDOW_S)
    for run in itertools.chain.from_iterable(map(resampler.push, batches)):
        detector.push(run)
        for time_s, _ in windows.push(run):
            detector.step(time_s)
            yield time_s, detector


def is_worn(samples):
    """At each decision."""
    return np.array([detector.put_down_s is None for _, detector in steps([samples])])


def channels_of(path):
    return np.vstack([batch.channels()[:, :6] for batch in PhoneFile(path).batches()])


def still_stretches_of_hapt():
    """By person's number and posture, the (n, 6) stretches at 50 Hz."""
    stretches = defaultdict(list)
    for path in sorted(data_folder().glob("activity/hapt/*/*.csv.gz")):
        with gzip.open(path, "rt") as file:
            labels = [row["activity"] for row in csv.DictReader(file)]
        channels = channels_of(path)
        end = 0
        for label, group in itertools.groupby(labels):
            start = end
            end += len(list(group))
            stretch = channels[start + 50 * SETTLING_S : end - 50 * SETTLING_S]
            if label in ("sitting", "lying") and len(stretch) >= 50 * MIN_STRETCH_S:
                stretches[int(path.parent.name[-2:]), label].append(stretch)
    return stretches


def still_ends_of_sisfall():
    """By person's number and name, the (n, 6) stretches at 100 Hz."""
    stretches = defaultdict(list)
    for path in sorted(data_folder().glob("falls/sisfall/*/F*.csv.gz")):
        end = channels_of(path)[-200:]
        if end[:, :3].std(axis=0).max() < STILL_M_S2:
            stretches[int(path.parent.name[2:]), path.parent.name].append(end)
    return stretches


def spliced(stretches, rate_hz):
    """The stretches over and over, each without its own tilt and drift."""
    level = stretches[0].mean(axis=0)
    loop = np.vstack([detrend(stretch, axis=0) + level for stretch in stretches])
    channels = np.resize(loop, (SPLICED_S * rate_hz, 6))
    return Samples(np.arange(len(channels)) / rate_hz, channels[:, :3], channels[:, 3:])


def without_gyroscope(samples):
    return Samples(samples.time_s, samples.acc_m_s2)


def report(title, numbered_samples):
    for half, parity in (("development", 1), ("test", 0)):
        shares = [is_worn(each).mean() for number, each in numbered_samples if number % 2 == parity]
        wrong = sum(share < 1 for share in shares)
        print(f"{title}, {half}: {np.mean(shares):.1%} worn; {wrong} of {len(shares)} ever wrong")


def measure_still_people():
    hapt = still_stretches_of_hapt()
    all_of_each = [(number, spliced(parts, 50)) for (number, _), parts in hapt.items()]
    stillest = [
        (number, spliced([min(parts, key=lambda part: detrend(part, axis=0).std())], 50))
        for (number, _), parts in hapt.items()
    ]
    report("HAPT, spliced", all_of_each)
    report("HAPT, the stillest stretch repeated", stillest)
    report("  rounded as by Chrome", [(n, as_chrome_sends(each)) for n, each in stillest])
    report("  without a gyroscope", [(n, without_gyroscope(each)) for n, each in stillest])
    ends = still_ends_of_sisfall()
    report("SisFall, ends of falls", [(n, spliced(parts, 100)) for (n, _), parts in ends.items()])


def measure_patients():
    """No freeze is detected while the phone seems lifeless, so that must not happen in one."""
    frozen = []
    lifeless = []
    put_down = []
    for path in sorted(data_folder().glob("freezing/*/*/*.csv.gz")):
        label_times_s, is_frozen = freezing_labels(path)
        for time_s, detector in steps(PhoneFile(path).batches()):
            frozen.append(is_frozen[label_times_s.searchsorted(time_s)])
            lifeless.append(detector.is_lifeless)
            put_down.append(detector.put_down_s is not None)
    print(
        f"Patients, {len(frozen)} decisions: {sum(put_down)} not worn; "
        f"{np.logical_and(frozen, lifeless).sum()} of {sum(frozen)} frozen ones seemed lifeless"
    )


def measure_tables():
    for noise_m_s2, is_rounded in itertools.product((0.003, 0.01, 0.05), (False, True)):
        known_s = []
        lapses = 0
        for seed in range(4):
            samples = on_a_table(SPLICED_S, noise_m_s2, tilt_deg=25 * seed, seed=seed)
            worn = is_worn(as_chrome_sends(samples) if is_rounded else samples)
            first = worn.argmin()
            known_s.append(np.inf if worn.all() else FIRST_DECISION_S + first / DECISIONS_PER_S)
            lapses += worn[first:].any()
        print(
            f"Made-up table, noise {noise_m_s2} m/s², rounded {is_rounded}: known after "
            f"{min(known_s):.0f} to {max(known_s):.0f} s; taken for worn again on {lapses} of 4"
        )


if __name__ == "__main__":
    measure_still_people()
    measure_patients()
    measure_tables()
