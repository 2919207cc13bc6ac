"""Finds the floor in one depth image.

RANSAC (Fischler and Bolles, 1981) as in Takač (2014), 5.2.5. The thesis needs the camera's
height in advance and a person to choose among the planes. Here the floor is the largest plane
that faces up and has nothing beneath it, which no table, wall or ceiling does.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from core.arrays import Array
from core.scene.pose import CameraPose
from core.scene.surface import surface_of, unit
from core.sensors.camera import Intrinsics

NO_FLOOR = ("no floor in view", "Tilt the camera down until it sees a clear patch of floor")
"""The cause and the remedy, for an InputError."""
_TILE_M = 0.1


@dataclass(frozen=True)
class FloorSettings:
    max_depth_m: float = 7.0
    min_height_m: float = 0.4
    max_height_m: float = 4.5
    min_pitch_deg: float = -20.0
    max_pitch_deg: float = 72.0
    """Any steeper, and a wall seen by a nearly level camera would pass for a floor."""
    max_roll_deg: float = 45.0
    min_view_share: float = 0.02
    """A smaller patch gives no reliable tilt."""
    min_area_m2: float = 0.5
    beneath_m: float = 0.15
    max_share_beneath: float = 0.015
    """Of all points: room for reflections in a glossy floor, but not for a table's surround."""
    max_planes: int = 6
    trials: int = 300


@dataclass(frozen=True, eq=False)
class Plane:
    """A surface that faces up, and the pose the camera would have if it were the floor."""

    pose: CameraPose
    view_share: float
    area_m2: float
    rms_m: float
    share_beneath: float
    hull: Array
    """(n, 3) outline in the camera frame."""
    is_floor: bool

    def matches(self, pose: CameraPose) -> bool:
        aligned = self.pose.rotation[2] @ pose.rotation[2] > 0.9999
        return bool(aligned and abs(self.pose.height_m - pose.height_m) < 0.01)


@dataclass(frozen=True, eq=False)
class _Cloud:
    points: Array
    normals: Array
    tolerance_m: Array
    pixels: int

    def near(self, up: Array, height_m: Array | float, rows: Array | slice = slice(None)) -> Array:
        """Which points lie on each plane and share its direction: (planes, points)."""
        close = np.abs(up @ self.points[rows].T + height_m) < self.tolerance_m[rows]
        return close & (up @ self.normals[rows].T > 0.8)


def find_floor(
    depth_mm: Array, intrinsics: Intrinsics, settings: FloorSettings | None = None
) -> Plane | None:
    """The floor, or None where there is no floor in view."""
    planes = find_planes(depth_mm, intrinsics, settings)
    return planes[0] if planes and planes[0].is_floor else None


def find_planes(
    depth_mm: Array, intrinsics: Intrinsics, settings: FloorSettings | None = None
) -> list[Plane]:
    """Every surface that faces up, the likeliest floor first. Repeatable."""
    settings = settings or FloorSettings()
    cloud = _cloud(depth_mm, intrinsics, settings)
    random = np.random.default_rng(0)
    free = np.ones(len(cloud.points), bool)
    planes = []
    for _ in range(settings.max_planes):
        guess = _best_guess(cloud, np.flatnonzero(free), random, settings)
        if guess is None:
            break
        up, height_m, members = _refine(cloud, *guess)
        is_new = (members & free).sum() > max(0.5 * members.sum(), 0.005 * cloud.pixels)
        if is_new and _plausible(up[None], np.array([height_m]), settings)[0]:
            planes.append(_describe(cloud, up, height_m, members, settings))
        free &= ~members & ~cloud.near(*guess)
    planes.sort(key=lambda plane: (not plane.is_floor, -plane.view_share))
    # Beside the floor, a real surface is level with it; the rest are slices through clutter.
    level = planes[0].pose.rotation[2] if planes and planes[0].is_floor else None
    return [
        plane
        for plane in planes
        if plane.area_m2 >= 0.25 and (level is None or plane.pose.rotation[2] @ level > 0.995)
    ]


def plane_at(pose: CameraPose, depth_mm: Array, intrinsics: Intrinsics) -> Plane:
    """How well the floor that `pose` implies fits the image."""
    settings, up = FloorSettings(), pose.rotation[2]
    cloud = _cloud(depth_mm, intrinsics, settings)
    return _describe(cloud, up, pose.height_m, cloud.near(up, pose.height_m), settings)


def plane_through(
    point: Array, depth_mm: Array, intrinsics: Intrinsics, known: list[Plane]
) -> Plane | None:
    """The level surface under a point in the camera frame: a known one, or one grown from there."""
    off_m = [abs(plane.pose.to_floor(point)[2]) for plane in known]
    if off_m and min(off_m) < 0.05:
        return known[int(np.argmin(off_m))]
    settings = FloorSettings()
    cloud = _cloud(depth_mm, intrinsics, settings)
    around = np.linalg.norm(cloud.points - point, axis=1) < 0.15
    if around.sum() < 5:
        return None
    up = unit(np.median(cloud.normals[around], axis=0))
    up, height_m, members = _refine(cloud, up, float(-up @ point))
    if members.sum() < 50 or not _plausible(up[None], np.array([height_m]), settings)[0]:
        return None
    return _describe(cloud, up, height_m, members, settings)


def _cloud(depth_mm: Array, intrinsics: Intrinsics, settings: FloorSettings) -> _Cloud:
    points, normals = surface_of(depth_mm, intrinsics, intrinsics.stride_for(140))
    depth_m = points[..., 2]
    known = (depth_m > 0) & (depth_m < settings.max_depth_m)
    return _Cloud(points[known], normals[known], 0.015 + 0.0015 * depth_m[known] ** 2, known.size)


def _plausible(up: Array, height_m: Array, settings: FloorSettings) -> Array:
    pitch_deg = np.degrees(np.arcsin(np.clip(-up[:, 2], -1, 1)))
    roll_deg = np.degrees(np.arctan2(-up[:, 0], -up[:, 1]))
    return (
        (settings.min_pitch_deg < pitch_deg)
        & (pitch_deg < settings.max_pitch_deg)
        & (np.abs(roll_deg) < settings.max_roll_deg)
        & (height_m > 0.1)
        & (height_m < settings.max_height_m)
    )


def _best_guess(
    cloud: _Cloud, free: Array, random: np.random.Generator, settings: FloorSettings
) -> tuple[Array, float] | None:
    """RANSAC, drawing each triple from points that already agree with the first one's normal."""
    offsets_m = -(cloud.points[free] * cloud.normals[free]).sum(axis=1)
    facing_up = free[_plausible(cloud.normals[free], offsets_m, settings)]
    if len(facing_up) < 0.005 * cloud.pixels + 3:
        return None
    jury = random.choice(facing_up, min(len(facing_up), 1500), replace=False)
    seeds = random.choice(facing_up, settings.trials)
    first, normals = cloud.points[seeds], cloud.normals[seeds]
    off_plane_m = np.abs(normals @ cloud.points[jury].T - (normals * first).sum(1, keepdims=True))
    lottery = random.random(off_plane_m.shape) + (off_plane_m > 0.15)
    second, third = cloud.points[jury[np.argpartition(lottery, 2, axis=1)[:, :2].T]]
    up = unit(np.cross(second - first, third - first))
    up *= -np.sign((up * first).sum(axis=1, keepdims=True))
    height_m = -(up * first).sum(axis=1)
    votes = cloud.near(up, height_m[:, None], jury).sum(axis=1) * _plausible(up, height_m, settings)
    best = votes.argmax()
    return (up[best], float(height_m[best])) if votes[best] >= 10 else None


def _refine(cloud: _Cloud, up: Array, height_m: float) -> tuple[Array, float, Array]:
    """Least squares on inverse depth, in which a depth camera's noise is even."""
    members = cloud.near(up, height_m)
    for _ in range(6):
        points = cloud.points[members]
        if len(points) < 10:
            break
        plane = np.linalg.lstsq(points / points[:, 2:], -1 / points[:, 2], rcond=None)[0]
        height_m = 1 / float(np.linalg.norm(plane))
        up = plane * height_m
        members = cloud.near(up, height_m)
    return up, height_m, members


def _describe(
    cloud: _Cloud, up: Array, height_m: float, members: Array, settings: FloorSettings
) -> Plane:
    pose = CameraPose.from_plane(up, height_m)
    points = pose.to_floor(cloud.points)
    share_beneath = float((points[:, 2] < -settings.beneath_m - 2 * cloud.tolerance_m).mean())
    on_plane = points[members] if members.any() else np.zeros((1, 3))
    area_m2, outline = _extent(on_plane[:, :2])
    view_share = float(members.sum() / cloud.pixels)
    return Plane(
        pose=pose,
        view_share=view_share,
        area_m2=area_m2,
        rms_m=float(np.sqrt(np.mean(on_plane[:, 2] ** 2))),
        share_beneath=share_beneath,
        hull=pose.to_camera(np.column_stack([outline, np.zeros(len(outline))])),
        is_floor=share_beneath <= settings.max_share_beneath
        and view_share >= settings.min_view_share
        and area_m2 >= settings.min_area_m2
        and height_m >= settings.min_height_m,
    )


def _extent(places_m: Array) -> tuple[float, Array]:
    """The area that the points cover, and the hull of their largest connected patch."""
    low_m = places_m.min(axis=0)
    columns, rows = ((places_m - low_m) / _TILE_M).astype(int).T
    tiles = np.zeros((rows.max() + 1, columns.max() + 1), np.uint8)
    tiles[rows, columns] = 1
    patches = np.asarray(cv2.connectedComponents(tiles)[1], int)[rows, columns]
    largest = places_m[patches == np.bincount(patches).argmax()]
    return int(tiles.sum()) * _TILE_M**2, cv2.convexHull(largest.astype(np.float32))[:, 0]
