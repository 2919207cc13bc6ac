"""The cue on the computer's own loudspeaker."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from core.arrays import Array

_RATE_HZ = 22050


def clicks(per_min: float) -> Array:
    """One period of the beat, as 16-bit sound."""
    time_s = np.arange(round(_RATE_HZ * 60 / per_min)) / _RATE_HZ
    return (28000 * np.sin(2 * np.pi * 880 * time_s) * np.exp(-time_s / 0.02)).astype(np.int16)


class Speaker:
    def __init__(self) -> None:
        self.problem = ""
        self.samples_played = 0
        self._device: Any = None
        self._per_min: float | None = None

    def play(self, per_min: float | None) -> None:
        """None is silence."""
        if per_min == self._per_min:
            return
        if self._device:
            self._device.close()
        self._device, self._per_min = None, per_min
        if per_min:
            self._start(clicks(per_min))

    def _start(self, period: Array) -> None:
        import miniaudio

        try:
            self._device = miniaudio.PlaybackDevice(
                nchannels=1, sample_rate=_RATE_HZ, buffersize_msec=40
            )
            stream: Iterator[bytes] = self._stream(period)
            next(stream)
            self._device.start(stream)
            self.problem = (
                "this computer has no sound output" if self._device.backend == "Null" else ""
            )
        except miniaudio.MiniaudioError as error:
            self.problem = f"this computer's sound cannot be opened ({error.args[0]})"

    def _stream(self, period: Array) -> Generator[bytes, int, None]:
        position, count = 0, (yield b"")
        while True:
            sound = period.take(range(position, position + count), mode="wrap")
            position = (position + count) % len(period)
            self.samples_played += count
            count = yield sound.tobytes()
