"""The freeze index on real patients, and the simulated phone's spectra beside theirs."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.datasets import data_folder, freezing_labels
from core.freezing.freeze_index import MooreBachlinSettings
from core.outputs import Decision
from core.pipeline import Pipeline
from core.sensors.imu_files.phone_file import PhoneFile
from core.simulation.motion import label_at
from core.simulation.phone import SimulatedPhone
from core.simulation.stories import demo

GATE_M2_S4 = MooreBachlinSettings().power_threshold_m2_s4
MOVING_M2_S4 = 0.3
"""Outside a freeze, a band power above this counts as moving."""


class Spectra(NamedTuple):
    """A row a decision, with the label at the moment when it was made."""

    frozen: np.ndarray
    freeze_index: np.ndarray
    power_m2_s4: np.ndarray


def decisions_of(phone):
    pipeline = Pipeline()
    outputs = [output for batch in phone.batches() for output in pipeline.add_samples(batch)]
    return [output for output in outputs if isinstance(output, Decision)]


def spectra_of(decisions, frozen):
    return Spectra(
        frozen=np.array(frozen, bool),
        freeze_index=np.array([decision.freeze_index for decision in decisions]),
        power_m2_s4=np.array([decision.band_power_m2_s4 for decision in decisions]),
    )


def recorded_spectra(path):
    decisions = decisions_of(PhoneFile(path))
    labelled_s, frozen = freezing_labels(path)
    rows = np.searchsorted(labelled_s, [decision.time_s for decision in decisions], "right") - 1
    return spectra_of(decisions, frozen[rows])


def simulated_spectra():
    scenario = demo()
    decisions = decisions_of(SimulatedPhone(scenario))
    freezes = scenario.people[0].motion.freezes
    frozen = [bool(label_at(freezes, decision.time_s)) for decision in decisions]
    return spectra_of(decisions, frozen)


def pooled(parts):
    return Spectra(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def auroc(spectra):
    """Of the freeze index, taken as zero wherever the power is below the gate."""
    gated_index = np.where(spectra.power_m2_s4 > GATE_M2_S4, spectra.freeze_index, 0)
    return roc_auc_score(spectra.frozen, gated_index)


def describe_medians(spectra):
    moving = ~spectra.frozen & (spectra.power_m2_s4 > MOVING_M2_S4)
    return "; ".join(
        f"{name}: index {np.median(spectra.freeze_index[rows]):.1f}, "
        f"power {np.median(spectra.power_m2_s4[rows]):.2f}"
        for name, rows in (("frozen", spectra.frozen), ("moving", moving))
    )


def report_data_set(folder):
    paths = sorted(folder.glob("*/*.csv.gz"))
    files_by_person = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for path, spectra in zip(paths, pool.map(recorded_spectra, paths), strict=True):
            files_by_person[path.parent.name].append(spectra)
    people = [pooled(files) for files in files_by_person.values()]
    everyone = pooled(people)
    aurocs = [auroc(person) for person in people if 0 < person.frozen.mean() < 1]
    print(
        f"{folder.name}: {len(paths)} files; AUROC {auroc(everyone):.3f} pooled, "
        f"{np.mean(aurocs):.3f} a person ({len(aurocs)} who froze)"
    )
    print(f"    {describe_medians(everyone)}")


def main():
    for folder in sorted(data_folder().glob("freezing/*")):
        report_data_set(folder)
    print(f"simulated\n    {describe_medians(simulated_spectra())}")


if __name__ == "__main__":
    main()
