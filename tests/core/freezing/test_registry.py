"""A third detector is added here as a developer would add one: a class, and a line in the list."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from core.annotation.labels import TYPE, Label
from core.annotation.tuning import tune
from core.evaluation import evaluate, run_detectors
from core.freezing.context import ContextRule
from core.freezing.detector import Detector, DetectorSettings
from core.freezing.episodes import AlertRule, Episode
from core.freezing.registry import DETECTORS
from core.inputs import open_sources
from core.pipeline import Pipeline, Setup
from core.storage.home import Home
from tests.signals import walk_freeze_walk

TOY = DetectorSettings("toy")
LABELS = [Label(30, 40, TYPE, "trembling")]


class ToyDetector(Detector):
    """It finds a freeze from 30 s to 40 s, where the others see plain walking."""

    label = "Toy"

    def step(self, window):
        return 5.0 if 30 <= window.time_s < 40 else -5.0

    @classmethod
    def alert_rule(cls, settings):
        return AlertRule(on_above=0.9, off_below=0.9, onset_s=2.0, release_s=0.0)


@pytest.fixture(autouse=True)
def toy_is_registered(monkeypatch):
    monkeypatch.setitem(DETECTORS, "toy", f"{__name__}:ToyDetector")


@pytest.fixture
def samples():
    """From 8 s to 38 s, trembling from 18 s to 28 s."""
    signal = walk_freeze_walk()
    return replace(signal, time_s=signal.time_s + 8)


@pytest.fixture
def run(samples, tmp_path):
    path = tmp_path / "phone.csv"
    table = np.column_stack([samples.time_s, samples.acc_m_s2])
    np.savetxt(path, table, "%.4f", ",", header="time_s,acc_x,acc_y,acc_z", comments="")
    return run_detectors(open_sources(imu=path), Home(), None)


def test_a_third_detector_runs_with_its_own_alert_rule(samples):
    outputs = Pipeline(Setup(detector=TOY)).add_samples(samples)
    assert [output for output in outputs if isinstance(output, Episode)] == [Episode(30, 32)]


def test_a_third_detector_is_scored_as_itself(run):
    scores = evaluate([(run, LABELS)], TOY, "the labels")
    assert (scores["detector"], scores["auroc"], scores["median_delay_s"]) == ("toy", 1, 2)
    table = {row["detector"]: row for row in scores["table"] if row["context"] == "fused"}
    assert list(table) == ["learned", "moore_bachlin", "toy"]
    assert table["toy"]["specificity"] == 1
    assert table["moore_bachlin"]["specificity"] < 0.7
    assert table["learned"]["auroc"] < 1


def test_tuning_compares_a_third_detector_and_leaves_it_chosen(run):
    tuning = tune([run.evidence(LABELS, ContextRule.NONE)] * 2, TOY)
    assert tuning.comparisons["toy"].before.auroc == 1
    assert not tuning.comparisons["toy"].is_better
    assert tuning.settings.method == "toy"


def test_stored_settings_may_name_any_registered_detector_and_no_other():
    stored = TypeAdapter(DetectorSettings)
    assert stored.validate_python({"method": "toy"}) == TOY
    for method in ("typo", ["toy"]):
        with pytest.raises(ValidationError, match="should be 'learned', 'moore_bachlin' or 'toy'"):
            stored.validate_python({"method": method})


def test_the_help_lists_a_third_detector_without_importing_any():
    script = """
import sys
from core.freezing.registry import DETECTORS
DETECTORS["toy_two"] = "not.imported:ToyDetector"
from app.cli import main
try:
    main(["evaluate", "--help"])
finally:
    assert not {"numpy", "pydantic", "PySide6"} & set(sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "[learned|moore-bachlin|toy-two]" in done.stdout
