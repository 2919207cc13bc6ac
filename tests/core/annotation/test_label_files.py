import csv
import json
import re

import pympi
import pytest

from core.annotation.labels import NOTES, TASK, TRIGGER, TYPE, Label, LabelSet, Origin, freezes_of
from core.errors import InputError
from core.storage.labels.files import read_labels, write_labels
from core.storage.labels.rater_files import load_raters, save_rater
from core.storage.labels.timing import Timing
from tests.app.commands import fogwatch

TIMING = Timing(100.0, 1.8e9, "Europe/Amsterdam", lambda time_s: round(25 * (time_s - 100)))
LABELS = [
    Label(100.0, 160.0, TASK, "Timed Up and Go", Origin.BLIND),
    Label(104.04, 109.333, TRIGGER, "turn", Origin.ADJUSTED),
    Label(104.04, 109.333, TYPE, "Trembling", Origin.ADJUSTED),
    Label(120.0, 121.0, NOTES, '=1+1, "said" <b>Zoë</b>; & more', Origin.ASSISTED),
]


@pytest.mark.parametrize("suffix", [".eaf", ".txt", ".csv"])
def test_an_export_carries_clock_and_frame_and_imports_back_unchanged(tmp_path, suffix):
    path = tmp_path / f"labels{suffix}"
    assert write_labels(path, LABELS, "=A", TIMING) == 0
    assert read_labels(path, TIMING) == LABELS
    text = path.read_text("utf-8")
    assert "2027-01-15T09:00:04.040+01:00" in text and re.search(r"\b101\b", text)
    if suffix != ".eaf":
        rows = csv.reader(text.splitlines(), delimiter="," if suffix == ".csv" else "\t")
        assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_another_reader_opens_our_eaf_and_no_time_is_negative(tmp_path):
    early = [Label(90, 95, TYPE, "Akinesia"), Label(99, 102, TYPE, "Shuffling")]
    assert write_labels(tmp_path / "a.eaf", early, "A", TIMING) == 2
    document = pympi.Eaf(str(tmp_path / "a.eaf"))
    assert document.get_annotation_data_for_tier(TYPE) == [(0, 2000, "Shuffling")]


def test_a_media_offset_is_honoured(tmp_path):
    document = pympi.Eaf()
    document.add_linked_file("a.mp4", mimetype="video/mp4", time_origin=2500)
    document.add_tier("fog_type")
    document.add_annotation("fog_type", 1000, 3000, "Trembling ")
    document.to_file(str(tmp_path / "a.eaf"))
    assert read_labels(tmp_path / "a.eaf", TIMING) == [Label(103.5, 105.5, TYPE, "Trembling")]


@pytest.mark.parametrize(
    "text",
    [
        "start_s,end_s,FOG\n1,5,0\n6,12,1\n12,17,",
        "start_s,end_s,label\n1,5,walking\n6,12,freeze\n12,17,no freeze",
        "Start,End,Event\n0:00:01,0:00:05,walking\n0:00:06,0:00:12,freezing",
        "start_s,end_s,FOG_Type\n1,5,none\n6,12,Trembling\n12,17,No",
        "start_s,end_s,kind\n6,9,Turn\n9,12,Walking",
        "Start (ms);End (ms)\n6000;12000",
    ],
    ids=range(6),
)
def test_in_a_plain_list_only_the_freezes_are_freezes(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert freezes_of(read_labels(tmp_path / "a.csv")) == [(6, 12)]


def test_a_list_with_codes_other_than_0_and_1_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("start_s,end_s,label\n1,5,1\n6,12,2")
    with pytest.raises(InputError, match=r"line 3.*use 0 and 1"):
        read_labels(tmp_path / "a.csv")


def test_agree_warns_of_two_clocks_and_of_freezes_that_it_does_not_count(tmp_path, capsys):
    for name in ("a.csv", "b.txt"):
        write_labels(tmp_path / name, [*LABELS, Label(170, 175, TYPE, "Akinesia")], "A", TIMING)
    assert fogwatch("agree", tmp_path / "a.csv", tmp_path / "b.txt") == 0
    assert re.search(r"(?s)a.csv: .*not counted: 1.*sensors' clock", capsys.readouterr().err)


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "a.eaf").write_text('<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT/>')
    with pytest.raises(InputError, match="entities"):
        read_labels(tmp_path / "a.eaf")


@pytest.mark.parametrize(
    ("pair", "expected"),
    [("VS24", (0.3128, 0.8895, -0.7229)), ("PD10", (0.5660, 0.9634, -0.8446))],
)
def test_agreement_on_real_raters_is_fogtools(data, tmp_path, capsys, pair, expected):
    raters = sorted(data.glob(f"as-saved/labels/elan-tab-{pair}/*rater?.txt"))
    assert fogwatch("agree", *raters, "--out", tmp_path / "merged.eaf") == 0
    found = json.loads(capsys.readouterr().out)
    names = "positive_agreement", "negative_agreement", "prevalence_index"
    assert [found[name] for name in names] == pytest.approx(expected, abs=0.001)
    assert freezes_of(read_labels(tmp_path / "merged.eaf")) == list(map(tuple, found["agreed"]))


def test_every_real_rater_file_imports(data):
    paths = [p for p in data.glob("as-saved/labels/*/*") if "combined" not in p.name]
    counts = {path.name: len(read_labels(path)) for path in paths}
    assert len(counts) >= 9 and [name for name, n in counts.items() if not n] == ["blank.eaf"]


def test_raters_with_awkward_names_keep_their_own_files_and_a_damaged_one_is_named(tmp_path):
    sets = {name: LabelSet(name, (LABELS[i],)) for i, name in enumerate(("../a", "A", "a", "李"))}
    for labels in sets.values():
        save_rater(tmp_path, labels)
    assert load_raters(tmp_path) == sets
    next(tmp_path.glob("labels/*.json")).write_text("{")
    with pytest.raises(InputError, match="damaged"):
        load_raters(tmp_path)
