"""The freeze index on real patients, and the simulated phone's spectra beside theirs."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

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

GATE = MooreBachlinSettings().power_threshold_m2_s4


def decisions_of(phone):
    """Rows of time, freeze index and band power."""
    pipeline = Pipeline()
    outputs = [output for batch in phone.batches() for output in pipeline.add_samples(batch)]
    rows = [
        (d.time_s, d.freeze_index, d.band_power_m2_s4) for d in outputs if isinstance(d, Decision)
    ]
    return np.array(rows).reshape(-1, 3)


def labelled(path):
    """The same, with the label at the moment of each decision in place of its time."""
    rows, (time_s, frozen) = decisions_of(PhoneFile(path)), freezing_labels(path)
    rows[:, 0] = frozen[np.searchsorted(time_s, rows[:, 0], "right") - 1]
    return rows


def auroc(rows):
    return roc_auc_score(rows[:, 0], np.where(rows[:, 2] > GATE, rows[:, 1], 0))


def spectra(rows):
    frozen, moving = rows[rows[:, 0] > 0], rows[(rows[:, 0] == 0) & (rows[:, 2] > 0.3)]
    return "; ".join(
        f"{name}: index {np.median(part[:, 1]):.1f}, power {np.median(part[:, 2]):.2f}"
        for name, part in (("frozen", frozen), ("moving", moving))
    )


def main():
    for folder in sorted(data_folder().glob("freezing/*")):
        paths, people = sorted(folder.glob("*/*.csv.gz")), defaultdict(list)
        with ProcessPoolExecutor() as pool:
            for path, rows in zip(paths, pool.map(labelled, paths), strict=True):
                people[path.parent.name].append(rows)
        each = [np.vstack(files) for files in people.values()]
        own = [auroc(rows) for rows in each if 0 < rows[:, 0].mean() < 1]
        print(
            f"{folder.name}: {len(paths)} files; AUROC {auroc(np.vstack(each)):.3f} pooled, "
            f"{np.mean(own):.3f} a person ({len(own)} who froze)\n    {spectra(np.vstack(each))}"
        )
    scenario = demo()
    rows = decisions_of(SimulatedPhone(scenario))
    rows[:, 0] = [bool(label_at(scenario.people[0].motion.freezes, t)) for t in rows[:, 0]]
    print(f"simulated\n    {spectra(rows)}")


if __name__ == "__main__":
    main()
