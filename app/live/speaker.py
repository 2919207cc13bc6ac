"""The cue on the computer's own loudspeaker."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from core.arrays import Array

_RATE_HZ = 22050
_PITCH_HZ = 880
_DECAY_S = 0.02
_LOUDNESS = 28000
"""Of 32767."""
_BUFFER_MS = 40
"""Short, so that the first beat comes soon."""


def clicks(per_min: float) -> Array:
    """One period of the beat, as 16-bit sound."""
    time_s = np.arange(round(_RATE_HZ * 60 / per_min)) / _RATE_HZ
    tone = _LOUDNESS * np.sin(2 * np.pi * _PITCH_HZ * time_s)
    return (tone * np.exp(-time_s / _DECAY_S)).astype(np.int16)


class Speaker:
    """Opens the sound device only while it plays. `problem` says why nothing could be heard."""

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
        self._device = None
        self._per_min = per_min
        if per_min:
            self._start(clicks(per_min))

    def _start(self, period: Array) -> None:
        import miniaudio

        try:
            self._device = miniaudio.PlaybackDevice(
                nchannels=1, sample_rate=_RATE_HZ, buffersize_msec=_BUFFER_MS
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
        """Is sent how many samples the device wants, and yields that many."""
        position = 0
        count = yield b""
        while True:
            sound = period.take(range(position, position + count), mode="wrap")
            position = (position + count) % len(period)
            self.samples_played += count
            count = yield sound.tobytes()
