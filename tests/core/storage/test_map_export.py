import cv2
import numpy as np

from core.scene.occupancy import Cell, OccupancyMap
from core.storage.map_export import export_png, export_ros_map

CELLS = np.array([[Cell.UNKNOWN, Cell.FREE], [Cell.OCCUPIED, Cell.OCCUPIED]], np.uint8)
GRID = OccupancyMap(CELLS, np.zeros((2, 2)), (-1.5, 0.25))
PIXELS = [[0, 0], [205, 254]]


def pixels_of(data):
    return cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED).tolist()


def test_a_png_has_a_pixel_a_cell_with_y_upwards(tmp_path):
    export_png(GRID, tmp_path / "map.png")
    data = (tmp_path / "map.png").read_bytes()
    assert data.startswith(b"\x89PNG")
    assert pixels_of(data) == PIXELS


def test_a_ros_map_is_a_pgm_and_the_yaml_that_places_it(tmp_path):
    export_ros_map(GRID, tmp_path / "Zoë.yaml")
    data = (tmp_path / "Zoë.pgm").read_bytes()
    assert data.startswith(b"P5")
    assert pixels_of(data) == PIXELS
    assert (tmp_path / "Zoë.yaml").read_text("utf-8").splitlines() == [
        'image: "Zoë.pgm"',
        "resolution: 0.03",
        "origin: [-1.500, 0.250, 0.0]",
        "negate: 0",
        "occupied_thresh: 0.65",
        "free_thresh: 0.196",
    ]
