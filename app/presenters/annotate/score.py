"""Scores the detector against the labels, and fits it and the activities to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject

from app.presenters.annotate.session import AnnotationSession
from core.annotation.labels import Label, Span
from core.annotation.scoring import Outcome, outcomes, runs, threshold_curve
from core.annotation.tuning import Tuning, geometric_mean, tune
from core.arrays import Array
from core.evaluation import DetectorRun, evaluate
from core.freezing.context import ContextRule
from core.freezing.detector import DetectorSettings, Method
from core.patient.activity_training import Example, accuracy_before_and_after, thinned
from core.sensors.windows import DECISIONS_PER_S
from widgets.annotate.lanes import Bar, BarLane, time_text
from widgets.annotate.page import Mode
from widgets.dialogs import tell

_METHODS = {Method.LEARNED: "Learned", Method.MOORE_BACHLIN: "Moore–Bächlin"}
_CONTEXTS = {ContextRule.FUSED: "weighed", ContextRule.MASK: "mask", ContextRule.NONE: "ignored"}
_OUTCOMES = {"found": "found", "missed": "missed", "false": "false alert"}
_MIN_EXAMPLES = 60


@dataclass(frozen=True)
class _Report:
    scores: dict[str, Any]
    outcomes: list[Outcome]
    alerts_s: list[Span]
    curves: dict[Method, tuple[Array, Array, Array]]
    """Thresholds, with the sensitivity and the specificity at each."""


def _report(
    detector_run: DetectorRun, labels: Sequence[Label], settings: DetectorSettings
) -> _Report:
    scores = evaluate([(detector_run, labels)], settings, "The labels")
    evidence, curves = detector_run.evidence(labels, settings.context), {}
    frozen = evidence.frozen
    for method in Method if frozen.any() and not frozen.all() else ():
        probability = evidence.probability(replace(settings, method=method)).round(4)
        levels, hits, misfires = (
            np.append(first, rest)
            for first, rest in zip((1, 0, 0), threshold_curve(probability, frozen), strict=True)
        )
        curves[method] = levels, hits / frozen.sum(), 1 - misfires / (~frozen).sum()
    trial = evidence.trial(settings)
    time_s = trial.time_s.tolist()
    alerts_s = [
        (time_s[a], time_s[b - 1] + 1 / DECISIONS_PER_S) for a, b in runs(trial.time_s, trial.alert)
    ]
    return _Report(scores, outcomes(trial), alerts_s, curves)


class ScorePresenter(QObject):
    def __init__(self, session: AnnotationSession) -> None:
        super().__init__(session)
        self._session, self._panel, self._document = (
            session,
            session.page.score,
            session.workspace.document,
        )
        self._scored: object = None
        self._errors: list[Outcome] = []
        self._panel.errors.cellClicked.connect(self._see)
        self._panel.tune.clicked.connect(self._tune)
        self._panel.retrain.clicked.connect(self._retrain)
        session.changed.connect(self._refresh)
        self._document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        session, settings = self._session, self._document.home.detector
        inputs = session.detector_run, session.labels.labels, settings
        if session.page.mode is not Mode.SCORE or inputs == self._scored:
            return
        self._scored = inputs
        for one in (self._panel.tune, self._panel.retrain):
            one.setEnabled(bool(session.detector_run and inputs[1]))
        if session.detector_run and inputs[1]:
            work = partial(_report, session.detector_run, inputs[1], settings)
            session.run("score", work, self._show, self._show_nothing)
        else:
            self._show_nothing(
                "Label this recording first." if session.detector_run else session.reading_note
            )

    def _show_nothing(self, reason: str) -> None:
        panel = self._panel
        for table in (panel.figures, panel.errors, panel.table):
            table.show_rows([])
        panel.figures.when_empty = reason
        self._session.page.plots.show_curves({}, {}, None)
        self._session.lanes[Mode.SCORE] = []
        self._session.redrawn.emit()

    def _show(self, report: _Report) -> None:
        session, panel, settings = self._session, self._panel, self._document.home.detector
        panel.figures.show_rows(_figure_rows(report.scores))
        panel.table.show_rows([_table_row(row) for row in report.scores["table"]])
        self._errors = [one for one in report.outcomes if one.kind != "found"]
        zero_s = session.source.start_s
        panel.errors.show_rows(
            [
                (
                    time_text(one.start_s - zero_s),
                    f"{one.end_s - one.start_s:.2f} s",
                    _OUTCOMES[one.kind],
                )
                for one in self._errors
            ]
        )
        roc = {_METHODS[m]: (1 - curve[2], curve[1]) for m, curve in report.curves.items()}
        own = report.curves.get(settings.method)
        by_threshold = {"Sensitivity": own[:2], "Specificity": (own[0], own[2])} if own else {}
        session.page.plots.show_curves(roc, by_threshold, settings.alert_rule().on_above)
        bars = [
            Bar(o.start_s, o.end_s, _OUTCOMES[o.kind], o.kind == "found") for o in report.outcomes
        ]
        session.lanes[Mode.SCORE] = [
            BarLane("Alert", [Bar(*span_s) for span_s in report.alerts_s]),
            BarLane("Outcome", bars),
        ]
        session.redrawn.emit()

    def _see(self, index: int) -> None:
        error = self._errors[index]
        self._session.select((error.start_s, error.end_s))
        self._session.sought.emit(error.start_s)

    def _tune(self) -> None:
        session, settings = self._session, self._document.home.detector
        if session.detector_run:
            evidence = session.detector_run.evidence(session.labels.labels, settings.context)
            session.run(
                "tune", partial(tune, [evidence], settings, "The labels"), self._keep_tuning
            )

    def _keep_tuning(self, tuning: Tuning) -> None:
        home, new = self._document.home, tuning.settings
        detector = replace(
            home.detector, moore_bachlin=new.moore_bachlin, adaptation=new.adaptation
        )
        self._document.edit("Tune the detector", replace(home, detector=detector))
        lines = [
            f"{_METHODS[method]}: {geometric_mean(pair.before):.0%} before, "
            f"{geometric_mean(pair.after):.0%} after. "
            f"{_verdict(is_better=pair.is_better)}"
            for method, pair in tuning.comparisons.items()
        ]
        heading = (
            "The geometric mean of sensitivity and specificity, on parts that were not fitted:"
        )
        caution = "The scores on this page now include what was fitted, so they flatter it."
        tell(
            self._session.page,
            "\n\n".join([heading, "\n".join(lines), *[caution] * (detector != home.detector)]),
            "Tuning",
        )

    def _retrain(self) -> None:
        session, known = self._session, self._document.home.activity_examples
        found = (
            session.detector_run.activity_examples(session.labels.labels)
            if session.detector_run
            else []
        )
        new = [one for one in found if one not in known]
        if len(new) < _MIN_EXAMPLES:
            needed = f"{_MIN_EXAMPLES / 4:.0f} s of new Activity labels with the patient in view"
            tell(session.page, f"Retraining needs {needed}. This has {len(new) / 4:.0f} s.")
            return
        work = partial(accuracy_before_and_after, known, thinned(new))
        session.run("retrain", work, partial(self._keep_examples, new))

    def _keep_examples(self, new: list[Example], accuracy: tuple[float, float]) -> None:
        home, (before, after) = self._document.home, accuracy
        if after > before:
            examples = thinned([*home.activity_examples, *new])
            self._document.edit("Retrain activities", replace(home, activity_examples=examples))
        result = f"Right on labels that were not fitted: {before:.0%} before, {after:.0%} after."
        tell(self._session.page, f"{result} {_verdict(is_better=after > before)}", "Retraining")


def _verdict(*, is_better: bool) -> str:
    return "The new settings are in use." if is_better else "The old settings stay."


def _text(value: float | None, layout: str, unit: str = "") -> str:
    return "–" if value is None else f"{value:{layout}}{unit}"


def _figure_rows(scores: dict[str, Any]) -> list[tuple[str, str]]:
    def pair(first: str, second: str, layout: str, unit: str = "") -> str:
        return f"{_text(scores[first], layout, unit)}, {_text(scores[second], layout, unit)}"

    hourly = _text(scores["false_alerts_per_hour"], ".1f")
    return [
        (
            "Episodes of 3 s or more found",
            f"{_text(scores['episodes_found'], '.0%')} of {scores['episodes']}",
        ),
        ("False alerts", f"{scores['false_alerts']} ({hourly} an hour)"),
        ("Median delay", _text(scores["median_delay_s"], ".2f", " s")),
        ("Sensitivity, specificity", pair("sensitivity", "specificity", ".1%")),
        ("AUROC, average precision", pair("auroc", "average_precision", ".2f")),
        (
            "Time frozen: labelled, detected",
            pair("percent_frozen_labelled", "percent_frozen_detected", ".1f", "%"),
        ),
    ]


def _table_row(row: dict[str, Any]) -> tuple[str, ...]:
    shares = (_text(row[name], ".0%") for name in ("sensitivity", "specificity", "episodes_found"))
    hourly = _text(row["false_alerts_per_hour"], ".1f")
    return _METHODS[row["detector"]], _CONTEXTS[row["context"]], *shares, hourly
