"""The cameras and the phone of one visit."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.sensors.camera import Camera
from core.sensors.phone import Phone


@dataclass(frozen=True)
class Sources:
    cameras: tuple[Camera, ...] = ()
    phone: Phone | None = None

    @property
    def start_s(self) -> float:
        starts_s = [camera.span_s[0] for camera in self.cameras]
        return min([*starts_s, self.phone.start_s] if self.phone else starts_s, default=0.0)

    @property
    def warnings(self) -> list[str]:
        sensors = [*self.cameras, self.phone]
        return [text for sensor in sensors if sensor for text in sensor.warnings]


def unused_name(name: str, taken: Sequence[str]) -> str:
    options = (name, *(f"{name} {number}" for number in range(2, len(taken) + 2)))
    return next(option for option in options if option not in taken)
