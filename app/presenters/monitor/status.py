"""The words on the Monitor's banner."""

from collections.abc import Sequence

from app.live.phone_worker import TOO_SLOW
from app.live.session import Session
from app.local_time import local_text
from app.presenters.monitor.display import MonitorDisplay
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
_ACTIVITIES: dict[Activity | None, str] = {
    Activity.FORWARD_WALK: "walking",
    Activity.NON_FORWARD: "stepping back or sideways",
    Activity.WIDE_TURN: "walking round a turn",
    Activity.SPOT_TURN: "turning on the spot",
    Activity.BEND: "bending",
}
_ALARMS = {FALL: "FALL", LONG_LIE: "NOT GETTING UP", MOTIONLESS: "NOT MOVING"}
_TASKS: dict[Task | None, str] = {Task.STAIRS: "on the stairs", Task.TRANSITION: "changing posture"}


def monitor_status(
    home: Home,
    session: Session | None,
    display: MonitorDisplay,
    people: Sequence[Person],
) -> Status:
    """Calm only while decisions are really being made."""
    if alarm := session and session.log_writer.alarm:
        when = local_text(alarm.utc_s, home.time_zone, "%d %b %H:%M")
        return Status(Level.ALARM, _ALARMS[alarm.kind], f"{alarm.detail}\n{when}")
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
    now_s, decision = session.clock.now_s(), display.decision
    if decision is None or now_s - decision.time_s > DECISION_STALE_S * session.clock.speed:
        return _without_decisions(session)
    return decision_status(home, decision, display, people, _camera_trouble(session))


def decision_status(
    home: Home,
    decision: Decision,
    display: MonitorDisplay,
    people: Sequence[Person],
    note: str = "",
) -> Status:
    episode = next((one for one in display.episodes if one.start_s <= decision.time_s), None)
    if decision.freezing and episode:
        why = f"The patient is {decision.raised_by}" if decision.raised_by else "Felt by the phone"
        where = f" · {episode.zone}" if episode.zone else ""
        return Status(
            Level.ALARM, "FREEZING", f"{decision.time_s - episode.start_s:.0f} s{where}\n{why}"
        )
    if decision.suspected:
        why = "The patient stopped abruptly before a narrow place. The phone cannot feel this kind."
        return Status(Level.SUSPECTED, "Freeze suspected", why)
    if decision.held_back:
        note = f"Alert held back: it felt like a freeze, but the patient is {decision.held_back}."
    return Status(Level.CALM, "No freezing", note or _whereabouts(home, display.doing, people))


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


def _whereabouts(home: Home, doing: ActivitySample | None, people: Sequence[Person]) -> str:
    patient = next((person for person in people if person.name == PATIENT), None)
    if patient:
        activity = _ACTIVITIES.get(doing.activity) if doing else None
        posture = patient.posture.replace("_", " ")
        words = activity if activity and patient.posture is Posture.STANDING else posture
        return f"The patient is {words}" + (f" · {patient.zone.name}" if patient.zone else "")
    task = _TASKS.get(doing.task, doing.task) if doing else None
    by_phone = f"By the phone alone, the patient is {task}." if task else ""
    if any(person.camera not in home.placements for person in people) and len(home.cameras) > 1:
        return f"A camera is not placed on the Map, so one person may count as two. {by_phone}"
    return f"Nobody in view is known to be the patient. {by_phone}" if people else by_phone
