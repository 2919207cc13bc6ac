"""The step-length calibration from one session to the next."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from app.live.devices import SessionDevices
from app.workspace.homes import copy_home
from core.mobility.step_calibration import StepRatios
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from core.storage.step_calibration_file import FILE, load_step_ratios, save_step_ratios
from tests.app.sessions import listening, running, until
from tests.app.test_fault_log import LIVE
from tests.signals import walk_freeze_walk

HOME = replace(LIVE, patient_height_m=1.7)
LEARNED = StepRatios(1.7, (1.1, 1.2, 1.3))


@pytest.fixture
def folder(tmp_path, manual_clock):
    """A home whose first live session has learned from three walks, and ended."""
    with listening(tmp_path / "home", HOME, manual_clock) as (session, _):
        session.decider.step_calibration.learned = LEARNED
    with HomeFolder.edit(tmp_path / "home") as folder:
        yield folder


@contextmanager
def monitoring(folder, home, clock):
    """Yields the calibration of a live session that has had its first samples."""
    with running(folder, home, clock) as session:
        session.decider.deliver(walk_freeze_walk()[:10])
        until(lambda: not session.decider.backlog)
        yield session.decider.step_calibration


def test_the_next_session_starts_with_it_and_the_home_file_is_as_it_was(folder, manual_clock):
    with monitoring(folder, HOME, manual_clock) as calibration:
        assert calibration.update_gain() == 1.2
    assert folder.load() == HOME


def test_it_is_stored_while_monitoring_goes_on(folder, manual_clock):
    def is_stored():
        manual_clock.advance(1)
        return load_step_ratios(folder.path) == LEARNED.adding(1.5)

    with monitoring(folder, HOME, manual_clock) as calibration:
        calibration.learned = LEARNED.adding(1.5)
        until(is_stored)


def test_another_height_forgets_it(folder, manual_clock):
    with monitoring(folder, replace(HOME, patient_height_m=1.6), manual_clock) as calibration:
        assert calibration.update_gain() == 1
    assert load_step_ratios(folder.path).ratios == ()


@pytest.mark.parametrize("source", ["played", "simulated"])
def test_sensors_that_are_not_live_neither_use_nor_change_it(folder, manual_clock, source):
    devices = SessionDevices(cameras=(), phone=None, source=source)
    with running(folder, HOME, manual_clock, devices) as session:
        assert session.decider.step_calibration.update_gain() == 1
        session.decider.step_calibration.learned = StepRatios(1.7, (2.0,))
    assert load_step_ratios(folder.path) == LEARNED


def test_a_file_that_cannot_be_written_stops_nothing(tmp_path, manual_clock):
    with listening(tmp_path / "home", HOME, manual_clock) as (session, _):
        (tmp_path / "home" / FILE).mkdir()
        session.decider.step_calibration.learned = LEARNED
    assert load_step_ratios(tmp_path / "home") == StepRatios()
    assert "Step calibration" not in [fault.name for fault in session.status().faults]


def test_a_copy_of_the_home_has_it(tmp_path):
    with HomeFolder.create(tmp_path / "home", Home()) as source:
        save_step_ratios(source.path, LEARNED)
        copy_home(source, Home(), tmp_path / "copy").close()
    assert load_step_ratios(tmp_path / "copy") == LEARNED


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\x00",
        b"[]",
        b"[" * 50_000,
        b'{"height_m": 1.7}',
        b'{"height_m": "tall", "ratios": [1]}',
        b'{"height_m": 1.7, "ratios": "111"}',
        b'{"height_m": 1.7, "ratios": [1, 1, NaN]}',
        b'{"height_m": 1.7, "ratios": [0.49, 1, 1]}',
        b'{"height_m": 1.7, "ratios": [2.01, 1, 1]}',
    ],
    ids=lambda content: repr(content[-20:]),
)
def test_a_damaged_file_counts_as_none(tmp_path, content):
    (tmp_path / FILE).write_bytes(content)
    assert load_step_ratios(tmp_path) == StepRatios()
