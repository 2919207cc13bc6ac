"""A virtual Kinect."""

import itertools
import math
import zlib
from collections.abc import Iterator

import cv2
import numpy as np

from core.arrays import Array
from core.sensors.camera import Frame
from core.simulation.ray_casting import draw_boxes, draw_capsules, sense_depth
from core.simulation.room import Box, Mount
from core.simulation.scenario import Scenario

_NOISE_MARGIN_PX = 400


class SimulatedCamera:
    """Films a scenario from one mount, once or over and over. Frames are repeatable."""

    def __init__(
        self, scenario: Scenario, mount: Mount, rate_hz: float = 15.0, *, endless: bool = False
    ) -> None:
        self.name = mount.name
        self.intrinsics = mount.intrinsics
        self.warnings: list[str] = []
        self._scenario, self._rate_hz = scenario, rate_hz
        self._endless = endless
        self._seed = zlib.crc32(f"{scenario.seed} {mount.name}".encode())
        self._noise = _patchy_noise(mount, np.random.default_rng(self._seed))
        self._origin = np.array([mount.placement.x_m, mount.placement.y_m, mount.pose.height_m])
        yaw = np.eye(3)
        yaw[:2, :2] = mount.placement.rotation
        self._to_home = yaw @ mount.pose.rotation
        self._room: tuple[tuple[Box, ...], tuple[Array, Array, Array]] | None = None

    @property
    def span_s(self) -> tuple[float, float]:
        return 0.0, math.inf if self._endless else self._scenario.duration_s

    def frames(self, from_s: float = -math.inf) -> Iterator[Frame]:
        first = math.ceil(max(from_s, 0.0) * self._rate_hz)
        times_s = (number / self._rate_hz for number in itertools.count(first))
        return map(self.render, itertools.takewhile(lambda t: t <= self.span_s[1], times_s))

    def render(self, time_s: float) -> Frame:
        scene_s = time_s % self._scenario.duration_s if self._endless else time_s
        lens = self.intrinsics
        depth, colour, sensed = (image.copy() for image in self._empty_room(scene_s))
        for person in self._scenario.people:
            capsules = person.capsules(scene_s)
            for end in (slice(0, 3), slice(3, 6)):
                capsules[:, end] = (capsules[:, end] - self._origin) @ self._to_home
            draw_capsules(
                capsules, np.array([lens.fx, lens.fy, lens.cx, lens.cy]), depth, colour, sensed
            )
        random = np.random.default_rng([self._seed, round(time_s * 1e4)])
        noise, dropout = (
            self._noise[row : row + lens.height, column : column + lens.width]
            for row, column in random.integers(_NOISE_MARGIN_PX, size=(2, 2))
        )
        if self._scenario.dark_s[0] <= scene_s < self._scenario.dark_s[1]:
            colour = colour // 32 + random.integers(8, size=colour.shape, dtype=np.uint8)
        return Frame(time_s, sense_depth(depth, sensed, noise, dropout, lens.fx), colour)

    def _empty_room(self, time_s: float) -> tuple[Array, Array, Array]:
        boxes = tuple(b for b in self._scenario.boxes if b.present_s[0] <= time_s < b.present_s[1])
        if self._room is None or self._room[0] != boxes:
            rows = [
                [*np.array([b.x_m, b.y_m, b.z_m]).T.flat, *b.colour, b.gives_depth] for b in boxes
            ]
            rays = self.intrinsics.rays() @ self._to_home.T
            self._room = boxes, draw_boxes(self._origin, rays, np.array(rows, float))
        return self._room[1]


def _patchy_noise(mount: Mount, random: np.random.Generator) -> Array:
    """A Kinect matches blocks of pixels, so its errors come in patches."""
    shape = (mount.intrinsics.height + _NOISE_MARGIN_PX, mount.intrinsics.width + _NOISE_MARGIN_PX)
    noise = cv2.GaussianBlur(random.standard_normal(shape, np.float32), (0, 0), 1.8)
    return noise / noise.std()
