import threading
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from app.live.carer.notifier import CarerNotifier
from core.monitoring.alerts import Alert, OpenAlerts
from core.monitoring.status import Fault, HomeStatus, State, faults_among
from core.network.carer_settings import CarerSettings
from core.sensors.imu_files.phone_file import write_phone_file
from core.storage.carer_files import save_carer_settings
from core.storage.event_log import EventLog
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.app.sessions import play, running, until
from tests.clock import NOON_UTC_S, ManualClock
from tests.receivers import SECRET, WebReceiver
from tests.signals import REFERENCE, falls_at

FALL = Alert(NOON_UTC_S, "fall", "Kitchen saw Maria at the stove")
LONG_LIE = Alert(NOON_UTC_S + 60, "long_lie", "at the stove")
REMINDER = "Alarm not yet acknowledged"


@pytest.fixture
def web():
    with WebReceiver() as receiver:
        yield receiver


@pytest.fixture
def other():
    with WebReceiver() as receiver:
        yield receiver


class Installation:
    """A home in Madrid whose notifier can be started again and again."""

    def __init__(self, folder, clock):
        self.folder = folder
        self.faults = ()
        self._clock = clock

    def set(self, *addresses, enabled=True, **choices):
        save_carer_settings(self.folder, CarerSettings(enabled, addresses, **choices))

    @property
    def problem(self):
        return self._notifier.health().problem

    @contextmanager
    def running(self, *restored):
        self.alerts = OpenAlerts()
        self.alerts.restore(restored)
        stopping = threading.Event()
        home = Home(patient_code="P 1", time_zone="Europe/Madrid")
        self._notifier = CarerNotifier(
            self.folder, home, "live", self._status, self.alerts, self._clock, stopping
        )
        self._notifier.start()
        try:
            until(lambda: self._notifier._thread in self._clock.system._wake_at)
            yield
        finally:
            stopping.set()
            self._notifier.join()

    def wait(self, seconds):
        """Time passes, and then whatever can be sent is."""
        self._clock.system.advance(seconds)
        boxes = [*self._notifier._outboxes.values(), *filter(None, [self._notifier._heartbeat])]
        until(lambda: all(box.is_empty or box.problem for box in boxes))

    def _status(self):
        own = faults_among([self._notifier.health()])
        return HomeStatus(self._clock.system.utc_s(), State.MONITORING, faults=self.faults + own)


@pytest.fixture
def home(tmp_path, clock):
    return Installation(tmp_path, clock)


def test_nothing_is_sent_while_it_is_turned_off(home, web):
    home.set(web.address, enabled=False, heartbeat=web.heartbeat_address)
    with home.running():
        home.alerts.add(FALL)
        home.wait(86400)
    assert not web.attempts


def test_an_alarm_goes_once_to_each_address_with_the_code_kind_and_local_time(home, web, other):
    home.set(web.address, other.ntfy_address, web.address)
    with home.running():
        home.alerts.add(Alert(NOON_UTC_S, "freezing", "at the stove"))
        home.alerts.add(FALL)
        until(lambda: web.messages and other.messages)
        home.wait(1)
    expected = [("Fogwatch: Fall", "Patient P 1\nFall on 15 Jan at 13:00:00.")]
    assert web.messages == other.messages == expected


def test_it_repeats_until_acknowledged_and_then_says_so(home, web):
    home.set(web.address)
    with home.running():
        home.alerts.add(FALL)
        home.wait(0)
        home.wait(299)
        assert web.titles == ["Fall"]
        home.wait(1)
        home.wait(300)
        home.alerts.acknowledge(NOON_UTC_S + 600, "the window")
        home.wait(600)
    assert web.titles == ["Fall", REMINDER, REMINDER, "Acknowledged"]
    assert web.messages[-1].body.endswith("13:00:00.\nAcknowledged on 15 Jan at 13:10:00.")


def test_an_outage_shows_and_ends_with_each_alarm_in_order_and_no_flood(home, web, other):
    home.set(other.address, web.address, fault_after_min=1)
    web.refuse()
    with home.running():
        home.alerts.add(FALL)
        home.wait(0)
        assert home.problem.startswith("address 2: it cannot be reached")
        for _ in range(3):
            home.wait(300)
        home.alerts.acknowledge(NOON_UTC_S + 900, "the window")
        home.alerts.add(LONG_LIE)
        home.wait(0)
        web.recover()
        home.wait(60)
        until(lambda: len(web.messages) == 3 and not home.problem)
    assert web.titles == ["Fall", "Acknowledged", "Not getting up"]
    assert other.titles == ["Fall", *[REMINDER] * 3, "Acknowledged", "Not getting up"]


def test_a_hanging_address_shows_and_delays_no_other_nor_the_heartbeat_nor_the_end(
    home, web, other, system
):
    home.set(web.address, other.address, heartbeat=other.heartbeat_address)
    web.hang()
    with home.running():
        home.alerts.add(FALL)
        until(lambda: web.attempts and other.messages and other.heartbeats)
        until(lambda: home._notifier._heartbeat.is_empty)
        system.advance(3.5)
        assert "address 1" not in home.problem
        home.wait(1)
        assert "address 1: it does not answer" in home.problem
        home.wait(55)
        assert len(other.heartbeats) == 1
        home.wait(0.5)
        until(lambda: len(other.heartbeats) == 2)
    assert web.attempts == 1 and other.titles == ["Fall"]


def test_a_heartbeat_that_fails_shows_and_recovers(home, web):
    home.set(heartbeat=web.heartbeat_address)
    web.refuse()
    with home.running():
        assert until(lambda: home.problem) == "the heartbeat: it answers with error 503"
        web.recover()
        home.wait(2)
        until(lambda: not home.problem)
    assert web.heartbeats == ["Fogwatch (live)"]


def test_a_library_that_is_slow_to_load_is_no_fault_of_the_heartbeat(home, web, monkeypatch):
    loaded = threading.Event()
    monkeypatch.setattr("app.live.carer.notifier.prepare_ping", loaded.wait)
    home.set(heartbeat=web.heartbeat_address)
    with home.running():
        home._clock.system.advance(10)
        seen_while_loading = (home.problem, web.attempts)
        loaded.set()
        until(lambda: web.heartbeats)
    assert seen_while_loading == ("", 0)


def test_the_last_alarm_gets_out_when_monitoring_stops_even_during_a_pause(home, web):
    home.set(web.address)
    web.refuse()
    with home.running():
        home.alerts.add(FALL)
        until(lambda: home.problem)
        web.recover()
    until(lambda: web.titles == ["Fall"])


def test_after_a_restart_only_an_address_that_missed_the_alarm_gets_it(home, web, other):
    home.set(web.address, other.address)
    other.refuse()
    with home.running():
        home.alerts.add(FALL)
        home.wait(0)
        home.wait(200)
    other.recover()
    with home.running(FALL):
        home.wait(0)
    assert web.titles == other.titles == ["Fall"]
    with home.running(FALL):
        home.wait(299)
        assert web.titles == ["Fall"]
        home.wait(1)
    assert web.titles == other.titles == ["Fall", REMINDER]
    assert SECRET not in (home.folder / "alerts-sent.json").read_text()


def test_many_old_alarms_are_no_flood_and_a_simulated_one_still_says_so(home, web):
    old = [replace(FALL, utc_s=NOON_UTC_S - 60 * minutes) for minutes in range(8, 0, -1)]
    with closing(EventLog(home.folder, "simulated")) as log:
        log.add_missing(old[-1:])
    home.set(web.address)
    with home.running(*old):
        home.wait(0)
        home.wait(300)
    assert web.titles == [*["Fall"] * 4, "Fall (simulated)", REMINDER]
    assert web.messages[-1].body.endswith("12:59:00 (simulated).\nEarlier alarms: 3.")


def test_a_change_takes_effect_at_once_and_loses_no_alarm(home, web, other):
    home.set(web.address)
    web.refuse()
    with home.running():
        home.alerts.add(FALL)
        until(lambda: home.problem)
        home.set(web.address, other.address, repeat_min=0)
        home.wait(0.5)
        web.recover()
        home.wait(600)
        until(lambda: not home.problem)
        home.set(other.address)
        home.alerts.acknowledge(NOON_UTC_S, "the window")
        home.wait(0)
        home.wait(0.5)
        home.alerts.add(LONG_LIE)
    assert web.titles == ["Fall", "Acknowledged"]
    assert other.titles == ["Fall", "Acknowledged", "Not getting up"]


def test_a_wrong_address_or_a_damaged_file_is_a_fault_and_alarms_still_go(home, web):
    home.set(f"unknown://{SECRET}", web.address)
    with home.running():
        assert until(lambda: home.problem).startswith("address 1: it is incomplete")
        (home.folder / "alerts.json").write_text(SECRET)
        home.wait(1)
        assert home.problem.startswith("alerts.json: it is damaged") and SECRET not in home.problem
        home.alerts.add(FALL)
        home.set(web.address)
        home.wait(1)
        assert not home.problem
    assert web.titles == ["Fall"]


@pytest.mark.parametrize(("after_min", "told"), [(15, True), (0, False)])
def test_a_lasting_fault_is_told_without_its_name_once_across_a_restart(home, web, after_min, told):
    home.set(web.address, fault_after_min=after_min)
    home.faults = (Fault("Kitchen", "sensor_down", "Maria unplugged it"),)
    with home.running():
        home.wait(899)
        assert not web.messages
        home.wait(1)
    with home.running():
        home.wait(900)
        home.faults = ()
        home.wait(60)
    assert web.titles == (["Needs attention", "Working again"] if told else [])
    assert "Kitchen" not in str(web.payloads) and "Maria" not in str(web.payloads)


def test_the_summary_is_sent_once_and_says_what_is_missing(home, web):
    with closing(EventLog(home.folder)) as log:
        for quarter in range(6):
            log.add(NOON_UTC_S - 900 * quarter, "quarter", "", {"tasks": {"sitting": 900}})
        for kind in ("freezing", "freezing", "fall", "sensor_down", "sensor_back"):
            log.add(NOON_UTC_S, kind, "at the stove")
        log.add(NOON_UTC_S - 86400, "freezing", "")
    with closing(EventLog(home.folder, "simulated")) as log:
        log.add(NOON_UTC_S, "fall", "")
    home.set(web.address, summary_hour=14)
    with home.running():
        home.wait(3599)
        assert not web.messages
        home.wait(1)
    with home.running():
        home.wait(86400)
        (home.folder / "events.sqlite").write_text("damaged" * 1000)
        home.wait(86400)
    first, empty, unreadable = (message.body for message in web.messages)
    assert first.splitlines()[1:] == [
        "From 14 Jan at 14:00:00 to 15 Jan at 14:00:00.",
        "Monitored for freezing: 1.5 of 24 hours.",
        "Freezes: 2.",
        "Alarms: 1.",
        "Faults: 1.",
        "22.5 hours are missing: a freeze or a fall then may be uncounted.",
    ]
    assert "Freezes: not known." in empty and "cannot be read" in unreadable


def test_each_played_fall_is_sent_as_played_and_no_other_file_learns_the_address(
    tmp_path, web, other
):
    write_phone_file(tmp_path / "phone.csv", [falls_at(7, 20)])
    save_carer_settings(tmp_path, CarerSettings(True, (web.address, other.address)))
    other.refuse()
    home = Home(patient_code="P 1", phone=Device("file", "phone.csv"), detector=REFERENCE)
    with running(HomeFolder(tmp_path), home, ManualClock()) as session:
        play(session, lambda: session.status().alarms)
        until(lambda: other.attempts and session.status().faults and web.messages)
        play(session)
        assert "messaging_fault" in [fault.kind for fault in session.status().faults]
    assert web.titles == ["Fall (played)"] * 2 and "a played recording" in web.messages[0].body
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path.name for path in files if SECRET.encode() in path.read_bytes()] == ["alerts.json"]
