import json

import pytest

from core.storage.recordings.layout import Description, is_recording, read_description
from core.storage.recordings.settings import Privacy
from tests.disk import refused

TRACKS = {
    "/camera_2/tracks": "std_msgs/msg/String",
    "/camera_2/depth/camera_info": "sensor_msgs/msg/CameraInfo",
}
DEPTH = TRACKS | {"/camera_2/depth/image_raw": "sensor_msgs/msg/Image"}
COLOUR = DEPTH | {"/camera_2/color/image_raw/compressed": "sensor_msgs/msg/CompressedImage"}


def description(privacy=Privacy.DEPTH, version=1):
    return Description(version, 0, 0, "UTC", privacy, ("Hall", "Kitchen"))


@pytest.mark.parametrize(
    ("privacy", "expected"),
    [(Privacy.TRACKS, TRACKS), (Privacy.DEPTH, DEPTH), (Privacy.COLOUR, COLOUR)],
)
def test_a_cameras_topics_are_those_that_privacy_allows(privacy, expected):
    topics = description(privacy).topics()
    assert {name: kind for name, kind in topics.items() if "camera_2" in name} == expected
    assert description(privacy).topic("Kitchen", "tracks") == "/camera_2/tracks"


def test_the_phone_and_the_outputs_have_topics_at_any_privacy():
    topics = description(Privacy.TRACKS).topics()
    assert topics["/phone/imu"] == "sensor_msgs/msg/Imu"
    assert topics["/phone/mag"] == "sensor_msgs/msg/MagneticField"
    for name in ("/people", "/freezing", "/activity", "/episodes", "/events", "/walks"):
        assert topics[name] == "std_msgs/msg/String"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "it is damaged or from a newer Fogwatch. Copy it again, or update."),
        (
            json.dumps(vars(description(version=2))),
            "a newer Fogwatch recorded it. Update Fogwatch to open it.",
        ),
    ],
    ids=["damaged", "newer"],
)
def test_a_damaged_or_newer_description_is_refused(tmp_path, text, message):
    (tmp_path / "recording.json").write_text(text)
    assert is_recording(tmp_path)
    with refused(tmp_path / "recording.json", message):
        read_description(tmp_path)


def test_a_folder_without_a_description_is_no_recording(tmp_path):
    assert not is_recording(tmp_path)
    with refused(tmp_path / "recording.json", "there is no such file or folder. Check the name."):
        read_description(tmp_path)
