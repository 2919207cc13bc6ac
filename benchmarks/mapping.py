"""The map, the doorway's width and the alignment of two cameras, in the simulated home."""

import math

import numpy as np
from scipy.spatial import KDTree

from core.scene.alignment import align
from core.scene.floor import find_floor
from core.scene.occupancy import Cell, MapSettings, map_room
from core.scene.passages import suggest_zones
from core.scene.pose import CameraPose, Placement
from core.scene.zones import ZoneKind
from core.simulation.body import Person
from core.simulation.camera import SimulatedCamera
from core.simulation.room import HOME, KITCHEN, LIVING_ROOM, Mount
from core.simulation.scenario import Scenario
from core.simulation.script import Script
from core.simulation.set_up import film_empty_room
from core.tracking.camera_tracker import CameraTracker
from core.tracking.track import path_point

CORNER = Mount("Corner", CameraPose(2.4, 27, -2), Placement(-2.0, 4.5, -140))
LOWEST_OBSTACLE_M = 0.2
HIGHEST_OBSTACLE_M = 1.8
"""A box is a true obstacle if some of it lies between these two heights."""
TOLERANCE_M = 0.05
"""A cell that is wrong by no more than this counts as right."""


def map_from(mount, seed=0):
    room = film_empty_room(Scenario((), seed=seed), mount)
    return map_room(room, find_floor(room.depth_mm, room.intrinsics).pose, MapSettings())


def distance_to_obstacles_m(points_m):
    solid = [
        box for box in HOME if box.z_m[1] > LOWEST_OBSTACLE_M and box.z_m[0] < HIGHEST_OBSTACLE_M
    ]
    low, high = (np.array([(box.x_m[end], box.y_m[end]) for box in solid]) for end in (0, 1))
    outside = np.maximum(np.maximum(low - points_m[:, None], points_m[:, None] - high), 0)
    return np.linalg.norm(outside, axis=2).min(axis=1)


def map_errors_m(grid, at):
    """From occupied cells to true obstacles, and from wrongly free cells to occupied ones."""
    occupied, free = (
        at.to_home(grid.centres_m(*np.nonzero(grid.cells == cell)))
        for cell in (Cell.OCCUPIED, Cell.FREE)
    )
    wrongly_free = free[distance_to_obstacles_m(free) == 0]
    missed_m = KDTree(occupied).query(wrongly_free)[0] if len(wrongly_free) else np.empty(0)
    return distance_to_obstacles_m(occupied), missed_m


def doorway_width_m(grid):
    return next(zone.width_m for zone in suggest_zones(grid) if zone.kind is ZoneKind.DOORWAY)


def alignment_error(second, script, seed=0):
    """Distance, angle and the reported residual, for a camera aligned to the living room's."""
    girth = np.random.default_rng(seed).uniform(0.85, 1.3)
    scenario = Scenario((Person("walker", script.motion(), girth=girth),), seed=seed)
    paths = []
    for mount, rate_hz in ((LIVING_ROOM, 10), (second, 9)):
        tracker = CameraTracker(mount.intrinsics, None, film_empty_room(scenario, mount).depth_mm)
        frames = SimulatedCamera(scenario, mount, rate_hz).frames()
        seen = [(frame.time_s, tracker.process(frame)) for frame in frames]
        points = [path_point(time_s, tracks) for time_s, tracks in seen]
        paths.append(np.array([point for point in points if point]))
    found = align(*paths)
    true = second.placement
    at = found.placement
    off_deg = abs(math.remainder(at.yaw_deg - true.yaw_deg, 360))
    return math.hypot(at.x_m - true.x_m, at.y_m - true.y_m), off_deg, found.residual_m


def through_the_door():
    script = Script(-1.6, 1.0, 30).walk_to(0, 2).walk_to(0.5, 4).walk_to(0.5, 7)
    return script.walk_to(0.45, 4).walk_to(0.6, 2.2)


def around_the_room():
    return (
        Script(1.8, 0.5, 120)
        .walk_to(0.4, 1.9)
        .walk_to(0.3, 3.6)
        .walk_to(-0.6, 2.6)
        .walk_to(0.4, 1.8)
    )


def main():
    for mount in (LIVING_ROOM, KITCHEN):
        grids = [map_from(mount, seed) for seed in range(5)]
        extra_m, missed_m = map(
            np.concatenate, zip(*(map_errors_m(g, mount.placement) for g in grids), strict=True)
        )
        right = np.mean(extra_m <= TOLERANCE_M)
        missed = np.sum(missed_m > TOLERANCE_M) / len(extra_m)
        print(
            f"{mount.name}: {right:.1%} of occupied cells within 5 cm of an "
            f"obstacle; free cells over 5 cm inside one: {missed:.1%} "
            f"of the occupied area; the 0.8 m doorway: {[doorway_width_m(g) for g in grids]}"
        )
    for second, walk in ((KITCHEN, through_the_door), (CORNER, around_the_room)):
        errors = np.array([alignment_error(second, walk(), seed) for seed in range(5)])
        off_m, off_deg, residual_m = errors.T
        print(
            f"aligning {second.name}: off by {100 * off_m.mean():.1f} cm (worst "
            f"{100 * off_m.max():.1f}) and {off_deg.mean():.2f}° (worst "
            f"{off_deg.max():.2f}); residual {100 * residual_m.mean():.1f} cm"
        )


if __name__ == "__main__":
    main()
