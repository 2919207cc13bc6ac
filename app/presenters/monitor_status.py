"""The words on the Monitor's banner."""

from collections.abc import Sequence

from app.live.phone_worker import TOO_SLOW
from app.live.session import Session
from core.freezing.episodes import Episode
from core.patient.people import PATIENT, Person
from core.pipeline import Decision
from core.sensors.health import Grade
from core.storage.home import Home
from widgets.monitor.alert_banner import Level, Status

DECISION_STALE_S = 2.0


def monitor_status(
    home: Home,
    session: Session | None,
    decision: Decision | None,
    episode: Episode | None,
    people: Sequence[Person],
) -> Status:
    """Calm only while decisions are really being made."""
    if not home.cameras and not home.phone:
        return Status(Level.BLIND, "Not monitoring", "Add a camera and a phone in Devices.")
    if session is None or not session.clock.is_running:
        return Status(Level.WAITING, "Starting", "The very first start takes up to a minute.")
    if session.finished and all(health.grade is Grade.ENDED for health in session.health()):
        return Status(Level.WAITING, "Recording ended", "Nothing is being monitored.")
    if session.phone is None and home.phone is None:
        return Status(Level.BLIND, "Tracking only", "Without a phone, freezing cannot be detected.")
    if any(TOO_SLOW in health.problem for health in session.health()):
        return _without_decisions(session)
    now_s = session.clock.now_s()
    if decision is None or now_s - decision.time_s > DECISION_STALE_S * session.clock.speed:
        return _without_decisions(session)
    return decision_status(home, decision, episode, people, _camera_trouble(session))


def decision_status(
    home: Home,
    decision: Decision,
    episode: Episode | None,
    people: Sequence[Person],
    note: str = "",
) -> Status:
    if decision.freezing and episode:
        where = f" · {episode.zone}" if episode.zone else ""
        return Status(Level.ALARM, "FREEZING", f"{decision.time_s - episode.start_s:.0f} s{where}")
    return Status(Level.CALM, "No freezing", note or _why_calm(home, decision, people))


def _without_decisions(session: Session) -> Status:
    phone = next(health for health in session.health() if health.name == "Phone")
    if phone.grade is Grade.GOOD:
        return Status(
            Level.WAITING, "Listening", "The first decision needs a few seconds of signal."
        )
    reason = phone.problem or (
        "its file has ended" if phone.grade is Grade.ENDED else "no signal yet"
    )
    return Status(Level.BLIND, "Not monitoring", f"Phone: {reason}")


def _camera_trouble(session: Session) -> str:
    for camera in session.cameras.values():
        if camera.picture and camera.picture.sighting.camera_moved:
            return f"“{camera.name}” was bumped, and is left out until it is set up again."
        if camera.health().grade is Grade.DOWN:
            return f"“{camera.name}” gives no picture."
    return ""


def _why_calm(home: Home, decision: Decision, people: Sequence[Person]) -> str:
    if decision.held_back:
        return f"Alert held back: the phone shakes, but the patient is {decision.held_back}."
    patient = next((person for person in people if person.name == PATIENT), None)
    if patient:
        doing = "walking" if patient.track.speed_m_s > 0.35 else patient.posture.value
        return f"The patient is {doing}" + (f" · {patient.zone.name}" if patient.zone else "")
    if any(person.camera not in home.placements for person in people) and len(home.cameras) > 1:
        return "A camera is not placed on the Map, so one person may count as two."
    if people:
        return "More than one person is in view, so the phone decides alone."
    return "The patient is out of view, so the phone decides alone." if home.cameras else ""
