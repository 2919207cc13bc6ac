"""Time frozen on the floor plan, with the zones and the frequented places."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter

from core.arrays import Array
from core.reporting.report import Report
from core.scene.occupancy import CELL_M, OccupancyMap

_CELL_COLOURS = ListedColormap(["#eef1f4", "white", "#4a5563"])
_BLUR_M = 0.18


def draw_heat_map(figure: Figure, grid: OccupancyMap, report: Report) -> None:
    axes, (left, bottom, right, top) = figure.subplots(), grid.bounds_m
    extent = left, right, bottom, top
    axes.imshow(grid.cells, _CELL_COLOURS, vmin=0, vmax=2, origin="lower", extent=extent)
    if (heat := _frozen_s(grid, report)).any():
        opacity = np.clip(4 * heat / heat.max(), 0, 0.9)
        shown = axes.imshow(heat, "YlOrRd", alpha=opacity, origin="lower", extent=extent)
        key = figure.colorbar(shown, shrink=0.5, aspect=14, ticks=[0, heat.max()])
        key.set_ticklabels(["little\nfreezing", "most\nfreezing"], fontsize=8)
    _name_places(axes, report)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()


def _frozen_s(grid: OccupancyMap, report: Report) -> Array:
    left, bottom, right, top = grid.bounds_m
    placed = (one for one in report.episodes if one.data.get("x_m") is not None)
    rows = [(one.data["y_m"], one.data["x_m"], one.duration_s or 0) for one in placed]
    y_m, x_m, frozen_s = np.array(rows).reshape(-1, 3).T
    limits = [(bottom, top), (left, right)]
    heat = np.histogram2d(y_m, x_m, grid.cells.shape, limits, weights=frozen_s)[0]
    return gaussian_filter(heat, _BLUR_M / CELL_M)


def _name_places(axes: Axes, report: Report) -> None:
    plate = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    badge = {"boxstyle": "circle", "color": "#1a63d6"}
    for zone in report.home.zones:
        axes.fill(*zone.outline_m.T, fill=False, color="#57626f", linewidth=0.7)
        text = axes.text(zone.x_m, zone.outline_m[:, 1].min() - 0.05, zone.name[:24], bbox=plate)
        text.set(fontsize=7, ha="center", va="top", parse_math=False, clip_on=True)
    for number, place in enumerate(report.places[:5], start=1):
        text = axes.text(place.x_m, place.y_m, str(number), bbox=badge)
        text.set(fontsize=7, ha="center", va="center", color="white")
