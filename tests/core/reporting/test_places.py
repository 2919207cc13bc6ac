import pytest

from core.reporting.places import Place, frequented_places
from core.scene.zones import Shape, Zone, ZoneKind
from tests.core.reporting.rows import quarter


def places_in(cells, zones=()):
    return frequented_places([quarter(cells=cells)], zones)


def test_nobody_in_view_gives_no_places():
    assert places_in({}) == []


@pytest.mark.parametrize(("passing_s", "count"), [(19, 1), (20, 2)])
def test_a_place_needs_a_fiftieth_of_the_time_in_view(passing_s, count):
    assert len(places_in({"0,0": 1000 - passing_s, "9,9": passing_s})) == count


def test_cells_that_touch_at_a_corner_are_one_place_centred_by_time_spent():
    assert places_in({"0,0": 2700, "1,1": 900}) == [Place(0.375, 0.375, 1.0, None)]


def test_cells_with_one_between_them_are_two_places_the_most_used_first():
    assert places_in({"0,0": 900, "-2,0": 1800}) == [
        Place(-0.75, 0.25, 0.5, None),
        Place(0.25, 0.25, 0.25, None),
    ]


@pytest.mark.parametrize(("away_m", "name"), [(0.49, "Near"), (0.51, None)])
def test_a_place_is_named_after_the_nearest_zone_within_half_a_metre(away_m, name):
    zones = [
        Zone("Far", ZoneKind.DOORWAY, Shape.RECTANGLE, 5, 5, 1, 1),
        Zone("Near", ZoneKind.DOORWAY, Shape.RECTANGLE, 0.75 + away_m, 0.25, 1, 1),
    ]
    assert places_in({"0,0": 900}, zones)[0].zone == name
