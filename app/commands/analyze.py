"""`fogwatch analyze`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.commands.terminal import progress_bar, warn
from app.live.devices import name_after_home
from core.analysis import analyze
from core.inputs import open_sources
from core.sensors.hints import Hints
from core.storage.home import Home
from core.storage.home_folder import HomeFolder


def analyze_recording(
    recording: Path | None,
    cameras: Sequence[Path],
    imu: Path | None,
    home: Path | None,
    patient_height_m: float | None,
    changes: dict[str, Any],
    hints: Hints,
    out: Path,
) -> None:
    sources = open_sources(recording, cameras, imu, hints)
    folder = HomeFolder(home) if home else None
    if folder:
        name_after_home(sources, folder.load(), folder)
    known = folder or (sources.recording.home if sources.recording else None)
    detector = replace((known.load() if known else Home()).detector, **changes)
    length_s = max((camera.span_s[1] - sources.start_s for camera in sources.cameras), default=None)
    with progress_bar("Analysing", length_s) as progress:
        summary = analyze(
            sources,
            out,
            home=folder,
            patient_height_m=patient_height_m,
            detector=detector,
            progress=progress,
        )
    warn(summary["warnings"])
    totals = summary["totals"]
    print(f"{out}: tracks: {totals['tracks']}, freezing episodes: {totals['episodes']}")
