"""Everything the researcher has set up in one home. Immutable: an edit makes a new Home."""

import zoneinfo
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

from core.annotation.vocabulary import VOCABULARY, Term, check_keys
from core.freezing.cueing import CueSettings
from core.freezing.detector import DetectorSettings
from core.mobility.alarm_rules import AlarmSettings
from core.patient.activity_training import Example
from core.patient.appearance import Member
from core.patient.people import PatientSettings
from core.patient.phone_motion import Mounting
from core.pipeline import Setup
from core.scene.home_map import Stroke
from core.scene.occupancy import MapSettings
from core.scene.pose import CameraPose, Placement
from core.scene.zones import Zone
from core.sensors.hints import Hints
from core.sensors.sources import unused_name
from core.storage.recordings.settings import RecordingSettings

MAX_CAMERAS = 8
HEIGHT_RANGE_M = (1.0, 2.3)


@cache
def time_zones() -> list[str]:
    return sorted(files("tzdata").joinpath("zones").read_text("utf-8").split())


@dataclass(frozen=True)
class Device:
    """How to reach a sensor: a `kind` such as `folder`, and an address within that kind."""

    kind: str
    address: str = ""
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class HomeCamera:
    name: str
    device: Device
    empty_room: str | None = None
    """The name of its capture in the home's `rooms` folder."""
    pose: CameraPose | None = None
    placement: Placement | None = None
    """None until it is placed on the map."""
    residual_m: float | None = None
    """Of the walk that placed it, if one did."""


@dataclass(frozen=True)
class Home:
    patient_code: str = ""
    patient_height_m: float | None = None
    time_zone: str = "UTC"
    cameras: tuple[HomeCamera, ...] = ()
    phone: Device | None = None
    map_settings: MapSettings = field(default_factory=MapSettings)
    strokes: tuple[Stroke, ...] = ()
    zones: tuple[Zone, ...] = ()
    household: tuple[Member, ...] = ()
    mounting: Mounting | None = None
    bearing_deg: float | None = None
    detector: DetectorSettings = field(default_factory=DetectorSettings)
    alarms: AlarmSettings = field(default_factory=AlarmSettings)
    activity_examples: tuple[Example, ...] = ()
    vocabulary: tuple[Term, ...] = VOCABULARY
    cue: CueSettings = field(default_factory=CueSettings)
    recording: RecordingSettings = field(default_factory=RecordingSettings)

    def __post_init__(self) -> None:
        for what, items in (
            ("cameras", self.cameras),
            ("zones", self.zones),
            ("people", self.household),
        ):
            if len({item.name for item in items}) < len(items):
                raise ValueError(f"two {what} have the same name")
        check_keys(self.vocabulary)
        if len(self.cameras) > MAX_CAMERAS:
            raise ValueError(f"a home has at most {MAX_CAMERAS} cameras")
        low_m, high_m = HEIGHT_RANGE_M
        if self.patient_height_m is not None and not low_m <= self.patient_height_m <= high_m:
            raise ValueError(f"the patient's height must be from {low_m} to {high_m} m")
        try:
            zoneinfo.ZoneInfo(self.time_zone)
        except (KeyError, ValueError, OSError) as error:
            raise ValueError(f"{self.time_zone!r} is no known time zone") from error

    @property
    def placements(self) -> dict[str, Placement]:
        return {camera.name: camera.placement for camera in self.cameras if camera.placement}

    @property
    def setup(self) -> Setup:
        patient = PatientSettings(
            self.patient_height_m,
            self.household,
            self.mounting,
            self.bearing_deg,
            self.activity_examples,
        )
        return Setup(self.placements, self.zones, patient, self.detector, self.alarms)

    def camera(self, name: str | None) -> HomeCamera | None:
        return next((camera for camera in self.cameras if camera.name == name), None)

    def with_camera(self, called: str, /, **changes: Any) -> "Home":
        cameras = (replace(c, **changes) if c.name == called else c for c in self.cameras)
        return replace(self, cameras=tuple(cameras))

    def adding_camera(self, name: str, device: Device) -> "Home":
        """The first camera's floor frame becomes the home's."""
        placement = None if self.placements else Placement()
        return replace(self, cameras=(*self.cameras, HomeCamera(name, device, placement=placement)))

    def adding_zone(self, zone: Zone) -> "Home":
        return self.replacing_zone(len(self.zones), zone)

    def replacing_zone(self, index: int, zone: Zone) -> "Home":
        """A name that is taken gets a number."""
        before, after = self.zones[:index], self.zones[index + 1 :]
        name = unused_name(zone.name, [other.name for other in before + after])
        return replace(self, zones=(*before, replace(zone, name=name), *after))

    def without_camera(self, name: str) -> "Home":
        """The others stay where they are, so that the map and the zones still fit them."""
        home = replace(self, cameras=tuple(c for c in self.cameras if c.name != name))
        if home.cameras and not home.placements:
            return home.with_camera(home.cameras[0].name, placement=Placement())
        return home
