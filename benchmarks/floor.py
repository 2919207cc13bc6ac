"""The floor in real rooms: error, and the time that the whole command takes."""

import json
import subprocess
import sys
import time

from benchmarks.datasets import data_folder, truth_of


def main():
    data = data_folder()
    print(f"{'room':20} {'height error':>12} {'pitch error':>12} {'time':>7}  reference")
    for folder in sorted([*data.glob("rooms/*"), *data.glob("depth/lab-*")]):
        truth = truth_of(folder)
        start = time.perf_counter()
        run = subprocess.run([sys.executable, "main.py", "floor", folder], capture_output=True)
        took_s = time.perf_counter() - start
        if run.returncode or truth["height_m"] is None:
            result = "refused" if run.returncode else "FOUND, where there is none"
        else:
            found = json.loads(run.stdout)
            height_cm = 100 * (found["height_m"] - truth["height_m"])
            result = f"{height_cm:+9.1f} cm {found['pitch_deg'] - truth['pitch_deg']:+11.1f}°"
        print(f"{folder.name:20} {result:>25} {took_s:5.2f} s  {truth['reference']}")


if __name__ == "__main__":
    main()
