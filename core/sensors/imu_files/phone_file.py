"""A recorded phone, in whatever form its app exported it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.sensors.hints import Hints, Unclear
from core.sensors.imu_files.apps import PHYSICS_TOOLBOX
from core.sensors.imu_files.embedded_labels import embedded_labels_in
from core.sensors.imu_files.export import recognise
from core.sensors.imu_files.headings import Sensor
from core.sensors.imu_files.streams import BACKWARD, ROWS, UNREADABLE, Follower
from core.sensors.imu_files.units import IN_OURS, is_too_fast
from core.sensors.phone import (
    MAX_ACCELERATION_M_S2,
    MIN_RATE_HZ,
    EmbeddedLabels,
    Phone,
    Samples,
    checked_rate_hz,
    too_slow,
)

MAX_BAD_SHARE = 0.2
"""With more rows than this unusable, what remains would misrepresent the recording."""
_NO_GRAVITY = (
    "its acceleration has no gravity, so which way is up is unknown. Tasks, heading, turns and "
    "falls will not work, and freezing alerts cannot be trusted. Record it with gravity"
)


class PhoneFile(Phone):
    """Read a block at a time. `warnings` counts the skipped rows once all have been read."""

    path: Path

    def __init__(self, path: Path | str, hints: Hints | None = None) -> None:
        self.path, self.hints = Path(path), hints or Hints()
        self.name = self.path.name
        self._export = recognise(self.path, self.hints)
        self._doubts: list[str] = []
        first = next(self.batches(), None)
        self.rate_hz = checked_rate_hz(self.path, first)
        assert first is not None
        self.start_s = float(first.time_s[0])
        self._doubts = [f"{self.path}: {text}" for text in self._doubts_about(first)]
        self.warnings = list(self._doubts)

    @property
    def recognised(self) -> dict[str, str | bool]:
        export = self._export
        units = {name: export.units.get(Sensor(name), "") for name in ("gyroscope", "magnetometer")}
        return {
            "format": export.app.name,
            "time": export.main.times.words,
            "acceleration": export.acceleration.unit,
            "has_gravity": export.acceleration.has_gravity,
            **units,
        }

    @property
    def description(self) -> str:
        found = self.recognised
        gravity = "with" if found["has_gravity"] else "without"
        others = [f"{name} in {found[name]}" for name in ("gyroscope",) if found[name]]
        parts = [f"acceleration in {found['acceleration']} {gravity} gravity", *others]
        text = f"{found['format']}, {self.rate_hz:.0f} Hz; {found['time']}; {'; '.join(parts)}"
        return text.replace("m/s2", "m/s²")

    def embedded_labels(self) -> EmbeddedLabels | None:
        return embedded_labels_in(self._export.main)

    def batches(self) -> Iterator[Samples]:
        export, skipped = self._export, Counter[str]()
        together = [one for one in export.units if export.streams[one] is export.main]
        apart = {s: Follower(export.streams[s], s) for s in export.units if s not in together}
        for block in export.main.blocks(together, skipped):
            values = dict(zip(together, np.hsplit(block[:, 1:], len(together)), strict=True))
            values |= {sensor: follower.at(block[:, 0]) for sensor, follower in apart.items()}
            samples = self._converted(block[:, 0], values)
            is_usable = (np.abs(samples.acc_m_s2) < MAX_ACCELERATION_M_S2).all(axis=1)
            is_off = ~samples.acc_m_s2.any(axis=1) & export.acceleration.has_gravity
            skipped[UNREADABLE] += int((~is_usable).sum())
            skipped["read zero on every axis"] += int(is_off.sum())
            if len(samples := samples[np.flatnonzero(is_usable & ~is_off)]):
                yield samples
        self._report(+skipped)

    def _converted(self, time_s: Array, values: dict[Sensor, Array]) -> Samples:
        export = self._export
        ours = {sensor: rows * IN_OURS[export.units[sensor]] for sensor, rows in values.items()}
        acc, gyr = np.sum([ours[one] for one in export.summed], axis=0), ours.get(Sensor.GYROSCOPE)
        if gyr is not None and not self.hints.gyr_unit and is_too_fast(gyr):
            cause = "its gyroscope turns faster than a person can, so it may be in degrees"
            raise Unclear(self.path, cause, "gyr_unit")
        return Samples(
            time_s, -acc if export.app.is_negated else acc, gyr, ours.get(Sensor.MAGNETOMETER)
        )

    def _doubts_about(self, first: Samples) -> Iterator[str]:
        acceleration = self._export.acceleration
        if not acceleration.has_gravity:
            yield _NO_GRAVITY
        if acceleration.is_guessed:
            yield f"its acceleration has no unit. By gravity, it was read as {acceleration.unit}"
        if slow := too_slow(self.rate_hz):
            yield slow
        elif self._export.app.name == PHYSICS_TOOLBOX:
            new_hz = self.rate_hz * np.diff(first.acc_m_s2, axis=0).any(axis=1).mean()
            if new_hz < 0.9 * MIN_RATE_HZ:
                yield (
                    f"most rows repeat the acceleration before, which changes only {new_hz:.0f} "
                    "times a second: too slowly to show trembling at 8 Hz. Raise the app's rate"
                )

    def _report(self, skipped: Counter[str]) -> None:
        rows = skipped.pop(ROWS, 0)
        for fault, remedy in (
            (UNREADABLE, "Every row needs a time and three numbers"),
            (BACKWARD, "Sort it by time, or split it where the phone's clock restarts"),
        ):
            if skipped[fault] > max(1, MAX_BAD_SHARE * rows):
                raise InputError(self.path, f"{skipped[fault]} of {rows} rows {fault}", remedy)
        counts = [f"{self.path}: skipped rows that {fault}: {n}" for fault, n in skipped.items()]
        self.warnings = self._doubts + counts


def write_phone_file(path: Path, batches: Iterable[Samples]) -> None:
    """With the sensors that the first batch has."""
    with path.open("w", encoding="utf-8") as file:
        kept: list[int] = []
        for batch in batches:
            if not kept:
                names = [
                    "time_s",
                    *(f"{s}_{axis}" for s in ("acc", "gyr", "mag") for axis in "xyz"),
                ]
                present = [batch.gyr_rad_s is not None] * 3 + [batch.mag_ut is not None] * 3
                kept = [index for index, has in enumerate([True] * 4 + present) if has]
                file.write(",".join(names[index] for index in kept) + "\n")
            rows = np.column_stack([batch.time_s, batch.channels()])
            np.savetxt(file, rows[:, kept], "%.5f", ",")
