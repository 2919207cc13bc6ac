import pytest

from core.patient.activity import Activity
from core.patient.people import People
from core.patient.person import PATIENT
from core.patient.posture import Posture
from core.scene.pose import Placement
from core.scene.zones import Shape, Zone, ZoneKind
from core.tracking.fusion import TrackFusion
from core.tracking.track import Sighting, Track


@pytest.mark.parametrize(
    ("height_m", "posture", "activity"),
    [
        (1.7, Posture.STANDING, Activity.STAND),
        (1.3, Posture.SITTING, Activity.SIT),
        (0.3, Posture.LYING, Activity.LIE),
    ],
)
def test_someone_seen_without_a_picture_gets_a_name_a_zone_a_posture_and_an_activity(
    height_m, posture, activity
):
    rug = Zone("Rug", ZoneKind.CLUTTER, Shape.RECTANGLE, 5, 3, 1, 1)
    fusion = TrackFusion({"tag": Placement(x_m=5)})
    people = People()
    for frame, now_m in enumerate([1.7] * 5 + [height_m] * 20):
        track = Track(9, 0, 3, 0, 0, now_m, 1.7, box=None, seen_without_box=True)
        people.describe(fusion.add(Sighting("tag", frame / 10, (track,))), [rug])
    patient = people.patient_at(2.5, has_phone=False, expects_phone=False)
    assert patient.person.track.is_seen
    assert patient.person.name == PATIENT
    assert patient.person.zone is rug
    assert patient.person.posture is posture
    assert patient.activity is activity
