import pytest

from core.errors import InputError
from core.sensors.imu_files.phone_file import PhoneFile


def labels_of(tmp_path, **columns):
    """The labels of a file at 64 Hz. Each column lists its cell for each second."""
    lines = [",".join(["time_s,acc_x,acc_y,acc_z", *columns])]
    for second, cells in enumerate(zip(*columns.values(), strict=True)):
        for tick in range(64):
            lines.append(",".join([f"{second + tick / 64},0.{tick},0.1,9.8", *cells]))
    path = tmp_path / "phone.csv"
    path.write_text("\n".join(lines) + "\n")
    return PhoneFile(path).embedded_labels()


def test_a_file_without_a_freezing_column_has_no_labels(tmp_path):
    assert labels_of(tmp_path, walking="010") is None


@pytest.mark.parametrize("cells", ["0100", ["no", "Yes", "false", "No"]])
def test_a_freeze_lasts_from_its_first_row_to_the_first_row_without_it(tmp_path, cells):
    labels = labels_of(tmp_path, freezing=cells)
    assert labels.frozen_s == [(1, 2)]
    assert labels.rated_s == [(0, 3.984375)]


def test_a_freeze_that_never_ends_stops_at_the_last_row(tmp_path):
    assert labels_of(tmp_path, fog="001").frozen_s == [(2, 2.984375)]


def test_empty_cells_are_not_rated(tmp_path):
    assert labels_of(tmp_path, fog=["0", "", "1", ""]).rated_s == [(0, 1), (2, 3)]


def test_a_freeze_is_whole_however_far_into_a_long_file_it_lies(tmp_path):
    assert labels_of(tmp_path, fog="0" * 126 + "11110").frozen_s == [(126, 130)]


def test_every_kind_of_freeze_counts_and_only_valid_task_time_is_rated(tmp_path):
    labels = labels_of(
        tmp_path,
        StartHesitation="000100",
        Turn="010000",
        Walking="000010",
        Valid="011111",
        Task="111110",
    )
    assert labels.frozen_s == [(1, 2), (3, 4), (4, 5)]
    assert labels.rated_s == [(1, 5)]


def test_a_column_with_numbers_above_1_is_refused(tmp_path):
    with pytest.raises(InputError, match="fog holds numbers above 1"):
        labels_of(tmp_path, fog="012")
