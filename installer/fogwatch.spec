# A folder that runs without Python or the internet. installer/bundle builds it on Linux.
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
imported_by_name = ["apprise", "rosbags", "ijson", "app", "core", "widgets"]
analysis = Analysis(
    [str(root / "main.py")],
    pathex=[str(root)],
    datas=[
        (str(root / "resources"), "resources"),
        (str(root / "docs"), "resources/manual"),
        *copy_metadata("fogwatch", recursive=True),
        *collect_data_files("tzdata"),
        # Apprise finds its plug-ins by listing their folder, so they must also be there as files.
        *collect_data_files("apprise", include_py_files=True),
    ],
    hiddenimports=["_cffi_backend", *(m for p in imported_by_name for m in collect_submodules(p))],
    excludes=["hypothesis", "mypy", "playwright", "pytest", "tkinter", "torch"],
    hooksconfig={"matplotlib": {"backends": "Agg"}},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="fogwatch")
COLLECT(program, analysis.binaries, analysis.datas, name="fogwatch")
