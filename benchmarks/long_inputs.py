"""A day's phone file through `analyze`, and a year's event log through the report."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from app.reports import load_report
from core.reporting.page import report_html
from core.sensors.imu_files.phone_file import write_phone_file
from core.simulation.phone import SimulatedPhone
from core.simulation.stories import demo
from core.storage.event_log import EventLog
from core.storage.home import Home
from core.storage.home_folder import HomeFolder
from tests.days import log_days


def analyse(folder, hours):
    """Processor seconds an hour, and the peak memory in MB."""
    batches = SimulatedPhone(demo(), endless=True).batches()
    length_s = 3600 * hours
    write_phone_file(
        folder / "phone.csv", itertools.takewhile(lambda batch: batch.time_s[0] < length_s, batches)
    )
    command = [sys.executable, "main.py", "analyze", folder / "phone.csv", "--out", folder / "out"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, _, usage = os.wait4(process.pid, 0)
    return usage.ru_utime / hours, usage.ru_maxrss / 1000


def timed_s(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as scratch:
        short_s, short_mb = analyse(Path(scratch), 2)
        long_s, long_mb = analyse(Path(scratch), 24)
        print(f"24 hours: {long_mb:.0f} MB, against {short_mb:.0f} MB for 2 hours")
        print(f"  {long_s:.1f} s an hour, {long_s / short_s:.2f} times the shorter file's")
        with HomeFolder.create(Path(scratch) / "home", Home()) as folder:
            log_days(folder.path, 365, walks=200)
            for days in (28, 365):
                took_s = timed_s(
                    lambda n=days: report_html(load_report(folder, Home(), None, None, n))
                )
                print(f"with a year logged, the report on {days} days: {took_s:.1f} s")
            with closing(EventLog(folder.path)) as log:
                took_s = timed_s(lambda: (log.newest(200), log.open_alerts()))
            print(f"  and Monitor's queries: {1000 * took_s:.0f} ms")


if __name__ == "__main__":
    main()
