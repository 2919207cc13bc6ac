"""`fogwatch floor`."""

import itertools
from dataclasses import asdict
from pathlib import Path

from app.commands.terminal import warn
from core.errors import InputError
from core.inputs import open_cameras
from core.scene.floor import NO_FLOOR, find_floor
from core.sensors.camera import steady_depth
from core.sensors.hints import Hints

_FRAMES_A_TRY = 9
_TRIES = 4


def describe_floor(path: Path, hints: Hints) -> dict[str, float]:
    camera = open_cameras(path, hints)[0]
    frames = camera.frames()
    for _ in range(_TRIES):
        depths_mm = [frame.depth_mm for frame in itertools.islice(frames, _FRAMES_A_TRY)]
        if depths_mm and (floor := find_floor(steady_depth(depths_mm), camera.intrinsics)):
            warn(camera.warnings)
            fit = {"view_share": floor.view_share, "area_m2": floor.area_m2, "rms_m": floor.rms_m}
            return {name: round(value, 3) for name, value in (asdict(floor.pose) | fit).items()}
    raise InputError(path, *NO_FLOOR)
