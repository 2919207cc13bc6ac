import threading

import pytest

from app.live.clock import SessionClock
from core.monitoring.alerts import OpenAlerts
from tests.clock import ManualClock


@pytest.fixture
def system():
    return ManualClock()


@pytest.fixture
def clock(system):
    """A live session's clock, started. Capture times on it are UTC."""
    clock = SessionClock(0.0, live=True, system=system)
    clock.start()
    return clock


@pytest.fixture
def stopping():
    event = threading.Event()
    yield event
    event.set()


@pytest.fixture
def alerts():
    return OpenAlerts()
