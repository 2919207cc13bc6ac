"""On real recordings. The shipped model has seen them, so this guards and does not measure."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.annotation.labels import covered
from core.annotation.scoring import auroc
from core.freezing.detector import DetectorSettings
from core.outputs import Decision
from core.pipeline import Pipeline, Setup
from core.sensors.imu_files.phone_file import PhoneFile
from core.sensors.phone import Samples


def decide(samples, **settings):
    outputs = Pipeline(Setup(detector=DetectorSettings(**settings))).add_samples(samples)
    rows = [(d.time_s, d.probability, d.freezing) for d in outputs if isinstance(d, Decision)]
    return np.array(rows).T


@pytest.fixture(scope="module")
def patient(data):
    for path in sorted(data.glob("freezing/tdcs/*/*.csv.gz")):
        file = PhoneFile(path)
        samples = next(file.batches())
        frozen_s = file.embedded_labels().frozen_s
        if 0.25 < covered(frozen_s, samples.time_s).mean() < 0.6:
            return samples, frozen_s
    raise AssertionError("no recording has both freezing and walking")


def test_it_finds_real_freezing_and_more_of_it_when_asked(patient):
    samples, frozen_s = patient
    time_s, probability, _ = decide(samples)
    assert auroc(probability, covered(frozen_s, time_s)) > 0.85
    low, high = (decide(samples, sensitivity=value)[2].sum() for value in (0, 1))
    assert low < high


def test_the_mounting_does_not_matter_and_a_browsers_sampling_matters_little(patient):
    samples, _ = patient
    plain = decide(samples)[1]
    turned = Rotation.random(random_state=1).apply(samples.acc_m_s2)
    assert decide(Samples(samples.time_s, turned))[1] == pytest.approx(plain, abs=0.01)
    time_s = np.arange(samples.time_s[0], samples.time_s[-1], 1 / 60)
    coarse = np.column_stack([np.interp(time_s, samples.time_s, axis) for axis in turned.T])
    other = decide(Samples(time_s, coarse.round(1)))[1]
    assert np.abs(other[: len(plain)] - plain[: len(other)]).mean() < 0.05


def test_a_long_stillness_does_not_put_it_to_sleep_and_a_tap_is_no_freeze(patient):
    samples, frozen_s = patient
    before_s = samples.time_s[0] - np.arange(30_000, 0, -1) / 50
    still = samples.acc_m_s2[:64].mean(axis=0) + np.random.default_rng(0).normal(
        0, 0.02, (30_000, 3)
    )
    still[20_000] += 25
    joined = Samples(np.append(before_s, samples.time_s), np.vstack([still, samples.acc_m_s2]))
    time_s, probability, alert = decide(joined)
    later = time_s > samples.time_s[0]
    assert not alert[time_s < before_s[-1]].any() and alert[later].any()
    assert auroc(probability[later], covered(frozen_s, time_s[later])) > 0.85
