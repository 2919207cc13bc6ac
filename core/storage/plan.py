"""The home seen from above, derived from its captures and edits. Never stored."""

from dataclasses import dataclass, field
from functools import lru_cache

from core.arrays import Array
from core.errors import InputError
from core.scene.coverage import tracking_area
from core.scene.home_map import merge_maps
from core.scene.occupancy import OccupancyMap, map_room
from core.scene.passages import suggest_zones
from core.scene.zones import Zone
from core.storage.home import MAX_CAMERAS, Home, HomeCamera
from core.storage.home_folder import HomeFolder

_map_room = lru_cache(2 * MAX_CAMERAS)(map_room)
_tracking_area = lru_cache(2 * MAX_CAMERAS)(tracking_area)


@dataclass(frozen=True, eq=False)
class CameraPlan:
    """In the camera's own floor frame."""

    grid: OccupancyMap
    tracking_area_m: Array


@dataclass(frozen=True, eq=False)
class Plan:
    grid: OccupancyMap | None = None
    cameras: dict[str, CameraPlan] = field(default_factory=dict)
    suggestions: tuple[Zone, ...] = ()
    lost_captures: frozenset[str | None] = frozenset()
    """Those that the home names, but which cannot be read."""

    def has_capture(self, camera: HomeCamera) -> bool:
        return camera.empty_room is not None and camera.empty_room not in self.lost_captures


def draw_plan(home: Home, folder: HomeFolder) -> Plan:
    """A camera with no floor, or whose capture cannot be read, is left off."""
    cameras, lost = {}, set()
    for camera in home.cameras:
        if camera.empty_room and camera.pose:
            try:
                room = folder.room(camera.empty_room)
                cameras[camera.name] = CameraPlan(
                    _map_room(room, camera.pose, home.map_settings),
                    _tracking_area(room.intrinsics, camera.pose),
                )
            except InputError:
                lost.add(camera.empty_room)
    placed = [(cameras[name].grid, at) for name, at in home.placements.items() if name in cameras]
    grid = merge_maps(placed, home.strokes)
    suggestions = tuple(suggest_zones(grid, home.zones)) if grid else ()
    return Plan(grid, cameras, suggestions, frozenset(lost))
