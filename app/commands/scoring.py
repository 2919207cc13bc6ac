"""`fogwatch evaluate`, `tune` and `agree`."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from app.commands.terminal import progress_bar, warn
from app.live.devices import name_after_home
from core.annotation.agreement import agreement_of, consensus_labels, merge, pieces_of
from core.annotation.labels import TASK, TIERS, TYPE, Label, freezes_of, uncounted_note
from core.annotation.tuning import geometric_mean, tune
from core.errors import InputError
from core.evaluation import DetectorRun, evaluate, run_detectors
from core.freezing.features import WINDOW_S
from core.inputs import Inputs, open_sources
from core.sensors.hints import Hints
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.labels.files import read_labels, write_labels
from core.storage.labels.rater_files import CONSENSUS, load_raters, load_video_link
from core.storage.labels.timing import Timing

_TWO_CLOCKS = (
    "one file counts from the video's start and the other on the sensors' clock. "
    "Unless those are the same, export both in one form"
)


@dataclass(frozen=True)
class Request:
    recordings: Sequence[Path]
    cameras: Sequence[Path]
    imu: Path | None
    labels: Path | None
    offset_s: float | None
    home: Path | None
    hints: Hints
    changes: dict[str, Any]
    """To the home's detector settings."""

    @property
    def subject(self) -> str:
        return str(self.labels or self.imu or self.recordings[0])


def evaluate_recordings(request: Request) -> dict[str, Any]:
    labelled, home = _read(request)
    return evaluate(labelled, home.detector, request.subject)


def tune_detector(request: Request) -> dict[str, Any]:
    """Saves into the home, if one is given and the new settings did better."""
    with ExitStack() as stack:
        folder = stack.enter_context(HomeFolder.edit(request.home)) if request.home else None
        labelled, home = _read(request)
        evidence = [reading.evidence(labels, home.detector.context) for reading, labels in labelled]
        tuning = tune(evidence, home.detector, request.subject)
        is_saved = folder is not None and tuning.settings != home.detector
        if folder and is_saved:
            stored = folder.load()
            fitted = {
                name: getattr(tuning.settings, name) for name in ("moore_bachlin", "adaptation")
            }
            folder.save(replace(stored, detector=replace(stored.detector, **fitted)))
    report: dict[str, Any] = {"saved": is_saved, "settings": asdict(tuning.settings)}
    for method, pair in tuning.comparisons.items():
        sides = {"before": pair.before, "after": pair.after}
        report[method] = {
            name: asdict(s) | {"geometric_mean": geometric_mean(s)} for name, s in sides.items()
        }
        report[method]["kept"] = "new" if pair.is_better else "old"
    return report


def agree(
    first: Path, second: Path, tolerance_s: float, out: Path | None, *, include: bool
) -> dict[str, Any]:
    raters = read_labels(first), read_labels(second)
    tasks = [label for label in raters[0] if label.tier == TASK]
    if not tasks:
        warn([f"{first}: it has no {TASK} labels, so all the labelled time counts"])
    warn([*_lacks_freezes(raters[0], first), *_lacks_freezes(raters[1], second)])
    notes = (uncounted_note(labels, raters[0]) for labels in raters)
    warn(f"{path}: {note}" for path, note in zip((first, second), notes, strict=True) if note)
    if _counts_from_media(first, raters[0]) != _counts_from_media(second, raters[1]):
        warn([_TWO_CLOCKS])
    pieces = pieces_of(*raters)
    agreed, disputed = merge(pieces, tolerance_s, include=include)
    if out:
        doubts = [Label(*span, "FOG_disagreed", "discuss") for span in disputed]
        write_labels(
            out,
            sorted([*tasks, *consensus_labels(agreed, raters[0] + raters[1]), *doubts]),
            CONSENSUS,
            Timing(),
        )
    return asdict(agreement_of(pieces)) | {"agreed": agreed, "to_discuss": disputed}


def _counts_from_media(path: Path, as_read: Sequence[Label]) -> bool:
    return read_labels(path, Timing(1.0)) != as_read


def _read(request: Request) -> tuple[list[tuple[DetectorRun, Sequence[Label]]], Home]:
    labelled: list[tuple[DetectorRun, Sequence[Label]]] = []
    paths: Sequence[Path | None] = request.recordings
    for path in paths or [None]:
        sources = open_sources(path, request.cameras, request.imu, request.hints)
        folder = (
            HomeFolder(request.home)
            if request.home
            else sources.recording and sources.recording.home
        )
        home = folder.load() if folder else Home()
        if folder and request.home:
            name_after_home(sources, home, folder)
        home = replace(home, detector=replace(home.detector, **request.changes))
        labels = _labels_for(sources, path or request.imu, request)
        with progress_bar("DetectorRun", None) as progress:
            labelled.append((run_detectors(sources, home, folder or None, progress), labels))
        warn([*sources.warnings, *_doubts(labelled[-1][0], labels, request.subject)])
    return labelled, home


def _doubts(reading: DetectorRun, labels: Sequence[Label], subject: str) -> list[str]:
    if not (reading.decisions and labels):
        return []
    first_s, last_s = reading.decisions[0].time_s - WINDOW_S, reading.decisions[-1].time_s + 1
    outside = sum(one.end_s < first_s or one.start_s > last_s for one in labels)
    if outside == len(labels):
        cause = (
            f"every label lies outside the signal, which runs from {first_s:.0f} to {last_s:.0f} s"
        )
        remedy = "Give seconds. Columns named start and end count from the signal's start"
        raise InputError(subject, cause, remedy)
    doubts = [f"{subject}: {outside} labels lie outside the signal"] * bool(outside)
    if note := uncounted_note(labels, labels):
        doubts.append(f"{subject}: {note}")
    return doubts + _lacks_freezes(labels, subject)


def _lacks_freezes(labels: Sequence[Label], subject: object) -> list[str]:
    others = {one.tier for one in labels} - {*TIERS}
    text = f"{subject}: no freezes are labelled. They belong on {TYPE}, not {', '.join(others)}"
    return [text] if others and not freezes_of(labels) else []


def _labels_for(sources: Inputs, path: Path | None, request: Request) -> Sequence[Label]:
    recording = sources.recording
    folder = recording.path if recording else path
    if request.labels:
        link = load_video_link(folder) if folder else None
        zero_s = link.offset_s if link else recording.span_s[0] if recording else sources.start_s
        return read_labels(
            request.labels,
            Timing(zero_s if request.offset_s is None else sources.start_s + request.offset_s),
        )
    raters = load_raters(folder) if folder else {}
    if CONSENSUS in raters or len(raters) == 1:
        return raters.get(CONSENSUS, next(iter(raters.values()))).labels
    if (own := sources.own_labels()) is not None:
        return own
    cause = "it has several raters and no consensus" if raters else "it has no labels of its own"
    raise InputError(path or "the recording", cause, "Give a label file with --labels")
