"""Homes with a live sensor: a phone that is awaited on loopback."""

import time

from core.monitoring.alerts import Alert
from core.sensors.phones.pairing import Pairing
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.pairing_file import save_pairing
from tests.phones import free_port
from tests.signals import REFERENCE

LIVE = Home(patient_code="P01", phone=Device("sensor-logger"), detector=REFERENCE)


def live_home(path):
    HomeFolder.create(path, LIVE).close()
    save_pairing(path, Pairing(port=free_port()))
    return path


def monitor(researcher, path):
    """Opens the home in the window, and returns its session."""
    researcher.presenter.open_home(path)
    return researcher.wait_for(lambda: researcher.workspace and researcher.workspace.session)


def raise_fall(session):
    session.alerts.add(Alert(time.time(), "fall", "Felt by the phone"))
