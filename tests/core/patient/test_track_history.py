import pytest

from core.patient.posture import Posture
from core.patient.track_history import TrackHistory
from core.tracking.track import Body, Track

WHOLE = (0.4, 0.1, 0.6, 0.9)
CUT_OFF = (0.0, 0.1, 0.2, 0.9)


def pictured(box=WHOLE, torso_m2=0.1, height_m=1.7):
    outline = [0.0] * 30
    outline[12] = torso_m2
    return Track(1, 0, 3, 0, 0, height_m, 1.7, box, Body(None, 0.4, 0.0, 90, tuple(outline)))


def boxless(*, is_seen):
    return Track(1, 0, 3, 0, 0, 1.7, 1.7, None, seen_without_box=is_seen)


def clearest_camera(**tracks):
    history = TrackHistory()
    for camera, track in tracks.items():
        history.add(10.0, camera, track, None, [])
    (view,) = history.clearest_during(9.0, 10.0)
    return view.camera


@pytest.mark.parametrize(
    ("box", "expected"),
    [
        ((0.021, 0, 0.979, 1), "near"),
        ((0.019, 0, 0.5, 1), "far"),
        ((0.5, 0, 0.981, 1), "far"),
    ],
)
def test_more_torso_is_clearer_unless_the_images_side_cuts_it_off(box, expected):
    assert clearest_camera(far=pictured(), near=pictured(box, torso_m2=0.2)) == expected


@pytest.mark.parametrize(
    ("camera_track", "expected"),
    [(pictured(), "camera"), (pictured(CUT_OFF), "tag"), (boxless(is_seen=False), "tag")],
)
def test_a_source_without_a_picture_yields_only_to_a_camera_with_a_full_view(
    camera_track, expected
):
    assert clearest_camera(camera=camera_track, tag=boxless(is_seen=True)) == expected


@pytest.mark.parametrize(
    ("after_s", "torso_m2", "expected"),
    [
        (0.49, 0.139, Posture.STANDING),
        (0.49, 0.141, Posture.LYING),
        (0.51, 0.139, Posture.LYING),
    ],
)
def test_another_camera_takes_over_the_posture_after_a_silence_or_with_a_much_better_view(
    after_s, torso_m2, expected
):
    history = TrackHistory()
    history.add(10.0, "first", pictured(), None, [])
    lying = pictured(torso_m2=torso_m2, height_m=0.3)
    assert history.add(10.0 + after_s, "second", lying, None, []).posture is expected
