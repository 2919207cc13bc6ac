import pytest

from core.tracking.track import Body, Track, path_point


def track_with(box, **fields):
    return Track(1, 0.5, 3.0, 0, 0, 1.7, 1.7, box, **fields)


@pytest.mark.parametrize(
    ("left", "right", "expected"), [(0.11, 0.89, False), (0.1, 0.89, True), (0.11, 0.9, True)]
)
def test_a_box_touches_a_side_when_it_reaches_the_margin(left, right, expected):
    assert track_with((left, 0, right, 1)).touches_image_side(0.1) is expected


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [(0.031, 0.969, (7.0, 0.5, 3.0)), (0.029, 0.5, None), (0.5, 0.971, None)],
)
def test_cameras_are_aligned_only_on_someone_clear_of_the_images_sides(left, right, expected):
    assert path_point(7.0, (track_with((left, 0, right, 1)),)) == expected


def test_cameras_are_aligned_only_on_a_lone_person():
    track = track_with((0.4, 0, 0.6, 1))
    assert path_point(7.0, ()) is None
    assert path_point(7.0, (track, track)) is None


def test_a_track_without_a_box_is_a_path_point_only_if_it_was_seen():
    assert path_point(7.0, (track_with(None, seen_without_box=True),)) == (7.0, 0.5, 3.0)
    assert path_point(7.0, (track_with(None),)) is None


def test_the_torso_and_legs_are_read_from_their_stored_places_in_the_outline():
    body = Body(1.7, 0.4, 0.0, view_deg=90, outline=tuple(range(30)))
    assert body.torso_m2 == 12
    assert body.legs_m == pytest.approx(-20 + 19j)
