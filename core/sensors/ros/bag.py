"""ROS 1 and ROS 2 bags as cameras and phones."""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.camera import Frame, Intrinsics
from core.sensors.cameras.camera_folder import COLOUR_WITHIN_S, read_calibration
from core.sensors.phone import GRAVITY_M_S2, Phone, Samples, checked_rate_hz, too_slow
from core.sensors.ros import messages


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").is_file()
    return path.suffix.lower() in (".bag", ".db3", ".mcap")


class Bag:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as reader:
            wanted = (messages.IMAGE, messages.COMPRESSED, messages.CAMERA_INFO, messages.IMU)
            self.firsts: dict[str, Any] = {
                one.topic: reader.deserialize(first[2], one.msgtype)
                for one in reader.connections
                if one.msgtype in wanted and (first := next(reader.messages([one]), None))
            }
            self.duration_s = reader.duration / 1e9

    def topics(self, *kinds: str) -> list[str]:
        return sorted(name for name, first in self.firsts.items() if first.__msgtype__ in kinds)

    def cameras(self) -> list["BagCamera"]:
        """One for each depth stream. Of a raw and an aligned or compressed copy, only one."""
        images = self.topics(messages.IMAGE, messages.COMPRESSED)
        depths = [t for t in images if messages.is_depth(self.firsts[t]) and "/ir/" not in t]
        depths.sort(key=lambda topic: "aligned" in topic or "registered" in topic)
        by_camera = {
            topic.lower().split("depth")[0].removesuffix("aligned_"): topic for topic in depths
        }
        return [BagCamera(self, topic) for topic in sorted(by_camera.values())]

    def phone(self) -> "BagPhone | None":
        """A camera's own built-in IMU is no waist sensor."""
        worn = [t for t in self.topics(messages.IMU) if "camera" not in t and "/device_" not in t]
        return BagPhone(self, worn[0]) if worn else None

    def read(self, topics: list[str]) -> Iterator[tuple[str, float, Any]]:
        """Topic, capture time and message, in the order recorded."""
        with self._open() as reader:
            chosen = [one for one in reader.connections if one.topic in topics]
            for connection, logged_ns, raw in reader.messages(chosen):
                message = reader.deserialize(raw, connection.msgtype)
                time_s = messages.stamp_s(message) or messages.to_seconds(logged_ns)
                yield connection.topic, time_s, message

    @contextmanager
    def _open(self) -> Iterator[Any]:
        from rosbags.highlevel import AnyReader

        if not self.path.exists():
            raise InputError(self.path, "there is no such file", "Check the name")
        try:
            with (
                _as_rosbags_expects(self.path) as path,
                AnyReader([path], default_typestore=messages.typestore()) as reader,
            ):
                yield reader
        except InputError:
            raise
        except Exception as error:  # each storage format fails in its own way
            remedy = "Copy it again, or mend it with rosbag reindex or mcap recover"
            raise InputError(self.path, f"it is not a whole ROS bag ({error})", remedy) from error


@contextmanager
def _as_rosbags_expects(path: Path) -> Iterator[Path]:
    """It takes any name that ends in .bag for ROS 1, even a ROS 2 folder's."""
    if not (path.is_dir() and path.suffix == ".bag"):
        yield path
        return
    with TemporaryDirectory() as folder:
        (Path(folder) / "bag").symlink_to(path.resolve(), target_is_directory=True)
        yield Path(folder) / "bag"


class BagCamera:
    def __init__(self, bag: Bag, topic: str) -> None:
        self.path, self.topic = bag.path, topic
        self.name = bag.path.name.split(".")[0]
        self.warnings: list[str] = []
        self._bag = bag
        self._colour_topic: str | None = None
        first = next(self.frames(), None)
        if first is None:
            raise InputError(bag.path, f"no image on {topic} can be read", "Record again")
        self.span_s = (first.time_s, first.time_s + bag.duration_s)
        self.intrinsics = self._intrinsics(first.depth_mm.shape)
        self._colour_topic = self._registered_colour()

    def frames(self, from_s: float = -math.inf) -> Iterator[Frame]:
        """Each depth image waits for the next, since its colour may be recorded after it."""
        held: tuple[float, Any] | None = None
        colours: list[tuple[float, Any]] = []
        stream = self._bag.read([self.topic, self._colour_topic or ""])
        for topic, time_s, message in itertools.chain(stream, [(self.topic, math.inf, None)]):
            if topic != self.topic:
                colours = [*colours[-3:], (time_s, message)]
            elif time_s >= from_s:
                if held and (frame := self._frame(*held, colours)):
                    yield frame
                held, from_s = (time_s, message), math.nextafter(time_s, math.inf)

    def _frame(self, time_s: float, depth: Any, colours: list[tuple[float, Any]]) -> Frame | None:
        apart_s, colour = min(
            ((abs(at_s - time_s), one) for at_s, one in colours),
            key=lambda p: p[0],
            default=(1, None),
        )
        try:
            rgb: Array | None = messages.colour_of(colour) if apart_s <= COLOUR_WITHIN_S else None
            return Frame(time_s, messages.depth_of(depth), rgb)
        except ValueError:
            self.warnings = [f"{self.path}: skipped damaged images on {self.topic}"]
            return None

    def _info_for(self, topic: str) -> Intrinsics | None:
        """From the CameraInfo whose topic has most in common with this one."""
        infos = self._bag.topics(messages.CAMERA_INFO)
        nearest = max(infos, key=lambda info: _shared_start(info, topic), default=None)
        return messages.intrinsics_of(self._bag.firsts[nearest]) if nearest else None

    def _intrinsics(self, shape: tuple[int, ...]) -> Intrinsics:
        lens, beside = self._info_for(self.topic), self.path.parent / "camera.json"
        if lens and lens.fx > 0 and (lens.height, lens.width) == shape:
            return lens
        if not beside.exists():
            remedy = "Put a camera.json with fx, fy, cx, cy and depth_scale beside it"
            raise InputError(self.path, f"it has no CameraInfo for {self.topic}", remedy)
        given = read_calibration(beside)
        return Intrinsics(given.fx, given.fy, given.cx, given.cy, shape[1], shape[0])

    def _registered_colour(self) -> str | None:
        firsts, size = self._bag.firsts, (self.intrinsics.height, self.intrinsics.width)
        colours = [
            t
            for t in self._bag.topics(messages.IMAGE, messages.COMPRESSED)
            if messages.is_colour(firsts[t])
        ]
        for topic in colours:
            same_frame = firsts[topic].header.frame_id == firsts[self.topic].header.frame_id
            same_lens = self._info_for(topic) in (None, self.intrinsics)
            if same_frame and same_lens and messages.colour_of(firsts[topic]).shape[:2] == size:
                return topic
        return None


class BagPhone(Phone):
    path: Path

    def __init__(self, bag: Bag, topic: str) -> None:
        self.path, self.name = bag.path, bag.path.name
        self.warnings: list[str] = []
        self._bag, self._topic = bag, topic
        first = next(self.batches(), None)
        self.rate_hz = checked_rate_hz(bag.path, first)
        assert first is not None
        self.start_s = float(first.time_s[0])
        typical = float(np.median(np.linalg.norm(first.acc_m_s2, axis=1)))
        if not 0.6 < typical / GRAVITY_M_S2 < 1.6:
            cause = f"its acceleration is typically {typical:.3g}, where gravity alone is 9.8"
            raise InputError(bag.path, cause, "Publish it in m/s², with gravity included")
        if slow := too_slow(self.rate_hz):
            self.warnings.append(f"{bag.path}: {slow}")

    def batches(self) -> Iterator[Samples]:
        stream, latest_s = self._bag.read([self._topic]), -math.inf
        while chunk := list(itertools.islice(stream, 2048)):
            samples = messages.samples_of([one[2] for one in chunk], [one[1] for one in chunk])
            samples = samples[np.flatnonzero(np.isfinite(samples.acc_m_s2).all(axis=1))].after(
                latest_s
            )
            if len(samples):
                latest_s = samples.time_s[-1]
                yield samples


def _shared_start(one: str, other: str) -> int:
    pairs = zip(one.split("/"), other.split("/"), strict=False)
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))
