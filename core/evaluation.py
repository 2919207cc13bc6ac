"""Runs a labelled recording through the pipeline, to score or tune the detector on it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.special import logit

from core.analysis import Analysis
from core.annotation.labels import ACTIVITY, TASK, Label, covered, freezes_of, spans_of
from core.annotation.scoring import score
from core.annotation.tuning import Evidence
from core.arrays import Array
from core.errors import InputError
from core.freezing.context import MASKED, ContextRule, passes_mask
from core.freezing.detector import Adaptation, DetectorSettings, Method
from core.inputs import Inputs
from core.outputs import ActivitySample, Decision
from core.patient.activity import Activity
from core.patient.activity_training import Example
from core.storage.home import Home
from core.storage.home_folder import HomeFolder


@dataclass(frozen=True, eq=False)
class DetectorRun:
    """What the pipeline makes of a recording, in a form that suits any labels and any settings."""

    decisions: list[Decision]
    masked: Array
    activity_features: list[tuple[float, Array]]

    def evidence(self, labels: Sequence[Label], rule: ContextRule) -> Evidence:
        """Within the gait tasks, if any are labelled."""
        columns = np.array(
            [
                (
                    d.time_s,
                    d.phone_probability,
                    d.freeze_index,
                    d.band_power_m2_s4,
                    d.context_log_odds,
                )
                for d in self.decisions
            ]
        ).reshape(-1, 5)
        time_s, probability, index, power, fused = columns.T
        context = {
            ContextRule.FUSED: fused,
            ContextRule.MASK: MASKED * self.masked,
            ContextRule.NONE: 0 * fused,
        }
        odds = logit(np.clip(probability, 1e-12, 1 - 1e-12))
        whole = Evidence(
            time_s, covered(freezes_of(labels), time_s), odds, index, power, context[rule]
        )
        tasks = spans_of(labels, TASK)
        return whole[covered(tasks, time_s)] if tasks else whole

    def activity_examples(self, labels: Sequence[Label]) -> list[Example]:
        named = [one for one in labels if one.tier == ACTIVITY and one.value in set(Activity)]
        return [
            Example(Activity(one.value), tuple(np.round(features, 3).tolist()))
            for time_s, features in self.activity_features
            for one in named
            if one.start_s + 0.25 <= time_s < one.end_s
        ]


def run_detectors(
    sources: Inputs,
    home: Home,
    folder: HomeFolder | None,
    progress: Callable[[float], object] = lambda _: None,
) -> DetectorRun:
    plain = replace(
        home.detector, method=Method.LEARNED, adaptation=Adaptation(), context=ContextRule.FUSED
    )
    analysis = Analysis(sources, replace(home, detector=plain), folder)
    features: list[tuple[float, Array]] = []
    analysis.pipeline.people.on_features = lambda time_s, values: features.append((time_s, values))
    decisions, activities = [], {}
    for output in analysis.outputs(progress):
        if isinstance(output, Decision):
            decisions.append(output)
        elif isinstance(output, ActivitySample) and output.activity:
            activities[output.time_s] = output.activity
    recent = (
        [activities[t] for t in (d.time_s - 0.25, d.time_s) if t in activities]
        * (d.time_s in activities)
        for d in decisions
    )
    return DetectorRun(
        decisions, np.array([not passes_mask(pair) for pair in recent], bool), features
    )


def evaluate(
    labelled: Sequence[tuple[DetectorRun, Sequence[Label]]],
    settings: DetectorSettings,
    subject: str,
) -> dict[str, Any]:
    """The scores at `settings`, and under `table` those of each detector with each context rule."""

    def scores(method: Method, rule: ContextRule) -> dict[str, Any]:
        chosen = replace(settings, method=method, context=rule)
        trials = [reading.evidence(labels, rule).trial(chosen) for reading, labels in labelled]
        if not any(len(trial.time_s) for trial in trials):
            remedy = "It needs a phone's signal, and labels on the same clock"
            raise InputError(subject, "no decision falls within the labelled time", remedy)
        return {"detector": method.value, "context": rule.value} | asdict(score(trials))

    table = [scores(method, rule) for method in Method for rule in ContextRule]
    return scores(settings.method, settings.context) | {"table": table}
