"""`fogwatch batch`: many analyses, one process each at a time."""

import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from app.commands.terminal import progress_bar, tell, warn
from core.analysis import analyze
from core.errors import InputError
from core.inputs import open_sources
from core.sensors.hints import Hints


def run_batch(
    inputs: Sequence[Path],
    out: Path,
    jobs: int | None,
    patient_height_m: float | None,
    hints: Hints,
) -> bool:
    """Whether every input was analysed. Each that was not gets a line on standard error."""
    folders = _result_folders(inputs, out)
    workers = min(jobs or os.cpu_count() or 1, len(folders))
    done = 0
    with (
        ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool,
        progress_bar("Analysing", len(folders)) as progress,
    ):
        futures = {
            pool.submit(_analyze_one, path, folder, patient_height_m, hints): path
            for folder, path in folders.items()
        }
        try:
            for count, future in enumerate(as_completed(futures), start=1):
                progress(count)
                if (error := future.exception()) is None:
                    warn(future.result())
                    done += 1
                elif isinstance(error, InputError):
                    tell(str(error))
                else:
                    tell(f"{futures[future]}: the analysis failed unexpectedly ({error!r})")
        finally:
            pool.shutdown(cancel_futures=True)
    print(f"{out}: analysed {done} of {len(inputs)} inputs")
    return done == len(inputs)


def _result_folders(inputs: Sequence[Path], out: Path) -> dict[Path, Path]:
    folders: dict[Path, Path] = {}
    owners: dict[str, Path] = {}
    for path in inputs:
        name = (path.name.lstrip(".") or path.resolve().name.lstrip(".")).split(".")[0] or "input"
        if owner := owners.get(name.casefold()):
            cause = f"its results would overwrite those of {owner} in {out / name}"
            tell(str(InputError(path, cause, "Rename it, or analyse it in another batch")))
        else:
            owners[name.casefold()] = folders[out / name] = path
    return folders


def _analyze_one(path: Path, out: Path, patient_height_m: float | None, hints: Hints) -> list[str]:
    return analyze(open_sources(path, hints=hints), out, patient_height_m=patient_height_m)[
        "warnings"
    ]
