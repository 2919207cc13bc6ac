import json

import pytest

from core.monitoring.alerts import Alert
from core.network.broker import Connection
from core.sensors.imu_files.phone_file import write_phone_file
from core.storage.broker_file import save_broker
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.app.sessions import play, running, until
from tests.clock import NOON_UTC_S, ManualClock
from tests.signals import REFERENCE, falls_at, walk_freeze_walk

SENSORS = ("freezing", "alarm", "monitoring", "problem")
ROOT = "fogwatch/homes/P_1"
CONFIG = "homeassistant/binary_sensor/fogwatch_P_1/{}/config"
BUTTON = "homeassistant/button/fogwatch_P_1/acknowledge/config"


@pytest.fixture
def heard(broker):
    """The newest message on each of the home's topics."""
    topics = [f"{ROOT}/{name}" for name in (*SENSORS, "available")]
    with broker.newest_messages(*topics, BUTTON, *map(CONFIG.format, SENSORS)) as messages:
        yield messages


@pytest.fixture
def events(broker):
    events = []
    handlers = {f"{ROOT}/events": lambda data: events.append(json.loads(data))}
    with Connection(broker.settings, handlers) as connection:
        connection.wait_until_connected()
        yield events


@pytest.fixture
def monitoring(tmp_path, broker):
    def start(samples):
        write_phone_file(tmp_path / "phone.csv", [samples])
        save_broker(tmp_path, broker.publishing_alerts)
        home = Home(patient_code="P 1", phone=Device("file", "phone.csv"), detector=REFERENCE)
        return running(HomeFolder(tmp_path), home, ManualClock())

    return start


def slowly(session, condition):
    """Lets hardly any of the recording's time pass, so that the state is of this moment."""
    until(lambda: session.clock.system.advance(0.0005) or condition(), within_s=30)


def wait_until_heard(session, heard, **states):
    wanted = {f"{ROOT}/{name}": state for name, state in states.items()}
    slowly(session, lambda: wanted.items() <= heard.copy().items())


def press_acknowledge(broker, **options):
    with Connection(broker.settings, {}) as connection:
        connection.wait_until_connected()
        connection.publish(f"{ROOT}/acknowledge", "PRESS", **options)


def test_each_fall_is_a_message_and_the_alarm_is_on_until_the_button_is_pressed(
    monitoring, heard, events, broker
):
    press_acknowledge(broker, retain=True)
    with monitoring(falls_at(7, 20)) as session:
        session.alerts.restore([Alert(NOON_UTC_S - 60, "long_lie", "from before")])
        wait_until_heard(session, heard, available="online", alarm="ON", problem="OFF")
        play(session)
        slowly(session, lambda: len(events) == 2)
        assert len(session.status().alarms) == 3
        press_acknowledge(broker)
        wait_until_heard(session, heard, alarm="OFF")
    wait_until_heard(session, heard, available="offline", monitoring="OFF")
    assert [event["kind"] for event in events] == ["fall", "fall"]
    assert events[0]["utc"].startswith("2027-01-15T12:00:0") and "phone" in events[0]["detail"]


def test_freezing_follows_the_alert_and_sends_no_message(monitoring, heard, events):
    with monitoring(walk_freeze_walk()) as session:
        wait_until_heard(session, heard, available="online")
        play(session, for_s=5)
        wait_until_heard(session, heard, monitoring="ON", freezing="OFF")
        play(session, for_s=11)
        wait_until_heard(session, heard, monitoring="ON", freezing="ON", alarm="OFF")
        play(session)
        wait_until_heard(session, heard, monitoring="OFF", freezing="OFF")
    assert not events


def test_with_a_log_that_cannot_be_written_a_fall_still_alarms_and_the_problem_shows(
    monitoring, heard, events, tmp_path
):
    (tmp_path / "events.sqlite").mkdir()
    with monitoring(falls_at(7)) as session:
        wait_until_heard(session, heard, available="online", problem="ON")
        play(session)
        wait_until_heard(session, heard, alarm="ON")
        slowly(session, lambda: len(events) == 2)
    assert [event["kind"] for event in events] == ["log_fault", "fall"]


def test_a_fall_while_the_broker_is_away_is_a_fault_and_is_sent_when_it_is_back(
    monitoring, heard, broker
):
    with monitoring(falls_at(7)) as session, broker.kept_messages(f"{ROOT}/events") as fetch:
        wait_until_heard(session, heard, available="online")
        broker.stop()
        slowly(session, lambda: session.status().sensors[-1].name == "Home Assistant")
        play(session)
        assert [fault.kind for fault in session.status().faults] == ["messaging_fault"]
        broker.start()
        wait_until_heard(session, heard, alarm="ON", problem="OFF")
        kinds = [json.loads(message)["kind"] for message in fetch(2)]
    assert kinds == ["messaging_fault", "fall"]


def test_home_assistant_discovers_the_sensors_and_a_later_listener_gets_their_states(
    monitoring, heard, broker
):
    with monitoring(falls_at(7)) as session:
        wait_until_heard(session, heard, available="online", problem="OFF")
        with broker.newest_messages(*heard) as later:
            until(lambda: later == heard, within_s=10)
    assert json.loads(heard[CONFIG.format("alarm")]) == {
        "name": "Fall or not moving",
        "unique_id": "fogwatch_P_1_alarm",
        "state_topic": f"{ROOT}/alarm",
        "availability_topic": f"{ROOT}/available",
        "device_class": "problem",
        "device": {"identifiers": ["fogwatch_P_1"], "name": "Fogwatch P 1"},
    }
    assert json.loads(heard[CONFIG.format("monitoring")])["device_class"] == "running"
    assert json.loads(heard[BUTTON])["command_topic"] == f"{ROOT}/acknowledge"
