"""The words on the Monitor's banner."""

from collections.abc import Sequence

from app.live.phone_worker import TOO_SLOW
from app.live.session import Session
from app.local_time import local_text
from app.presenters.monitor.recent_outputs import RecentOutputs
from core.mobility.alarm_rules import FALL, LONG_LIE, MOTIONLESS
from core.outputs import ActivitySample, Decision
from core.patient.activity import Activity
from core.patient.person import PATIENT, Person
from core.patient.posture import Posture
from core.patient.task import Task
from core.sensors.health import Grade
from core.storage.home import Home
from widgets.monitor.alert_banner import Level, Status

DECISION_STALE_S = 2.0
"""A decision older than this, in real time, no longer speaks for the present."""
_ACTIVITY_WORDS: dict[Activity | None, str] = {
    Activity.FORWARD_WALK: "walking",
    Activity.NON_FORWARD: "stepping back or sideways",
    Activity.WIDE_TURN: "walking round a turn",
    Activity.SPOT_TURN: "turning on the spot",
    Activity.BEND: "bending",
}
_ALARM_HEADLINES = {FALL: "FALL", LONG_LIE: "NOT GETTING UP", MOTIONLESS: "NOT MOVING"}
_TASK_WORDS: dict[Task | None, str] = {
    Task.STAIRS: "on the stairs",
    Task.TRANSITION: "changing posture",
}


def monitor_status(
    home: Home,
    session: Session | None,
    recent: RecentOutputs,
    people: Sequence[Person],
) -> Status:
    """Returns the banner for a live session. It is calm only while decisions are being made.

    An alarm outranks everything else. `people` are those who are in view.
    """
    alarm = session.log_writer.alarm if session else None
    if alarm:
        when = local_text(alarm.utc_s, home.time_zone, "%d %b %H:%M")
        return Status(Level.ALARM, _ALARM_HEADLINES[alarm.kind], f"{alarm.detail}\n{when}")
    if not home.cameras and not home.phone:
        return Status(Level.BLIND, "Not monitoring", "Add a camera and a phone in Devices.")
    if session is None or not session.clock.is_running:
        return Status(Level.WAITING, "Starting", "The very first start takes up to a minute.")
    if session.finished and all(health.grade is Grade.ENDED for health in session.health()):
        return Status(Level.WAITING, "Recording ended", "Nothing is being monitored.")
    if session.phone is None and home.phone is None:
        return Status(Level.BLIND, "Tracking only", "Without a phone, freezing cannot be detected.")
    if any(TOO_SLOW in health.problem for health in session.health()):
        return _status_without_decisions(session)
    decision = recent.decision
    max_age_s = DECISION_STALE_S * session.clock.speed
    if decision is None or session.clock.now_s() - decision.time_s > max_age_s:
        return _status_without_decisions(session)
    return decision_status(home, decision, recent, people, _camera_problem(session))


def decision_status(
    home: Home,
    decision: Decision,
    recent: RecentOutputs,
    people: Sequence[Person],
    note: str = "",
) -> Status:
    """Returns the banner for one decision, live or replayed.

    On a calm banner, `note` takes the place of what the patient is doing.
    """
    begun = (episode for episode in recent.episodes if episode.start_s <= decision.time_s)
    episode = next(begun, None)
    if decision.freezing and episode:
        why = f"The patient is {decision.raised_by}" if decision.raised_by else "Felt by the phone"
        where = f" · {episode.zone}" if episode.zone else ""
        frozen_s = decision.time_s - episode.start_s
        return Status(Level.ALARM, "FREEZING", f"{frozen_s:.0f} s{where}\n{why}")
    if decision.suspected:
        why = "The patient stopped abruptly before a narrow place. The phone cannot feel this kind."
        return Status(Level.SUSPECTED, "Freeze suspected", why)
    if decision.held_back:
        note = f"Alert held back: it felt like a freeze, but the patient is {decision.held_back}."
    return Status(Level.CALM, "No freezing", note or _patient_text(home, recent.activity, people))


def _status_without_decisions(session: Session) -> Status:
    phone = next(health for health in session.health() if health.name == "Phone")
    if phone.grade is Grade.GOOD:
        return Status(
            Level.WAITING, "Listening", "The first decision needs a few seconds of signal."
        )
    usual_reason = "its file has ended" if phone.grade is Grade.ENDED else "no signal yet"
    return Status(Level.BLIND, "Not monitoring", f"Phone: {phone.problem or usual_reason}")


def _camera_problem(session: Session) -> str:
    for camera in session.cameras.values():
        if camera.picture and camera.picture.sighting.camera_moved:
            return f"“{camera.name}” was bumped, and is left out until it is set up again."
        if camera.health().grade is Grade.DOWN:
            return f"“{camera.name}” gives no picture."
    return ""


def _patient_text(home: Home, sample: ActivitySample | None, people: Sequence[Person]) -> str:
    """Says what the patient is doing: by a camera if one sees them, or else by the phone."""
    patient = next((person for person in people if person.name == PATIENT), None)
    if patient:
        return _patient_in_view_text(patient, sample)
    task = _TASK_WORDS.get(sample.task, sample.task) if sample else None
    by_phone = f"By the phone alone, the patient is {task}." if task else ""
    if any(person.camera not in home.placements for person in people) and len(home.cameras) > 1:
        return f"A camera is not placed on the Map, so one person may count as two. {by_phone}"
    if people:
        return f"Nobody in view is known to be the patient. {by_phone}"
    return by_phone


def _patient_in_view_text(patient: Person, sample: ActivitySample | None) -> str:
    activity = _ACTIVITY_WORDS.get(sample.activity) if sample else None
    where = f" · {patient.zone.name}" if patient.zone else ""
    if activity and patient.posture is Posture.STANDING:
        return f"The patient is {activity}{where}"
    return f"The patient is {patient.posture.replace('_', ' ')}{where}"
