"""The patient as the cameras give them to one decision."""

from core.patient.activity import Activity
from core.patient.people import Patient
from core.patient.person import Person
from core.patient.posture import Posture
from core.patient.track_history import TrackHistory
from core.tracking.track import Track


def person_at(x_m, y_m, *, time_s=0.0, heading_deg=0.0, posture=Posture.STANDING, zone=None):
    track = Track(1, x_m, y_m, 0.0, 0.0, 1.7, 1.7, (0.4, 0.1, 0.6, 0.9))
    return Person(time_s, "camera", track, None, posture, zone, heading_deg)


def patient(
    activity=Activity.STAND, *, speed_m_s=0.0, still_s=0.0, turning_deg_s=0.0, others=(), **state
):
    """At (2, 3), facing +x. They came along x at `speed_m_s`, and stopped `still_s` ago."""
    recent = []
    for quarters_ago in range(12, -1, -1):
        ago_s = quarters_ago / 4
        x_m = 2.0 - speed_m_s * max(ago_s - still_s, 0)
        recent.append(person_at(x_m, 3.0, time_s=10 - ago_s, **state))
    return Patient(recent[-1], activity, recent, list(others), TrackHistory(), turning_deg_s)
