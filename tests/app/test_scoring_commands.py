import json

from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from tests.app.commands import fogwatch


def printed(capsys, *args):
    assert fogwatch(*args) == 0
    return json.loads(capsys.readouterr().out)


def test_evaluate_scores_both_detectors_against_a_label_file(doorway, tmp_path, capsys):
    labels = tmp_path / "labels.csv"
    labels.write_text("start_s,end_s\n6.0,12.0\n")
    scores = printed(capsys, "evaluate", "--imu", doorway / "phone.csv", "--labels", labels)
    assert (scores["detector"], scores["episodes"], scores["episodes_found"]) == ("learned", 1, 1)
    assert len({(row["detector"], row["context"]) for row in scores["table"]}) == 6
    assert fogwatch("evaluate", "--imu", doorway / "phone.csv") == 2
    assert "--labels" in capsys.readouterr().err
    labels.write_text("start_s,end_s\n6000,12000\n")
    assert fogwatch("evaluate", "--imu", doorway / "phone.csv", "--labels", labels) == 2
    assert "outside the signal" in capsys.readouterr().err


def test_tune_saves_exactly_what_did_better(data, tmp_path, capsys):
    person = sorted((data / "freezing" / "daphnet").iterdir())[0]
    HomeFolder.create(tmp_path / "home", Home()).close()
    report = printed(capsys, "tune", *sorted(person.glob("*.csv.gz")), "--home", tmp_path / "home")
    saved = HomeFolder(tmp_path / "home").load().detector
    shipped = Home().detector
    assert report["saved"]
    for method, name in (("learned", "adaptation"), ("moore_bachlin", "moore_bachlin")):
        before, after = (report[method][side]["geometric_mean"] for side in ("before", "after"))
        assert (getattr(saved, name) != getattr(shipped, name)) == (after > before)
