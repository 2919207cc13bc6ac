"""What a node and the main computer say to each other. Reading a bad message raises ValueError."""

import base64
import math
import re
from dataclasses import astuple, dataclass
from typing import Any, TypeVar, cast

import cv2
import numpy as np
import zstandard
from pydantic import TypeAdapter

from core.arrays import Array
from core.errors import InputError
from core.scene.pose import CameraPose, Placement
from core.scene.zones import Zone
from core.sensors.camera import Frame, Intrinsics
from core.sensors.cameras.camera_folder import MAX_IMAGE_SIDE_PX
from core.tracking.body import OUTLINE_VALUES
from core.tracking.track import Sighting

VERSION = 1
MAX_BYTES, MAX_IMAGE_BYTES, MAX_TRACKS = 100_000, 8_000_000, 30
OFFLINE = '{"is_online": false}'
_Message = TypeVar("_Message")


@dataclass(frozen=True)
class Status:
    """From the node, every second, and as its last will."""

    is_online: bool = True
    version: int = VERSION
    set_up: str = ""
    """The `mark` of the set-up that it has."""
    problem: str = ""
    dropped: int = 0
    lens: Intrinsics | None = None
    pose: CameraPose | None = None


@dataclass(frozen=True)
class Ping:
    sent_s: float
    """On the node's clock."""
    answered_s: float = 0.0
    """On the main computer's."""


@dataclass(frozen=True)
class Image:
    """Only for set-up: the empty room to a node, or a picture that was asked for from it."""

    lens: Intrinsics
    depth: str
    colour: str = ""
    foreground: str = ""
    is_occupied: bool = False

    @classmethod
    def of(
        cls,
        lens: Intrinsics,
        frame: Frame,
        foreground: Array | None = None,
        *,
        is_occupied: bool = False,
    ) -> "Image":
        size = lens.width, lens.height
        mask = None if foreground is None else cv2.resize(foreground.view(np.uint8), size)
        colour = (
            None if frame.colour is None else cv2.resize(frame.colour, (size[0] // 2, size[1] // 2))
        )
        return cls(lens, _packed(frame.depth_mm), _packed(colour), _packed(mask), is_occupied)

    def frame(self, time_s: float) -> Frame:
        width, height = self.lens.width, self.lens.height
        colour = (
            _unpacked(self.colour, np.uint8, height // 2, width // 2, 3) if self.colour else None
        )
        depth_mm = _unpacked(self.depth, np.uint16, height, width)
        return Frame(
            time_s, depth_mm, None if colour is None else cv2.resize(colour, (width, height))
        )

    def mask(self) -> Array | None:
        return (
            _unpacked(self.foreground, np.uint8, self.lens.height, self.lens.width) > 0
            if self.foreground
            else None
        )


@dataclass(frozen=True)
class SetUp:
    mark: str
    pose: CameraPose | None
    placement: Placement | None
    ignored: tuple[Zone, ...]
    empty_room: Image | None


_ADAPTERS: dict[type, TypeAdapter[Any]] = {
    kind: TypeAdapter(kind) for kind in (Status, Ping, Image, SetUp, Sighting)
}


def topic(node: str, ending: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,40}", node):
        raise InputError(
            node or "the node",
            "that cannot be a node's name",
            "Use up to 40 letters, digits, - and _",
        )
    return f"fogwatch/nodes/{node}/{ending}"


def encode(message: object) -> bytes:
    return _ADAPTERS[type(message)].dump_json(message)


def decode(kind: type[_Message], payload: bytes) -> _Message:
    if len(payload) > (MAX_IMAGE_BYTES if kind in (Image, SetUp) else MAX_BYTES):
        raise ValueError("the message is too long")
    message = _ADAPTERS[kind].validate_json(payload)
    if not _is_finite(astuple(message)):
        raise ValueError("a number is out of range")
    if isinstance(message, Sighting):
        _check_tracks(message)
    lens = getattr(message, "lens", None)
    if lens and not (
        min(lens.fx, lens.fy, lens.width, lens.height) > 0
        and max(lens.width, lens.height) <= MAX_IMAGE_SIDE_PX
    ):
        raise ValueError("no camera has that lens")
    return cast(_Message, message)


def _is_finite(value: object) -> bool:
    return (
        all(map(_is_finite, value))
        if isinstance(value, tuple)
        else not isinstance(value, float) or math.isfinite(value)
    )


def _check_tracks(sighting: Sighting) -> None:
    tracks = sighting.tracks
    bodies = [track.body for track in tracks if track.body]
    sizes = (abs(value) for t in tracks for value in (t.x_m, t.y_m, t.vx_m_s, t.vy_m_s, t.height_m))
    if (
        not len({track.track_id for track in tracks}) == len(tracks) <= MAX_TRACKS
        or max(sizes, default=0) > 100
        or any(
            len(body.outline) != OUTLINE_VALUES or len(body.feet_m2 or "xyz") != 3
            for body in bodies
        )
    ):
        raise ValueError("no tracker gives such tracks")


def _packed(image: Array | None) -> str:
    return (
        "" if image is None else base64.b64encode(zstandard.compress(image.tobytes(), 1)).decode()
    )


def _unpacked(text: str, kind: type, *shape: int) -> Array:
    size = math.prod(shape) * np.dtype(kind).itemsize
    with zstandard.ZstdDecompressor().stream_reader(base64.b64decode(text)) as stream:
        return np.frombuffer(bytearray(stream.read(size)), kind).reshape(shape)
