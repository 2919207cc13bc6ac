import random
import sqlite3
from contextlib import closing

import pytest

from core.storage.event_log import EventLog, LogDamaged, verify_log
from core.storage.log_repair import logs_set_aside, repair_log

ROWS = 600


def all_rows(path):
    with closing(sqlite3.connect(path)) as log:
        return log.execute("SELECT * FROM events").fetchall()


@pytest.fixture
def path(tmp_path):
    """Rows of every length, so that some run on over several pages."""
    with closing(EventLog(tmp_path)) as log:
        with log.together():
            for number in range(ROWS):
                data = {"cells": "é" * (7 * number if number % 50 == 0 else number % 9)}
                end_s = 1.8e9 + number if number % 2 else None
                log.add(1.8e9 + number / 4, ("fall", "walks")[number % 2], "Küche", data, end_s)
        log.acknowledge(-5, log.open_alerts()[:10])
    return tmp_path / "events.sqlite"


def overwrite(path, start, data):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(data)


def test_a_log_without_its_first_page_is_salvaged_whole(path, tmp_path):
    before = all_rows(path)
    verify_log(tmp_path)
    overwrite(path, 0, bytes(4096))
    damaged = path.read_bytes()
    with pytest.raises(LogDamaged, match="not a database"):
        verify_log(tmp_path)
    repair = repair_log(tmp_path, 1_800_014_400)
    assert all_rows(path) == before and repair.salvaged == ROWS
    assert repair.set_aside.name == "events-damaged-20270115-120000.sqlite"
    assert repair.set_aside.read_bytes() == damaged
    verify_log(tmp_path)


@pytest.mark.parametrize("how", ["cut", "a page lost", "text garbled", "data garbled"])
def test_other_damage_is_found_and_costs_only_the_rows_that_it_touched(path, tmp_path, how):
    before = all_rows(path)
    file = path.read_bytes()
    middle = file.index("Küche".encode(), len(file) // 2)
    if how == "cut":
        path.write_bytes(file[: len(file) * 9 // 10 - 7])
    elif how == "a page lost":
        overwrite(path, middle // 4096 * 4096, random.Random(0).randbytes(4096))
    elif how == "text garbled":
        overwrite(path, middle, b"\xff")
    else:
        overwrite(path, file.index(b'{"cells', middle), b"x")
    with pytest.raises(LogDamaged):
        verify_log(tmp_path)
    repair_log(tmp_path, 0)
    after = all_rows(path)
    assert set(after) < set(before) and len(after) > 0.8 * ROWS
    verify_log(tmp_path)


def test_whatever_bytes_are_hit_the_new_log_is_sound_and_no_old_one_is_replaced(path, tmp_path):
    file = path.read_bytes()
    for seed in range(8):
        chance = random.Random(seed)
        path.write_bytes(file)
        for _ in range(300):
            overwrite(path, chance.randrange(len(file)), chance.randbytes(2))
        assert repair_log(tmp_path, 0).salvaged > ROWS / 4
        verify_log(tmp_path)
    assert len(logs_set_aside(tmp_path)) == 8


def test_a_file_that_is_no_log_at_all_gives_an_empty_one(tmp_path):
    (tmp_path / "events.sqlite").write_bytes(b"\r" * 9000)
    assert repair_log(tmp_path, 0).salvaged == 0
    assert all_rows(tmp_path / "events.sqlite") == []
