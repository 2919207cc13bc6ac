from dataclasses import replace

import pytest

from core.freezing.detector import DetectorSettings
from core.patient.appearance import Member
from core.patient.phone_motion import Mounting
from core.scene.pose import Placement
from core.scene.zones import Shape, Zone, ZoneKind
from core.storage.home import Device, Home, HomeCamera, time_zones

DEVICE = Device("folder", "hall")
DOOR = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 0, 2, 1, 0.5)
PARTNER = Member("Partner", ((1.0,) * 8,))
TWO_CAMERAS = Home().adding_camera("Hall", DEVICE).adding_camera("Kitchen", DEVICE)


def cameras(count):
    return tuple(HomeCamera(str(number), DEVICE) for number in range(count))


@pytest.mark.parametrize(
    ("field", "value"),
    [("patient_height_m", 1.0), ("patient_height_m", 2.3), ("cameras", cameras(8))],
)
def test_a_home_may_reach_its_limits(field, value):
    assert getattr(Home(**{field: value}), field) == value


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"patient_height_m": 0.99}, "the patient's height must be from 1.0 to 2.3 m"),
        ({"patient_height_m": 2.31}, "the patient's height must be from 1.0 to 2.3 m"),
        ({"cameras": cameras(9)}, "a home has at most 8 cameras"),
        ({"cameras": cameras(1) * 2}, "two cameras have the same name"),
        ({"zones": (DOOR, DOOR)}, "two zones have the same name"),
        ({"household": (PARTNER, PARTNER)}, "two people have the same name"),
        ({"time_zone": "Mars"}, "'Mars' is no known time zone"),
    ],
)
def test_a_home_past_its_limits_is_refused(fields, message):
    with pytest.raises(ValueError, match=f"^{message}$"):
        Home(**fields)


def test_the_time_zones_are_listed_in_order():
    assert time_zones().index("Africa/Cairo") < time_zones().index("Europe/Madrid")


def test_only_the_first_camera_is_placed_when_it_is_added():
    assert TWO_CAMERAS.placements == {"Hall": Placement(0, 0, 0)}
    assert TWO_CAMERAS.camera("Kitchen") == HomeCamera("Kitchen", DEVICE)
    assert TWO_CAMERAS.camera("Attic") is None


def test_a_change_to_one_camera_leaves_the_other():
    home = TWO_CAMERAS.with_camera("Kitchen", name="Study")
    assert home.cameras == (TWO_CAMERAS.cameras[0], HomeCamera("Study", DEVICE))


def test_removing_a_camera_leaves_a_placed_one_where_it_is():
    home = TWO_CAMERAS.with_camera("Kitchen", placement=Placement(3, 1, 90))
    assert home.without_camera("Hall").placements == {"Kitchen": Placement(3, 1, 90)}


def test_removing_the_only_placed_camera_puts_the_next_at_the_origin():
    home = TWO_CAMERAS.without_camera("Hall")
    assert home.placements == {"Kitchen": Placement(0, 0, 0)}
    assert home.without_camera("Kitchen") == Home()


def test_a_zone_gets_a_number_only_if_another_has_its_name():
    home = Home().adding_zone(DOOR).adding_zone(DOOR)
    assert [zone.name for zone in home.zones] == ["Door", "Door 2"]
    moved = replace(DOOR, x_m=4)
    assert home.replacing_zone(0, moved).zones == (moved, home.zones[1])


def test_the_pipeline_gets_the_homes_settings():
    home = replace(
        TWO_CAMERAS,
        patient_height_m=1.7,
        zones=(DOOR,),
        household=(PARTNER,),
        mounting=Mounting.BACK,
        bearing_deg=40.0,
        detector=DetectorSettings(sensitivity=0.8),
    )
    setup = home.setup
    assert setup.placements == {"Hall": Placement()}
    assert setup.zones == (DOOR,)
    assert setup.detector.sensitivity == 0.8
    assert setup.patient.height_m == 1.7
    assert setup.patient.household == (PARTNER,)
    assert (setup.patient.mounting, setup.patient.bearing_deg) == (Mounting.BACK, 40)
