"""Converts between our frames and samples and the standard sensor_msgs."""

import struct
from functools import cache
from typing import Any

import cv2
import numpy as np

from core.arrays import Array
from core.sensors.camera import Intrinsics
from core.sensors.phone import Samples

IMAGE, COMPRESSED = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"
CAMERA_INFO, IMU = "sensor_msgs/msg/CameraInfo", "sensor_msgs/msg/Imu"
MAGNETIC_FIELD, STRING = "sensor_msgs/msg/MagneticField", "std_msgs/msg/String"

_DEPTH_TYPES = {"16uc1": "u2", "mono16": "u2", "32fc1": "f4"}
_COLOUR_ORDERS = {
    "rgb8": (3, [0, 1, 2]),
    "bgr8": (3, [2, 1, 0]),
    "rgba8": (4, [0, 1, 2]),
    "bgra8": (4, [2, 1, 0]),
}
_UNKNOWN = np.array([-1.0, 0, 0, 0, 0, 0, 0, 0, 0])
"""A covariance that says the quantity was not measured."""


@cache
def typestore() -> Any:
    from rosbags.typesys import Stores, get_typestore

    return get_typestore(Stores.ROS2_HUMBLE)


def to_nanoseconds(time_s: float) -> int:
    return round(time_s * 1e6) * 1000


def to_seconds(time_ns: int) -> float:
    return (time_ns + 500) // 1000 / 1e6


def stamp_s(message: Any) -> float:
    return to_seconds(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


def encoding_of(message: Any) -> str:
    text: str = message.encoding if hasattr(message, "encoding") else message.format
    return text.split(";")[0].strip().lower()


def is_depth(message: Any) -> bool:
    return encoding_of(message) in _DEPTH_TYPES


def is_colour(message: Any) -> bool:
    return encoding_of(message) in (*_COLOUR_ORDERS, "jpeg", "jpg")


def depth_of(message: Any) -> Array:
    """Millimetres. Raises ValueError if the image is damaged."""
    if hasattr(message, "encoding"):
        kind = np.dtype((">" if message.is_bigendian else "<") + _DEPTH_TYPES[encoding_of(message)])
        image = message.data.view(kind).reshape(message.height, -1)[:, : message.width]
    else:
        has_header = "compresseddepth" in message.format.lower()
        image = _decode(message.data[12:] if has_header else message.data, cv2.IMREAD_UNCHANGED)
        if has_header and encoding_of(message) == "32fc1":  # stored as quantised inverse depth
            _, scale, shift = struct.unpack("<iff", message.data[:12].tobytes())
            image = np.where(image > 0, scale / np.maximum(image - shift, 1e-6), 0.0)
    if image.dtype.kind == "f":
        image = np.where((image > 0) & (image < 65), np.rint(image * 1000), 0)
    return image.astype(np.uint16)


def colour_of(message: Any) -> Array:
    if not hasattr(message, "encoding"):
        return cv2.cvtColor(_decode(message.data, cv2.IMREAD_COLOR), cv2.COLOR_BGR2RGB)
    channels, order = _COLOUR_ORDERS[encoding_of(message)]
    rows = message.data.reshape(message.height, -1)[:, : message.width * channels]
    return np.ascontiguousarray(rows.reshape(message.height, -1, channels)[..., order])


def intrinsics_of(info: Any) -> Intrinsics:
    fx, _, cx, _, fy, cy = (info.k if hasattr(info, "k") else info.K)[:6].tolist()
    return Intrinsics(fx, fy, cx, cy, info.width, info.height)


def samples_of(messages: list[Any], times_s: list[float]) -> Samples:
    def vectors(name: str) -> Array:
        return np.array([(v.x, v.y, v.z) for v in (getattr(one, name) for one in messages)])

    has_gyroscope = all(one.angular_velocity_covariance[0] != -1 for one in messages)
    gyr = vectors("angular_velocity") if has_gyroscope else None
    return Samples(np.array(times_s), vectors("linear_acceleration"), gyr)


def depth_message(time_s: float, frame_id: str, depth_mm: Array) -> bytes:
    height, width = depth_mm.shape
    data = np.ascontiguousarray(depth_mm, "<u2").reshape(-1).view(np.uint8)
    return _serialise(IMAGE, _header(time_s, frame_id), height, width, "16UC1", 0, 2 * width, data)


def colour_message(time_s: float, frame_id: str, rgb: Array) -> bytes:
    data = cv2.imencode(
        ".jpg", cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR), [cv2.IMWRITE_JPEG_QUALITY, 85]
    )
    return _serialise(
        COMPRESSED, _header(time_s, frame_id), "bgr8; jpeg compressed bgr8", data[1].ravel()
    )


def info_message(time_s: float, frame_id: str, lens: Intrinsics) -> bytes:
    matrix = np.array([[lens.fx, 0, lens.cx], [0, lens.fy, lens.cy], [0, 0, 1]], float)
    optics = (
        np.zeros(5),
        matrix.ravel(),
        np.eye(3).ravel(),
        np.pad(matrix, ((0, 0), (0, 1))).ravel(),
    )
    whole = _make("sensor_msgs/msg/RegionOfInterest", 0, 0, 0, 0, False)
    header = _header(time_s, frame_id)
    return _serialise(
        CAMERA_INFO, header, lens.height, lens.width, "plumb_bob", *optics, 0, 0, whole
    )


def imu_message(time_s: float, acc: Array, gyr: Array | None) -> bytes:
    return _serialise(
        IMU,
        _header(time_s, "phone"),
        _make("geometry_msgs/msg/Quaternion", 0.0, 0.0, 0.0, 1.0),
        _UNKNOWN,
        _make("geometry_msgs/msg/Vector3", *(np.zeros(3) if gyr is None else gyr).tolist()),
        _UNKNOWN if gyr is None else np.zeros(9),
        _make("geometry_msgs/msg/Vector3", *acc.tolist()),
        np.zeros(9),
    )


def field_message(time_s: float, mag_ut: Array) -> bytes:
    tesla = _make("geometry_msgs/msg/Vector3", *(mag_ut * 1e-6).tolist())
    return _serialise(MAGNETIC_FIELD, _header(time_s, "phone"), tesla, np.zeros(9))


def field_of(message: Any) -> tuple[float, ...]:
    return tuple(1e6 * getattr(message.magnetic_field, axis) for axis in "xyz")


def text_message(text: str) -> bytes:
    return _serialise(STRING, text)


def _decode(data: Array, flags: int) -> Array:
    image = cv2.imdecode(data, flags) if len(data) else None
    if image is None:
        raise ValueError("the image cannot be decoded")
    return image


def _make(kind: str, *fields: Any) -> Any:
    return typestore().types[kind](*fields)


def _header(time_s: float, frame_id: str) -> Any:
    stamp = _make("builtin_interfaces/msg/Time", *divmod(to_nanoseconds(time_s), 10**9))
    return _make("std_msgs/msg/Header", stamp, frame_id)


def _serialise(kind: str, *fields: Any) -> bytes:
    return bytes(typestore().serialize_cdr(_make(kind, *fields), kind))
