"""Videos with each frame's number drawn in, as a row of black and white bars."""

from fractions import Fraction

import av
import cv2
import numpy as np

BITS = 18


def numbered(number, size):
    bits = (number >> np.arange(BITS)) & 1
    grey = cv2.resize((bits[None] * 255).astype(np.uint8), size, interpolation=cv2.INTER_NEAREST)
    grey[size[1] // 2 :] = 90
    cv2.putText(grey, str(number), (10, size[1] - 12), cv2.FONT_HERSHEY_SIMPLEX, 1.5, 255, 2)
    return np.dstack([grey] * 3)


def number_in(rgb):
    middles = ((np.arange(BITS) + 0.5) * rgb.shape[1] / BITS).astype(int)
    return int((rgb[rgb.shape[0] // 4, middles, 0] > 128) @ (1 << np.arange(BITS)))


def uneven_times_ms(count, seed=0):
    steps_ms = np.random.default_rng(seed).choice([17, 33, 34, 50, 120], count - 1)
    return np.append(0, np.cumsum(steps_ms))


def write_video(path, times_ms, codec="libx264", size=(288, 160), turns=0):
    """With B-frames where the codec has them. With `turns`, it is stored on its side."""
    with av.open(str(path), "w") as file:
        is_even = len(set(np.diff(times_ms))) == 1
        stream = file.add_stream(codec, rate=Fraction(1000, int(times_ms[1])) if is_even else 30)
        stream.width, stream.height = size[::-1] if turns % 2 else size
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        stream.codec_context.gop_size = 30
        if not is_even:
            stream.codec_context.time_base = Fraction(1, 1000)
        if turns:
            stream.set_display_rotation(90 * turns)
        for number, time_ms in enumerate(times_ms):
            image = np.ascontiguousarray(np.rot90(numbered(number, size), -turns))
            frame = av.VideoFrame.from_ndarray(image, format="rgb24")
            frame.pts, frame.time_base = int(time_ms), Fraction(1, 1000)
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path
