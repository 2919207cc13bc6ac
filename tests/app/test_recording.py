import errno
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from mcap.reader import make_reader

from core.freezing.episodes import Episode
from core.outputs import Decision, Event
from core.sensors.cameras.camera_folder import CameraFolder
from core.sensors.health import Grade
from core.sensors.imu_files.phone_file import write_phone_file
from core.sensors.ros.bag import Bag
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings import writer
from core.storage.recordings.reader import Recording
from core.storage.recordings.retention import list_recordings
from core.storage.recordings.settings import Privacy, RecordingSettings, When
from tests.app.commands import fogwatch, rows
from tests.app.sessions import only, play, running, until
from tests.clock import ManualClock
from tests.signals import topples


@pytest.fixture
def home_path(doorway, tmp_path):
    for name in ("camera-1", "camera-2", "phone.csv"):
        (tmp_path / name).symlink_to(doorway / name)
    return shutil.copytree(doorway / "home", tmp_path / "home")


def monitor(path, *settings, **more):
    """Plays the visit through. Returns the live outputs."""
    with HomeFolder.edit(path) as folder:
        home = replace(folder.load(), recording=RecordingSettings(*settings, **more))
        with running(folder, home, ManualClock()) as session:
            play(session)
    return session.take_outputs()


def the_recording(path):
    (stored,) = list_recordings(path)
    return Recording(stored.path)


def decided(out):
    return [
        (float(r["time_s"]), r["freeze_index"], r["freezing"]) for r in rows(out / "freezing.csv")
    ]


@pytest.mark.parametrize("privacy", list(Privacy))
def test_a_recording_holds_what_its_level_allows_and_reprocesses_to_the_live_decisions(
    home_path, doorway, tmp_path, privacy, monkeypatch
):
    monkeypatch.setattr(writer, "SEGMENT_S", 6)
    live = monitor(home_path, When.ALWAYS, privacy)
    recording = the_recording(home_path)
    assert recording.outputs(Decision) == only(Decision, live) and not recording.warnings
    assert fogwatch("analyze", recording.path, "--out", tmp_path / "out") == 0
    made = [(d.time_s, f"{d.freeze_index:.6g}", str(int(d.freezing))) for d in only(Decision, live)]
    assert decided(tmp_path / "out") == made
    assert [row["zone"] for row in rows(tmp_path / "out/episodes.csv")] == ["Kitchen door"]

    segments = sorted(recording.path.glob("*.mcap"))
    with segments[0].open("rb") as file:
        kinds = {
            schema.name.split("/")[-1]
            for schema in make_reader(file).get_summary().schemas.values()
        }
    assert len(segments) > 1 and {"Imu", "CameraInfo", "String"} <= kinds
    assert ("Image" in kinds, "CompressedImage" in kinds) == (
        privacy != "tracks",
        privacy == "colour",
    )
    if privacy is not Privacy.TRACKS:
        filmed = {
            frame.time_s: frame.depth_mm for frame in CameraFolder(doorway / "camera-1").frames()
        }
        frames = list(recording.frames("Living room"))
        assert len(frames) > 40 and all(
            np.array_equal(f.depth_mm, filmed[f.time_s]) for f in frames
        )
        assert (recording.frame_at("Kitchen", 9.0).colour is None) == (privacy is Privacy.DEPTH)
        assert np.array_equal(
            next(Bag(segments[0]).cameras()[0].frames()).depth_mm, frames[0].depth_mm
        )


def test_around_alerts_it_keeps_the_lead_in_and_little_else(home_path):
    episode = only(Episode, monitor(home_path, When.AROUND_ALERTS, lead_s=3))[-1]
    recording = the_recording(home_path)
    assert 2 < recording.span_s[0] < episode.alerted_s - 1.5 and recording.span_s[1] > episode.end_s
    assert recording.frame_at("Kitchen", episode.alerted_s - 1.5) is not None


def test_around_alerts_a_fall_is_recorded_too(tmp_path):
    write_phone_file(tmp_path / "phone.csv", [topples()])
    HomeFolder.create(tmp_path / "home", Home(phone=Device("file", "../phone.csv"))).close()
    monitor(tmp_path / "home", When.AROUND_ALERTS, lead_s=2)
    assert "fall" in [item.kind for item in the_recording(tmp_path / "home").outputs(Event)]


def test_while_someone_is_in_view_it_skips_the_empty_room(home_path):
    monitor(home_path, When.SOMEONE_IN_VIEW, Privacy.TRACKS, lead_s=1)
    assert the_recording(home_path).span_s[0] > 0.5


def test_all_but_the_last_second_or_so_is_on_the_disk_at_any_moment(home_path):
    with HomeFolder.edit(home_path) as folder:
        home = replace(folder.load(), recording=RecordingSettings(When.ALWAYS))
        with running(folder, home, ManualClock()) as session:
            play(session, for_s=2)
            for _ in range(8):
                play(session, for_s=0.3)
                on_disk_s = the_recording(home_path).frame_times_s("Kitchen")[-1]
                assert on_disk_s > session.clock.now_s() - 1.5


def test_a_recording_that_a_kill_cut_off_is_read_and_is_repaired_at_the_next_start(
    home_path, tmp_path
):
    with HomeFolder.edit(home_path) as folder:
        folder.save(replace(folder.load(), recording=RecordingSettings(When.ALWAYS)))
    command = [sys.executable, "main.py", "monitor", home_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert any("FREEZING at Kitchen door" in line for line in process.stdout)
        until(lambda: list_recordings(home_path) and the_recording(home_path).span_s[1] > 6)
        process.kill()
    assert fogwatch("analyze", home_path.parent / "phone.csv", "--out", tmp_path / "whole") == 0
    recording = the_recording(home_path)
    assert recording.span_s[1] > 6 and "cut off" in recording.warnings[0]
    (segment,) = recording.path.glob("*.mcap")
    restarted = shutil.copytree(home_path, tmp_path / "restarted")
    repaired = restarted / segment.relative_to(home_path)
    with HomeFolder.edit(restarted) as folder, running(folder, Home()) as session:
        until(lambda: "recording_repaired" in [e.kind for e in only(Event, session.take_outputs())])
    assert not Recording(repaired).warnings
    kept_s = Recording(repaired).frame_times_s("Kitchen")
    assert set(kept_s) >= set(recording.frame_times_s("Kitchen"))
    assert next(Bag(repaired).cameras()[0].frames()).depth_mm.any()
    os.truncate(segment, segment.stat().st_size - 1000)
    assert fogwatch("analyze", segment, "--out", tmp_path / "out") == 0
    kept = decided(tmp_path / "out")
    assert (
        len(kept) > 8
        and [row[0] for row in kept] == [row[0] for row in decided(tmp_path / "whole")][: len(kept)]
    )


def test_a_full_disk_stops_the_recording_and_not_the_monitoring(home_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with HomeFolder.edit(home_path) as folder:
        home = replace(folder.load(), recording=RecordingSettings(When.ALWAYS))
        with running(folder, home, ManualClock()) as session:
            play(session, lambda: session.recorder.current and session.clock.now_s() > 3)
            monkeypatch.setattr(
                "core.storage.recordings.segment.os",
                type("os", (), {"fsync": full, "fstat": os.fstat}),
            )
            play(session, lambda: session.recorder.health().grade is Grade.DOWN)
            play(session)
    outputs = session.take_outputs()
    assert "No space" in next(
        e.detail for e in only(Event, outputs) if e.kind == "recording_stopped"
    )
    assert only(Episode, outputs)[-1].end_s and the_recording(home_path).span_s[1] > 2
