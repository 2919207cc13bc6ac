import csv

import pytest

from core.freezing.episodes import Episode
from core.mobility.records import Transition
from core.outputs import ActivitySample, Decision, Event, Scene
from core.patient.person import Person
from core.patient.posture import Posture
from core.scene.zones import Shape, Zone, ZoneKind
from core.storage.results import cell, open_results
from core.tracking.track import Track
from tests.disk import refused

DOOR = Zone("Door", ZoneKind.DOORWAY, Shape.RECTANGLE, 0, 2, 1, 0.5)


def scene(track_id):
    track = Track(track_id, 1.0, 2.0, 0.3, 0.4, 1.6, 1.7, (0.1, 0.1, 0.5, 0.9))
    person = Person(5.0, "Hall", track, "Zoë", Posture.STANDING, DOOR, 90.0, 8.0)
    return Scene(5.0, "Hall", (person,))


def write(out, *outputs):
    with open_results(out) as results:
        results.add(outputs)
        return results.totals()


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.mark.parametrize(
    ("column", "value", "text"),
    [
        ("x_m", None, ""),
        ("seen", True, "1"),
        ("seen", False, "0"),
        ("steps", 12, "12"),
        ("x_m", 1.23456, "1.235"),
        ("x_m", -0.0001, "0.0"),
        ("speed_m_s", 0.98765, "0.988"),
        ("angle_deg", -90.12345, "-90.123"),
        ("time_s", 1800000000.1234567, "1800000000.123457"),
        ("probability", 0.000123456789, "0.000123457"),
        ("zone", "=Door", "'=Door"),
    ],
)
def test_a_cell_is_rounded_by_its_columns_unit(column, value, text):
    assert cell(column, value) == text


def test_a_person_is_a_row_of_tracks(tmp_path):
    write(tmp_path, scene(7))
    assert (tmp_path / "tracks.csv").read_bytes().decode() == (
        "time_s,camera,track_id,person,x_m,y_m,height_m,speed_m_s,heading_deg,posture,"
        "vx_m_s,vy_m_s,standing_height_m,seen,zone,heading_sd_deg\n"
        "5.0,Hall,7,Zoë,1.0,2.0,1.6,0.5,90.0,standing,0.3,0.4,1.7,1,Door,8.0\n"
    )


@pytest.mark.parametrize(
    ("output", "table", "expected"),
    [
        (Decision(1.0, 2.5, 0.25, True, 0.9, True, None), "freezing", {"band_power": "0.25"}),
        (Episode(1.0, 1.5, 4.0), "episodes", {"end_s": "4.0", "alerted_s": "1.5"}),
        (ActivitySample(2.0, None, None, zone="Door"), "activity", {"zone": "Door"}),
        (Event(3.0, "fall", "by phone"), "events", {"kind": "fall", "detail": "by phone"}),
        (Transition(1.0, 2.0, "stand_up"), "transitions", {"kind": "stand_up"}),
    ],
)
def test_each_output_goes_to_its_own_table_alone(tmp_path, output, table, expected):
    write(tmp_path, output)
    assert [path.stem for path in tmp_path.iterdir() if rows(path)] == [table]
    (row,) = rows(tmp_path / f"{table}.csv")
    assert {name: row[name] for name in expected} == expected


def test_the_totals_count_each_track_once_and_only_episodes_that_ended(tmp_path):
    totals = write(
        tmp_path / "new/out",
        *map(scene, (7, 7, 8)),
        Decision(1.0, 2.5, 0.25, True, 0.9, True, None),
        Episode(1.0, 1.5),
        Episode(1.0, 1.5, 4.0),
        Episode(10.0, 10.5, 11.2344),
        Event(3.0, "fall", ""),
        Transition(1.0, 2.0, "stand_up"),
    )
    assert totals == {
        "hindsight_episodes": 0,
        "hindsight_frozen_s": 0,
        "monitored_s": 0,
        "not_worn_s": 0,
        "tracks": 2,
        "decisions": 1,
        "episodes": 2,
        "frozen_s": 4.234,
        "events": 1,
        "walks": 0,
        "turns": 0,
        "transitions": 1,
        "sway": 0,
        "tug": 0,
    }


def test_the_summary_is_strict_json(tmp_path):
    with open_results(tmp_path) as results:
        with pytest.raises(ValueError, match="not JSON compliant"):
            results.write_summary({"rate_hz": float("nan")})
        results.write_summary({"rate_hz": 100})
    assert (tmp_path / "summary.json").read_text() == '{\n  "rate_hz": 100\n}\n'


def test_a_failed_run_leaves_the_earlier_results_as_they_were(tmp_path):
    write(tmp_path, Event(3.0, "fall", ""))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(KeyboardInterrupt), open_results(tmp_path):
        raise KeyboardInterrupt
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_file_in_the_folders_place_is_explained(tmp_path):
    (tmp_path / "out").touch()
    with refused(tmp_path / "out", "it cannot be written, as a file has this folder's name…"):
        write(tmp_path / "out")
