"""A camera on another computer, which the rest of the program takes for any other."""

import hashlib
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from app.live.camera_worker import Picture, PictureSource
from app.live.clock import SessionClock
from app.live.worker import SILENT_AFTER_S
from core.errors import InputError
from core.network.broker import Broker, Connection
from core.network.node_messages import VERSION, Image, Ping, SetUp, Status, decode, encode, topic
from core.scene.zones import ZoneKind
from core.sensors.camera import Frame
from core.sensors.clocks import live_now_s
from core.sensors.health import Grade
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.tracking.track import Sighting

_ASK_EVERY_S = 0.15
_RESEND_EVERY_S = 1.5
_TIMELY_S = 5.0
_IMAGE_SHOWN_S = 1.0


@dataclass(frozen=True)
class Node:
    camera: str
    """The home's name for it."""
    name: str
    broker: Broker


class RemoteCamera(PictureSource):
    """Pictures are asked for only while `wants_foreground`. Otherwise the empty room stands in."""

    def __init__(
        self,
        node: Node,
        home: Home,
        folder: HomeFolder,
        clock: SessionClock,
        deliver: Callable[[Picture], None],
        stopping: threading.Event,
    ) -> None:
        super().__init__(node.camera, home, stopping)
        self._node, self._folder, self._clock, self._deliver = node, folder, clock, deliver
        self._status = Status(is_online=False)
        self._connection: Connection | None = None
        self._sightings: deque[Sighting] = deque(maxlen=100)
        self._arrived = threading.Event()
        self._image: Picture | None = None
        self._backdrop: Frame | None = None
        self._set_up: tuple[Home | None, SetUp] = None, SetUp("", None, None, (), None)
        self._latest_s = self._asked_at = self._sent_at = 0.0
        self._began_at = time.monotonic()

    def _work(self) -> None:
        self.prepared.set()
        handlers = {
            "status": self._hear_status,
            "ping": self._answer,
            "tracks": self._hear_tracks,
            "picture": self._hear_image,
        }
        with Connection(
            self._node.broker, {self._topic(k): v for k, v in handlers.items()}
        ) as link:
            self._connection = link
            while not self._stopping.is_set():
                self._arrived.wait(0.05)
                self._arrived.clear()
                self._keep_set_up(link)
                if self.wants_foreground and time.monotonic() - self._asked_at > _ASK_EVERY_S:
                    self._asked_at = time.monotonic()
                    link.publish(self._topic("show"), "")
                while self._sightings:
                    self._pass_on(self._sightings.popleft())

    def _topic(self, ending: str) -> str:
        return topic(self._node.name, ending)

    def _hear_status(self, payload: bytes) -> None:
        self._status = decode(Status, payload)

    def _answer(self, payload: bytes) -> None:
        if self._connection:
            self._connection.publish(
                self._topic("pong"), encode(replace(decode(Ping, payload), answered_s=live_now_s()))
            )

    def _hear_tracks(self, payload: bytes) -> None:
        sighting = decode(Sighting, payload)
        if abs(sighting.time_s - live_now_s()) > _TIMELY_S or sighting.time_s <= self._latest_s:
            raise ValueError("it is out of its time")
        self._latest_s = sighting.time_s
        self.dropped += len(self._sightings) == self._sightings.maxlen
        self._sightings.append(replace(sighting, camera=self.name))
        self._arrived.set()

    def _hear_image(self, payload: bytes) -> None:
        image, now_s = decode(Image, payload), live_now_s()
        self._image = Picture(
            image.frame(now_s), image.lens, Sighting(self.name, now_s, ()), None, image.mask()
        )
        self._keep_frame(self._image, is_occupied=image.is_occupied)

    def _keep_set_up(self, link: Connection) -> None:
        if self._set_up[0] is not (home := self.home):
            self._set_up = home, self._set_up_for(home)
        is_due = time.monotonic() - self._sent_at > _RESEND_EVERY_S
        if self._status.is_online and self._status.set_up != self._set_up[1].mark and is_due:
            self._sent_at = time.monotonic()
            link.publish(self._topic("set-up"), encode(self._set_up[1]))

    def _set_up_for(self, home: Home) -> SetUp:
        known = home.camera(self.name)
        if known is None:
            return self._set_up[1]
        ignored, image = tuple(zone for zone in home.zones if zone.kind is ZoneKind.IGNORED), None
        with suppress(InputError):  # it then runs without its capture, as a local camera does
            if room := known.empty_room and self._folder.room(known.empty_room):
                self._backdrop = Frame(0.0, room.depth_mm)
                image = Image.of(room.intrinsics, self._backdrop)
        mark = hashlib.sha256(repr((known, ignored)).encode()).hexdigest()[:12]
        return SetUp(mark, known.pose, known.placement, ignored, image)

    def _pass_on(self, sighting: Sighting) -> None:
        lens, pose, image = self._status.lens, self._status.pose, self._image
        if lens is None:
            return
        if self._backdrop is None:
            self._backdrop = Frame(0.0, np.zeros((lens.height, lens.width), np.uint16))
        is_fresh = image is not None and sighting.time_s - image.frame.time_s < _IMAGE_SHOWN_S
        frame, mask = (
            (image.frame, image.foreground) if image and is_fresh else (self._backdrop, None)
        )
        self.picture = Picture(
            replace(frame, time_s=sighting.time_s), lens, sighting, pose, mask, is_own_frame=False
        )
        self._keep_path(sighting)
        self._delivered(sighting.time_s, self._clock.now_s())
        self._deliver(self.picture)

    def _condition(self) -> tuple[Grade, str]:
        is_gone = not self._status.is_online and time.monotonic() - self._began_at > SILENT_AFTER_S
        return (Grade.DOWN, self._concern()) if is_gone else super()._condition()

    def _drops(self) -> int:
        return (
            self.dropped
            + self._status.dropped
            + (self._connection.malformed if self._connection else 0)
        )

    def _concern(self) -> str:
        if self._connection and self._connection.problem:
            return self._connection.problem
        if not self._status.is_online:
            return f"the node “{self._node.name}” is not running"
        return (
            "its Fogwatch is of another version"
            if self._status.version != VERSION
            else self._status.problem[:200]
        )
