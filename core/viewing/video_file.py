"""An ordinary video file, frame by frame. A frame is found by its own timestamp, never by rate."""

import bisect
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from core.arrays import Array
from core.errors import InputError

MAX_SHOWN_PX = 1280
_CACHE_BYTES = 96 * 2**20
_PLAYING_FRAMES = 30
"""A jump forward of up to this many is playing, which is seldom followed by a step back."""
_ONLY_FILES = {
    "protocol_whitelist": "file",
    "format_whitelist": "mov,matroska,avi,mpegts,mpeg,asf,ogg,flv,mxf,dv",
}
"""A playlist could name other files, or addresses on the network."""
_REMEDY = "Choose an MP4, MOV, MKV, AVI or MTS file that plays in a video player"


class VideoFile:
    """For one thread at a time. While it steps back, another decodes what comes before."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stream = _open(path)
        try:
            self._index = _Index.of(self._stream)
        except av.FFmpegError as error:
            raise InputError(path, "it is no video, or is damaged", _REMEDY) from error
        if not len(stamps := self._index.stamps):
            raise InputError(path, "it has no frames with timestamps", _REMEDY)
        self.times_s: Array = (stamps - stamps[0]) * float(self._stream.time_base or 0)
        """From the first frame."""
        self._cache = _Cache()
        self._decoder = _Decoder(self._stream, self._index, self._cache)
        self._spare: _Decoder | None = None
        self._preparing: threading.Thread | None = None
        self._prepared_to = -1

    def picture(self, index: int) -> Array:
        """RGB, upright."""
        before, self._cache.shown = self._cache.shown, index
        if self._preparing and index == self._prepared_to and not self._cache.get(index):
            self._preparing.join()
        try:
            frame = self._cache.get(index) or self._decoder.decode(index)
        except av.FFmpegError as error:
            raise InputError(self.path, f"frame {index} is damaged", _REMEDY) from error
        if frame is None:
            raise InputError(self.path, f"frame {index} cannot be decoded", _REMEDY)
        if not 0 <= index - before <= _PLAYING_FRAMES:
            self._prepare_earlier()
        scale = min(MAX_SHOWN_PX / max(frame.width, frame.height), 1.0)
        width = round(scale * frame.width * (self._stream.sample_aspect_ratio or 1))
        rgb = frame.to_ndarray(format="rgb24", width=width, height=round(scale * frame.height))
        return np.rot90(rgb, round(frame.rotation / 90))

    def _prepare_earlier(self) -> None:
        """A step back past a key frame decodes from the one before, as slowly as a seek."""

        def prepare(index: int) -> None:
            with suppress(av.FFmpegError, InputError):  # told if that frame is ever asked for
                self._spare = self._spare or _Decoder(_open(self.path), self._index, self._cache)
                self._spare.decode(index)

        is_busy = self._preparing is not None and self._preparing.is_alive()
        if not is_busy and (missing := self._cache.first_missing_before()) is not None:
            self._prepared_to = missing
            self._preparing = threading.Thread(
                target=prepare, args=(missing,), name="fogwatch video"
            )
            self._preparing.start()


def _open(path: Path) -> VideoStream:
    try:
        stream = av.open(str(path.absolute()), options=_ONLY_FILES).streams.video[0]
    except FileNotFoundError as error:
        raise InputError.unreadable(path, error) from error
    except (av.FFmpegError, IndexError) as error:
        raise InputError(path, "it is no video, or is damaged", _REMEDY) from error
    stream.thread_type = "AUTO"
    return stream


@dataclass(frozen=True, eq=False)
class _Index:
    stamps: Array
    keys: list[tuple[int, int]]
    """Each key frame's timestamp, with the timestamp to seek it by."""

    @classmethod
    def of(cls, stream: VideoStream) -> "_Index":
        stamps, keys = [], []
        for packet in cast(InputContainer, stream.container).demux(stream):
            stamp = packet.dts if packet.pts is None else packet.pts
            if stamp is not None and packet.is_keyframe:
                keys.append((stamp, stamp if packet.dts is None else packet.dts))
            if stamp is not None and keys and stamp >= keys[0][0] and not packet.is_discard:
                stamps.append(stamp)
        return cls(np.unique(stamps), sorted(keys))


class _Cache:
    """The decoded frames around the one shown: mostly before it, since going on is cheap."""

    def __init__(self) -> None:
        self.shown = 0
        self._frames: dict[int, av.VideoFrame] = {}
        self._room, self._lock = 0, threading.Lock()

    def get(self, index: int) -> av.VideoFrame | None:
        return self._frames.get(index)

    def add(self, index: int, frame: av.VideoFrame) -> None:
        with self._lock:
            self._room = 2 + int(_CACHE_BYTES / (1.5 * frame.width * frame.height))
            self._frames[index], shown = frame, self.shown
            if len(self._frames) > self._room:
                del self._frames[
                    max(self._frames, key=lambda at: max(shown - at, 4 * (at - shown)))
                ]

    def first_missing_before(self) -> int | None:
        near = range(self.shown - 1, max(self.shown - self._room // 3, 0) - 1, -1)
        return next((index for index in near if index not in self._frames), None)


class _Decoder:
    def __init__(self, stream: VideoStream, index: _Index, cache: _Cache) -> None:
        self._stream, self._container = stream, cast(InputContainer, stream.container)
        self._stamps, self._keys, self._cache = index.stamps, index.keys, cache
        self._is_counted = self._container.format.name == "avi"
        """AVI stamps frames in the order stored, so there they are counted from a key frame."""
        self._decoding: Iterator[av.VideoFrame] = iter(())
        self._reached: int | None = None

    def decode(self, index: int) -> av.VideoFrame | None:
        key = bisect.bisect(self._keys, int(self._stamps[index]), key=lambda pair: pair[0]) - 1
        reached = self._reached
        if (
            reached is not None
            and reached < index
            and self._stamps[reached + 1] >= self._keys[key][0]
            and (frame := self._read_until(index))
        ):
            return frame
        # Some containers seek by decoding time, and some land late. Each retry starts earlier.
        for stamp in (*self._keys[key], self._keys[max(key - 2, 0)][1], self._keys[0][1]):
            self._reached = None
            self._container.seek(stamp, stream=self._stream)
            self._decoding = self._container.decode(self._stream)
            if frame := self._read_until(index):
                return frame
        return None

    def _read_until(self, index: int) -> av.VideoFrame | None:
        reached, self._reached = self._reached, None  # and so it stays if decoding fails
        for frame in self._decoding:
            stamp = frame.dts if frame.pts is None else frame.pts
            if self._is_counted and reached is not None:
                stamp = self._stamps[min(reached + 1, len(self._stamps) - 1)]
            found = int(np.searchsorted(self._stamps, stamp or 0))
            if found < len(self._stamps) and self._stamps[found] == stamp:
                self._cache.add(reached := found, frame)
                if found >= index:
                    self._reached = found
                    return frame if found == index else None
        return None
