"""Turns a camera's empty room into what the Floor tab draws: its level surfaces and a cloud."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.presenters.camera_feed import at_floor_level
from core.arrays import Array
from core.scene.coverage import frustum, tracking_area
from core.scene.empty_room import EmptyRoom
from core.scene.floor import Plane, find_planes, plane_at
from core.scene.pose import CameraPose
from core.scene.surface import surface_of
from widgets.setup.cloud_view import Cloud

_USUAL_POSE = CameraPose(height_m=2.3, pitch_deg=25.0)
"""It only stands the cloud upright while the camera has no floor."""
_CLOUD_FOCAL_PX = 280
"""The depth image is thinned to about this focal length, which sets the cloud's density."""
_MAX_DEPTH_M = 8
"""Points farther from the camera are left out of the cloud."""
_FRUSTUM_DEPTH_M = 1.2
"""The length of the pyramid that shows the camera's field of view."""
_CLOUD_RGB = (176, 186, 200)
_LIGHT_DIRECTION = (0.35, -0.3, 0.88)
"""Towards the light that shades the cloud, in the floor frame."""
_AMBIENT_LIGHT = 0.62
_DIRECT_LIGHT = 0.38
_MIN_LIGHT = 0.2
_ROOMS_CACHED = 8


@dataclass(frozen=True, eq=False)
class Survey:
    """An empty room with the surfaces that could be its floor. `cloud.chosen` indexes `planes`."""

    room: EmptyRoom
    planes: list[Plane]
    cloud: Cloud
    colours: Array
    """RGB, for each point of the cloud."""


def survey_room(room: EmptyRoom, floor_pose: CameraPose | None) -> Survey:
    """Surveys the room in the floor frame of `floor_pose`, which is None without a floor."""
    intrinsics = room.intrinsics
    pose = floor_pose or _USUAL_POSE
    planes = list(_planes(room))
    floor_index = None
    tracking_area_m = np.empty((0, 3))
    if floor_pose:
        matching = (index for index, plane in enumerate(planes) if plane.matches(floor_pose))
        floor_index = next(matching, None)
        if floor_index is None:
            floor_index = len(planes)
            planes.append(plane_at(floor_pose, room.depth_mm, intrinsics))
        tracking_area_m = at_floor_level(tracking_area(intrinsics, pose))
    points_m, colours = _shaded_points(room, pose)
    hulls_m = [pose.to_floor(plane.hull) for plane in planes]
    frustum_m = frustum(intrinsics, pose, _FRUSTUM_DEPTH_M)
    cloud = Cloud(
        pose, intrinsics, room.depth_mm, points_m, hulls_m, floor_index, frustum_m, tracking_area_m
    )
    return Survey(room, planes, cloud, colours)


@lru_cache(_ROOMS_CACHED)
def _planes(room: EmptyRoom) -> list[Plane]:
    return find_planes(room.depth_mm, room.intrinsics)


def _shaded_points(room: EmptyRoom, pose: CameraPose) -> tuple[Array, Array]:
    """Returns (n, 3) points in metres in the floor frame, and an RGB colour for each."""
    stride = room.intrinsics.stride_for(_CLOUD_FOCAL_PX)
    points_m, normals = surface_of(room.depth_mm, room.intrinsics, stride)
    depth_m = points_m[..., 2]
    is_shown = (depth_m > 0) & (depth_m < _MAX_DEPTH_M)
    floor_normals = normals[is_shown] @ pose.rotation.T
    light = _AMBIENT_LIGHT + _DIRECT_LIGHT * floor_normals @ _LIGHT_DIRECTION
    colours = np.clip(light, _MIN_LIGHT, 1)[:, None] * _CLOUD_RGB
    return pose.to_floor(points_m[is_shown]).astype(np.float32), colours.astype(np.uint8)
