"""What a release stored must open, whole, in every later one. Never remake these fixtures.

They are a simulated patient's. A release that changes a format adds a folder beside them.
"""

import shutil
from pathlib import Path

import pytest

from app.reports import load_report
from core.freezing.episodes import Episode
from core.outputs import Decision, Scene
from core.storage.home_folder import HomeFolder
from core.storage.labels.files import read_labels
from core.storage.labels.rater_files import load_raters
from core.viewing.annotation_source import AnnotationSource


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parents[2] / "fixtures" / "0.1", tmp_path / "stored")


def test_a_home_and_its_event_log_from_0_1(stored):
    folder = HomeFolder(stored / "home")
    home = folder.load()
    assert (home.patient_code, home.time_zone) == ("S01", "Europe/Amsterdam")
    assert (home.detector.sensitivity, home.detector.confirmed_places_m) == (0.6, ((0.5, 4.1),))
    assert home.household[0].name == "Partner" and "Kitchen door" in {z.name for z in home.zones}
    assert home.cameras[0].pose.height_m == pytest.approx(2.3, abs=0.05)
    assert folder.room(home.cameras[0].empty_room).depth_mm.shape == (120, 160)
    report = load_report(folder, home, None, None)
    assert len(report.episodes) == 1 and report.medication[0].detail == "Levodopa"
    assert report.whole.figures()["monitored_h"] * 3600 == pytest.approx(15, abs=1)


def test_a_recording_and_its_labels_from_0_1(stored):
    (folder,) = (stored / "home" / "recordings").iterdir()
    source = AnnotationSource(folder)
    recording = source.recording
    assert not recording.warnings and len(list(recording.frames("Living room"))) > 50
    assert sum(map(len, recording.samples())) > 1700 and len(recording.outputs(Decision)) > 55
    assert 6 < recording.outputs(Episode)[-1].alerted_s < 9
    assert any(scene.people for scene in recording.outputs(Scene))
    own = load_raters(folder)["A"]
    assert [(x.start_s, x.end_s, x.value) for x in own.labels] == [
        (1, 16, "Walk"),
        (6, 12, "Trembling"),
    ]
    assert own.rejected == ((14, 15),)
    for name in ("labels.eaf", "labels.csv"):
        assert tuple(read_labels(stored / name, source.timing)) == own.labels
