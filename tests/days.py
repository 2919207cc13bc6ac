"""Invented days in an event log, with as much scatter from day to day as people show."""

import datetime
from contextlib import closing

import numpy as np

from core.storage.event_log import EventLog

FIRST = datetime.date(2026, 3, 1)
FIRST_S = datetime.datetime(2026, 3, 1, tzinfo=datetime.UTC).timestamp()
PLACES = (("Kitchen door", "narrow_place", 0.5, 4.4), (None, "turn", -0.5, 3.0), (None,) * 4)


def log_days(
    home, count, seed=0, slower_from=None, skipped=(), source="live", walks=25, slower_by=0.15
):
    random = np.random.default_rng(seed)
    with closing(EventLog(home, source)) as log, log.together():
        for day in (one for one in range(count) if one not in skipped):
            pace = random.normal(1, 0.04) * (1 - slower_by if day >= (slower_from or count) else 1)
            log_day(log, FIRST_S + 86400 * day + 8 * 3600, pace, walks, random)


def log_day(log, morning_s, pace, walks, random):
    def add(kind, length_s, **data):
        start_s = morning_s + random.uniform(0, 12 * 3600 - 60)
        log.add(start_s, kind, "", data, start_s + length_s)
        return start_s

    walking, lying = 70 * random.lognormal(0, 0.2), 110 * random.lognormal(0, 0.3)
    for quarter in range(48):
        tasks = {
            "walking": walking,
            "lying": lying,
            "standing": 150,
            "sitting": 750 - walking - lying,
        }
        data = {
            "tasks": tasks,
            "zones": {"Armchair": 300},
            "cells": {"2,6": 300, "1,13": 90, "0,8": 4},
        }
        log.add(morning_s + 900 * quarter, "quarter", "", data)
    for speed in random.normal(0.8 * pace, 0.12, walks):
        gait = {"speed_m_s": speed, "cadence_per_min": 105 * (speed / 0.8) ** 0.3}
        add("walks", 10, source="phone", steps=18, step_length_m=speed * 0.57, **gait)
        add("turns", random.lognormal(1, 0.25), source="phone", angle_deg=180, steps=5)
    for _ in range(8):
        start_s = morning_s + random.uniform(0, 40000)
        log.add(
            start_s, "transitions", "", {"kind": "stand_up"}, start_s + random.lognormal(0.6, 0.2)
        )
    for _ in range(random.poisson(14)):
        zone, trigger, x_m, y_m = PLACES[random.choice(3, p=(0.5, 0.2, 0.3))]
        x_m, y_m = (value and value + random.normal(0, 0.15) for value in (x_m, y_m))
        start_s = add(
            "freezing", random.lognormal(1.7, 0.5), zone=zone, trigger=trigger, x_m=x_m, y_m=y_m
        )
        if random.random() < 0.5:
            log.add(start_s + 0.5, "cue_started", "95 a minute")
