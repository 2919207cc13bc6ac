"""Exports the home's map for other programs."""

import json
from pathlib import Path

import cv2
import numpy as np

from core.scene.occupancy import CELL_M, OccupancyMap
from core.storage.atomic import write_atomically

_GREYS = np.array([205, 254, 0], np.uint8)
"""ROS map_server's values for unknown, free and occupied, indexed by `Cell`."""


def export_png(grid: OccupancyMap, path: Path) -> None:
    """One pixel a cell, with y upwards."""
    _write_image(grid, path, ".png")


def export_ros_map(grid: OccupancyMap, path: Path) -> None:
    """Writes `path` as YAML, and the PGM image beside it."""
    image = path.with_suffix(".pgm")
    _write_image(grid, image, ".pgm")
    origin_x_m, origin_y_m = grid.origin_m
    description = (
        f"image: {json.dumps(image.name, ensure_ascii=False)}\n"
        f"resolution: {CELL_M}\n"
        f"origin: [{origin_x_m:.3f}, {origin_y_m:.3f}, 0.0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    write_atomically(path.with_suffix(".yaml"), description.encode())


def _write_image(grid: OccupancyMap, path: Path, suffix: str) -> None:
    pixels = _GREYS[np.flipud(grid.cells)]  # an image's rows run down, and the map's run up
    _, encoded = cv2.imencode(suffix, pixels)
    write_atomically(path, encoded.tobytes())
