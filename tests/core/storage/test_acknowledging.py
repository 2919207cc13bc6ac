import socket
import time
from contextlib import closing
from dataclasses import replace

import pytest

from core.errors import InputError
from core.monitoring.alerts import Alert
from core.monitoring.status import HomeStatus, State
from core.storage import acknowledging
from core.storage.acknowledging import acknowledge_home, current_status
from core.storage.event_log import EventLog
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.status_file import write_status

FALL = Alert(50.0, "fall", "never logged")


@pytest.fixture
def holder(tmp_path, monkeypatch):
    """Has the home open, and never answers."""
    monkeypatch.setattr(acknowledging, "_ANSWER_WITHIN_S", 0.05)
    with HomeFolder.create(tmp_path, Home()) as folder:
        yield folder


def write(path, state):
    status = HomeStatus(time.time(), state, alarms=(FALL,), open_alerts=2, source="played")
    write_status(path, replace(status, computer=socket.gethostname()))


def test_the_status_holds_only_while_the_home_is_open(holder, tmp_path):
    reader = HomeFolder(tmp_path)
    assert current_status(reader).state is State.STOPPED
    write(tmp_path, State.MONITORING)
    assert current_status(reader).is_monitoring
    holder.close()
    assert current_status(reader).reason == "Fogwatch ended without closing the home"


@pytest.mark.parametrize("has_status", [True, False])
def test_a_monitor_that_does_not_answer_is_an_error_and_no_request_is_left(
    holder, tmp_path, has_status
):
    if has_status:
        write(tmp_path, State.MONITORING)
    with pytest.raises(InputError, match="does not answer"):
        acknowledge_home(HomeFolder(tmp_path))
    assert not (tmp_path / ".acknowledge").exists()


@pytest.mark.parametrize("state", [State.STOPPED, State.MONITORING])
def test_without_a_monitor_the_log_and_the_status_file_are_acknowledged(holder, tmp_path, state):
    if state is State.MONITORING:
        holder.close()  # as if it was killed
    with closing(EventLog(tmp_path, "played")) as log:
        log.add(40, "sensor_down", "Hall")
        write(tmp_path, state)
        acknowledge_home(HomeFolder(tmp_path))
        assert [row.kind for row in log.between(0, 99, ["played"])] == ["sensor_down", "fall"]
        assert not log.open_alerts()
    status = current_status(HomeFolder(tmp_path))
    assert (status.alarms, status.open_alerts) == ((), 0)


def test_a_damaged_status_file_does_not_stop_it_and_no_log_is_made_for_nothing(holder, tmp_path):
    holder.close()
    (tmp_path / "status.json").write_text("{")
    acknowledge_home(HomeFolder(tmp_path))
    assert not (tmp_path / "events.sqlite").exists()
    with closing(EventLog(tmp_path)) as log:
        log.add(40, "fall", "")
        acknowledge_home(HomeFolder(tmp_path))
        assert not log.open_alerts()
