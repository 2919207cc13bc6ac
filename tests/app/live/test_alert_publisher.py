import json

import pytest

from core.sensors.imu_files.phone_file import write_phone_file
from core.storage.broker_file import save_broker
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from tests.app.sessions import play, running, until
from tests.clock import ManualClock
from tests.signals import REFERENCE, topples, walk_freeze_walk

SENSORS = ("freezing", "alarm", "monitoring")
CONFIG = "homeassistant/binary_sensor/fogwatch_P_1/{}/config"


@pytest.fixture
def heard(broker):
    """The newest message on each of the home's topics."""
    topics = [f"fogwatch/homes/P_1/{name}" for name in (*SENSORS, "available")]
    with broker.newest_messages(*topics, *map(CONFIG.format, SENSORS)) as messages:
        yield messages


@pytest.fixture
def monitoring(tmp_path, broker):
    def start(samples):
        write_phone_file(tmp_path / "phone.csv", [samples])
        save_broker(tmp_path, broker.publishing_alerts)
        home = Home(patient_code="P 1", phone=Device("file", "phone.csv"), detector=REFERENCE)
        return running(HomeFolder(tmp_path), home, ManualClock())

    return start


def wait_until_heard(session, heard, **states):
    """Lets hardly any of the recording's time pass, so that the state is of this moment."""

    def has_arrived():
        session.clock.system.advance(0.001)
        return all(heard.get(f"fogwatch/homes/P_1/{name}") == on for name, on in states.items())

    until(has_arrived, within_s=10)


def test_a_fall_turns_the_alarm_on_until_it_is_acknowledged(monitoring, heard):
    with monitoring(topples()) as session:
        wait_until_heard(session, heard, available="online", alarm="OFF", monitoring="OFF")
        play(session)
        wait_until_heard(session, heard, alarm="ON", freezing="OFF")
        session.log_writer.acknowledge()
        wait_until_heard(session, heard, alarm="OFF")
    wait_until_heard(session, heard, available="offline")


def test_freezing_follows_the_alert_and_both_go_off_three_seconds_after_the_last_decision(
    monitoring, heard
):
    with monitoring(walk_freeze_walk()[:1600]) as session:
        wait_until_heard(session, heard, available="online")
        play(session, for_s=5)
        wait_until_heard(session, heard, monitoring="ON", freezing="OFF")
        play(session, lambda: session.clock.now_s() > 18.2)
        wait_until_heard(session, heard, monitoring="ON", freezing="ON", alarm="OFF")
        play(session, for_s=0.7)
        assert session.clock.now_s() < 19.1
        until(lambda: heard["fogwatch/homes/P_1/monitoring"] == "OFF", within_s=10)
        wait_until_heard(session, heard, freezing="OFF")


def test_home_assistant_discovers_the_sensors_and_a_later_listener_gets_their_states(
    monitoring, heard, broker
):
    with monitoring(topples()) as session:
        wait_until_heard(session, heard, available="online", monitoring="OFF")
        with broker.newest_messages(*heard) as later:
            until(lambda: later == heard, within_s=10)
    assert json.loads(heard[CONFIG.format("alarm")]) == {
        "name": "Fall or not moving",
        "unique_id": "fogwatch_P_1_alarm",
        "state_topic": "fogwatch/homes/P_1/alarm",
        "availability_topic": "fogwatch/homes/P_1/available",
        "device_class": "problem",
        "device": {"identifiers": ["fogwatch_P_1"], "name": "Fogwatch P 1"},
    }
    assert json.loads(heard[CONFIG.format("monitoring")])["device_class"] == "running"
