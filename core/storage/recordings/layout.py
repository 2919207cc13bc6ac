"""The files and topics of a recording."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from core.errors import InputError
from core.freezing.episodes import Episode
from core.mobility.records import TABLES
from core.outputs import ActivitySample, Decision, Event, Scene
from core.sensors.ros import messages
from core.storage.recordings.settings import Privacy
from core.tracking.track import Sighting

FORMAT_VERSION = 1
DESCRIPTION_FILE = "recording.json"
IMU_TOPIC, FIELD_TOPIC = "/phone/imu", "/phone/mag"
OUTPUT_TOPICS: dict[type, str] = {
    Scene: "/people",
    Decision: "/freezing",
    ActivitySample: "/activity",
    Episode: "/episodes",
    Event: "/events",
    **{kind: f"/{table}" for kind, table in TABLES.items()},
}
AS_JSON: dict[type, TypeAdapter[object]] = {k: TypeAdapter(k) for k in (*OUTPUT_TOPICS, Sighting)}


@dataclass(frozen=True)
class Description:
    format_version: int
    start_s: float
    """On the clock of its messages."""
    start_utc_s: float
    time_zone: str
    privacy: Privacy
    cameras: tuple[str, ...]

    def topic(self, camera: str, stream: str) -> str:
        """`stream` is depth, colour, info or tracks."""
        ending = {
            "depth": "depth/image_raw",
            "info": "depth/camera_info",
            "colour": "color/image_raw/compressed",
            "tracks": "tracks",
        }[stream]
        return f"/{self.frame_id(camera)}/{ending}"

    def frame_id(self, camera: str) -> str:
        return f"camera_{self.cameras.index(camera) + 1}"

    def topics(self) -> dict[str, str]:
        """Each with its message type."""
        streams = {"tracks": messages.STRING, "info": messages.CAMERA_INFO}
        if self.privacy is not Privacy.TRACKS:
            streams["depth"] = messages.IMAGE
        if self.privacy is Privacy.COLOUR:
            streams["colour"] = messages.COMPRESSED
        topics = {self.topic(c, name): kind for c in self.cameras for name, kind in streams.items()}
        return (
            topics
            | dict.fromkeys(OUTPUT_TOPICS.values(), messages.STRING)
            | {IMU_TOPIC: messages.IMU, FIELD_TOPIC: messages.MAGNETIC_FIELD}
        )


DESCRIPTION = TypeAdapter(Description)


def is_recording(path: Path) -> bool:
    return (path / DESCRIPTION_FILE).is_file()


def read_description(folder: Path) -> Description:
    path = folder / DESCRIPTION_FILE
    try:
        description = DESCRIPTION.validate_json(path.read_bytes())
    except OSError as error:
        raise InputError.unreadable(path, error) from error
    except ValidationError as error:
        raise InputError(
            path, "it is damaged or from a newer Fogwatch", "Copy it again, or update"
        ) from error
    if description.format_version > FORMAT_VERSION:
        raise InputError(path, "a newer Fogwatch recorded it", "Update Fogwatch to open it")
    return description
