import os

from core.network.broker import Broker
from core.storage.broker_file import load_broker, save_broker
from tests.disk import refused


def test_a_home_has_no_broker_until_one_is_saved_for_its_owner_alone(tmp_path):
    assert load_broker(tmp_path) is None
    broker = Broker("localhost", 1883, "nurse", "secret")
    save_broker(tmp_path, broker)
    assert load_broker(tmp_path) == broker
    if os.name == "posix":
        assert (tmp_path / "broker.json").stat().st_mode & 0o777 == 0o600


def test_a_damaged_broker_file_is_explained(tmp_path):
    (tmp_path / "broker.json").write_text('{"port": 1883}')
    with refused(tmp_path / "broker.json", "it is damaged. Enter the broker again in Devices."):
        load_broker(tmp_path)
