import shutil
from types import SimpleNamespace

import pytest

from core.storage.disk_reserve import fill_reserve, remove_reserve, spend_reserve

MB = 2**20


@pytest.fixture
def reserve_after(tmp_path, monkeypatch):
    def size_after(action, free_bytes):
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_bytes))
        action(tmp_path)
        return sum(file.stat().st_size for file in tmp_path.glob(".reserve"))

    return size_after


def test_it_is_made_only_where_as_much_again_stays_free(reserve_after):
    assert reserve_after(fill_reserve, 32 * MB - 1) == 0
    assert reserve_after(fill_reserve, 32 * MB) == 16 * MB
    assert reserve_after(fill_reserve, 99 * MB) == 16 * MB


def test_it_is_spent_a_portion_at_a_time_and_only_on_a_full_disk(reserve_after):
    assert reserve_after(spend_reserve, 0) == 0
    reserve_after(fill_reserve, 99 * MB)
    assert reserve_after(spend_reserve, MB // 4) == 16 * MB
    assert reserve_after(spend_reserve, MB // 4 - 1) == 15.75 * MB
    assert reserve_after(fill_reserve, 16.25 * MB) == 16 * MB


def test_it_is_kept_for_the_next_start_if_it_could_not_be_made_again(reserve_after):
    reserve_after(fill_reserve, 99 * MB)
    assert reserve_after(remove_reserve, 16 * MB - 1) == 16 * MB
    assert reserve_after(remove_reserve, 16 * MB) == 0
    assert reserve_after(remove_reserve, 16 * MB) == 0
