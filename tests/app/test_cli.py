import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from core.sensors.imu_files.phone_file import write_phone_file
from core.simulation.export import write_recording
from core.simulation.room import KITCHEN
from core.simulation.script import Script
from core.storage.results import COLUMNS
from tests.app.commands import fogwatch, rows
from tests.filming import OFF_STAGE, SMALL, scenario_of
from tests.signals import walk_freeze_walk


@pytest.fixture(scope="module")
def analysed(doorway, tmp_path_factory):
    out = tmp_path_factory.mktemp("analysed")
    assert fogwatch("analyze", doorway, "--home", doorway / "home", "--out", out) == 0
    return out


def test_someone_seated_in_view_of_two_cameras_that_differ_is_sitting(tmp_path):
    script = Script(*OFF_STAGE, 30).wait(1).walk_to(-0.2, 2.0).walk_to(0.85, 3.25).turn_to(180)
    seated_s = script.sit_down().now_s + 1
    mounts = SMALL, replace(KITCHEN, intrinsics=SMALL.intrinsics)
    write_recording(scenario_of(script.wait(5), mounts=mounts), tmp_path, 8, lambda _: None)
    assert fogwatch("analyze", tmp_path, "--home", tmp_path / "home", "--out", tmp_path / "o") == 0
    later = [row for row in rows(tmp_path / "o/tracks.csv") if float(row["time_s"]) > seated_s]
    assert len({row["camera"] for row in later}) == 2
    assert {row["posture"] for row in later} == {"sitting"}


def test_a_simulated_visit_gives_one_patient_and_one_episode_at_the_door(doorway, analysed):
    (episode,), (truth,) = rows(analysed / "episodes.csv"), rows(doorway / "truth/episodes.csv")
    assert 0 < float(episode["alerted_s"]) - float(truth["start_s"]) < 3
    assert abs(float(episode["end_s"]) - float(truth["end_s"])) < 2
    assert episode["zone"] == "Kitchen door"
    tracks = rows(analysed / "tracks.csv")
    assert {row["track_id"] for row in tracks} == {"1"}
    assert {row["person"] for row in tracks if float(row["time_s"]) > 6} == {"patient"}
    assert {row["camera"] for row in tracks} == {"Living room", "Kitchen"}
    true = {row["time_s"]: row for row in rows(doorway / "truth/people.csv")}
    off_m = sorted(abs(float(row["y_m"]) - float(true[row["time_s"]]["y_m"])) for row in tracks)
    assert off_m[len(off_m) * 9 // 10] < 0.07


def test_every_table_has_its_header_and_the_summary_describes_the_input(analysed):
    for name, columns in COLUMNS.items():
        assert (analysed / f"{name}.csv").read_text().split("\n")[0].split(",") == columns.split()
    summary = json.loads((analysed / "summary.json").read_text())
    assert summary["imu"]["rate_hz"] == 100 and summary["warnings"] == []
    assert summary["cameras"][0]["height_m"] == pytest.approx(2.3, abs=0.01)


def test_cutting_a_recording_short_changes_no_earlier_row(doorway, tmp_path):
    for name, until_s in (("long", 12), ("short", 9.1)):
        visit = tmp_path / name
        shutil.copytree(doorway / "camera-1", visit / "camera-1")
        shutil.copy(doorway / "phone.csv", visit)
        for file, separator in ((visit / "camera-1/depth.txt", " "), (visit / "phone.csv", ",")):
            header, *lines = file.read_text().splitlines(keepends=True)
            file.write_text(
                header + "".join(x for x in lines if float(x.split(separator)[0]) <= until_s)
            )
        assert fogwatch("analyze", visit, "--out", visit / "out") == 0
    for table in ("tracks.csv", "freezing.csv"):
        short, long = (rows(tmp_path / name / "out" / table) for name in ("short", "long"))
        assert short and short == [row for row in long if float(row["time_s"]) <= 9.1]


def test_a_cameras_name_is_never_a_spreadsheet_formula(doorway, tmp_path):
    camera = shutil.copytree(doorway / "camera-1", tmp_path / "=cmd()")
    (camera / "depth/000040.png").write_bytes(b"")
    assert fogwatch("analyze", "--camera", camera, "--out", tmp_path / "out") == 0
    assert {row["camera"] for row in rows(tmp_path / "out/tracks.csv")} == {"'=cmd()"}
    (warning,) = json.loads((tmp_path / "out/summary.json").read_text())["warnings"]
    assert "000040.png" in warning


def test_floor_prints_the_pose(doorway, capsys):
    assert fogwatch("floor", doorway / "camera-2") == 0
    pose = json.loads(capsys.readouterr().out)
    assert [pose["height_m"], pose["pitch_deg"], pose["roll_deg"]] == pytest.approx(
        [2.35, 26, 1.5], abs=0.1
    )


def test_one_bad_input_stops_no_other_in_a_batch(tmp_path, capsys):
    (tmp_path / "other").mkdir()
    inputs = [tmp_path / name for name in ("bad.csv", "a.v2.csv", "b.csv", "other/b.csv")]
    for path in inputs[1:]:
        write_phone_file(path, [walk_freeze_walk()])
    inputs[0].write_text("hello")
    assert fogwatch("batch", *inputs, "--out", tmp_path / "out") == 2
    assert all((tmp_path / "out" / name / "summary.json").exists() for name in "ab")
    clash, bad = capsys.readouterr().err.splitlines()
    assert "overwrite" in clash and "bad.csv" in bad


def test_a_failed_analysis_leaves_earlier_results_as_they_were(tmp_path):
    phone, out = tmp_path / "phone.csv", tmp_path / "out"
    write_phone_file(phone, [walk_freeze_walk(500)])
    assert fogwatch("analyze", phone, "--out", out) == 0
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    phone.write_text(phone.read_text() * 2)
    assert fogwatch("analyze", phone, "--out", out) == 2
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("analyze --imu missing.csv --out out", "missing.csv: there is no such file"),
        ("analyze --camera . --out out", "not a camera folder"),
        ("analyze . --out out", "no camera folder and no phone file"),
        ("analyze --out out", "nothing to analyse"),
        ("analyze {0}/phone.csv --out {0}/phone.csv", "cannot be written"),
        ("analyze {0}/phone.csv --patient-height 170 --out out", "--patient-height"),
        ("analyze {0}/phone.csv --home . --out out", "no home.json"),
        ("floor {0}/phone.csv", "not a camera folder"),
        ("simulate dancing --out out", "no such scenario"),
        ("simulate fall --out {0}", "already holds"),
        ("analyse", "no such command"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(args, cause, doorway, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert fogwatch(*args.format(doorway).split()) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert cause in line


def test_without_a_display_the_window_says_so():
    settings = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in settings}
    run = subprocess.run(
        [sys.executable, "main.py", "demo"], env=bare, capture_output=True, text=True
    )
    assert run.returncode == 2 and "no display" in run.stderr and run.stderr.count("\n") == 1
