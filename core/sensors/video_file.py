"""An ordinary video file, frame by frame. A frame is found by its own timestamp, never by rate."""

import bisect
from collections.abc import Iterator
from pathlib import Path

import av
import numpy as np

from core.arrays import Array
from core.errors import InputError

MAX_SHOWN_PX = 1280
_CACHE_BYTES = 96 * 2**20
"""Of decoded frames before the one shown, so that stepping back is as quick as stepping on."""
_ONLY_FILES = {
    "protocol_whitelist": "file",
    "format_whitelist": "mov,matroska,avi,mpegts,mpeg,asf,ogg,flv,mxf,dv",
}
"""A playlist could name other files, or addresses on the network."""
_REMEDY = "Choose an MP4, MOV, MKV, AVI or MTS file that plays in a video player"


class VideoFile:
    """For one thread at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._container = av.open(str(path.absolute()), options=_ONLY_FILES)
            self._stream = self._container.streams.video[0]
            self._stream.thread_type = "AUTO"
            self._stamps, self._keys = self._index()
        except FileNotFoundError as error:
            raise InputError.unreadable(path, error) from error
        except (av.FFmpegError, IndexError) as error:
            raise InputError(path, "it is no video, or is damaged", _REMEDY) from error
        self.times_s: Array = (self._stamps - self._stamps[0]) * float(self._stream.time_base or 0)
        """From the first frame."""
        self._is_counted = self._container.format.name == "avi"
        """AVI stamps frames in the order stored, so there they are counted from a key frame."""
        self._cache: dict[int, av.VideoFrame] = {}
        self._decoding: Iterator[av.VideoFrame] = iter(())
        self._reached: int | None = None

    def picture(self, index: int) -> Array:
        """RGB, upright."""
        try:
            frame = self._cache.get(index) or self._decode(index)
        except av.FFmpegError as error:
            self._reached = None
            raise InputError(self.path, f"frame {index} is damaged", _REMEDY) from error
        scale = min(MAX_SHOWN_PX / max(frame.width, frame.height), 1.0)
        width = round(scale * frame.width * (self._stream.sample_aspect_ratio or 1))
        rgb = frame.to_ndarray(format="rgb24", width=width, height=round(scale * frame.height))
        return np.rot90(rgb, round(frame.rotation / 90))

    def _index(self) -> tuple[Array, list[tuple[int, int]]]:
        """Every frame's timestamp, and each key frame's with the timestamp to seek it by."""
        stamps, keys = [], []
        for packet in self._container.demux(self._stream):
            stamp = packet.dts if packet.pts is None else packet.pts
            if stamp is not None and packet.is_keyframe:
                keys.append((stamp, stamp if packet.dts is None else packet.dts))
            if stamp is not None and keys and stamp >= keys[0][0] and not packet.is_discard:
                stamps.append(stamp)
        if not stamps:
            raise InputError(self.path, "it has no frames with timestamps", _REMEDY)
        return np.unique(stamps), sorted(keys)

    def _decode(self, index: int) -> av.VideoFrame:
        wanted = int(self._stamps[index])
        key = bisect.bisect(self._keys, wanted, key=lambda pair: pair[0]) - 1
        goes_on = self._reached is not None and self._reached < index
        if goes_on and self._stamps[(self._reached or 0) + 1] >= self._keys[key][0]:
            self._read_until(index)
        # Some containers seek by decoding time, and some land late. Each retry starts earlier.
        for stamp in (*self._keys[key], self._keys[max(key - 2, 0)][1], self._keys[0][1]):
            if index in self._cache:
                break
            self._container.seek(stamp, stream=self._stream)
            self._decoding, self._reached = self._container.decode(self._stream), None
            self._read_until(index)
        if index not in self._cache:
            raise InputError(self.path, f"frame {index} cannot be decoded", _REMEDY)
        return self._cache[index]

    def _read_until(self, index: int) -> None:
        for frame in self._decoding:
            stamp = frame.dts if frame.pts is None else frame.pts
            if self._is_counted and self._reached is not None:
                stamp = self._stamps[min(self._reached + 1, len(self._stamps) - 1)]
            found = int(np.searchsorted(self._stamps, stamp or 0))
            if found < len(self._stamps) and self._stamps[found] == stamp:
                self._reached, self._cache[found] = found, frame
                if len(self._cache) > 2 + _CACHE_BYTES / (1.5 * frame.width * frame.height):
                    del self._cache[max(self._cache, key=lambda other: abs(other - index))]
                if found >= index:
                    return
        self._reached = None
