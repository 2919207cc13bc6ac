import shutil
import subprocess
import sys

import numpy as np
import pytest

GRAB = """
import itertools, sys, numpy
from core.sensors.cameras import kinect_v1
from core.sensors.cameras.live_camera import LiveCamera
(address,) = kinect_v1.discover()
stream = LiveCamera("kinect", lambda: kinect_v1.KinectV1(address)).frames()
frames = list(itertools.islice(stream, 5))
stream.close()
numpy.savez(sys.argv[1], *zip(*((f.time_s, f.depth_mm, f.colour) for f in frames)))
"""


@pytest.mark.skipif(not shutil.which("fakenect"), reason="libfreenect-bin is not installed")
def test_frames_come_back_exact_through_the_real_c_api(tmp_path):
    random, names = np.random.default_rng(0), []
    depths = random.integers(500, 5000, (8, 480, 640), np.uint16)
    colours = random.integers(0, 255, (8, 480, 640, 3), np.uint8)
    for index, (depth, colour) in enumerate(zip(depths, colours, strict=True)):
        for kind, header, image in (
            ("r", "P6 640 480 255", colour),
            ("d", "P5 640 480 65535", depth),
        ):
            names.append(f"{kind}-{100 + index / 5:.6f}-{index}.{'ppm' if kind == 'r' else 'pgm'}")
            (tmp_path / names[-1]).write_bytes(f"{header}\n".encode() + image.tobytes())
    (tmp_path / "INDEX.txt").write_text("\n".join(names) + "\n")
    subprocess.run(
        ["fakenect", tmp_path, sys.executable, "-c", GRAB, tmp_path / "got"], check=True, timeout=60
    )
    times_s, got_depths, got_colours = np.load(tmp_path / "got.npz").values()
    assert np.array_equal(got_depths, depths[:5]) and np.array_equal(got_colours, colours[:5])
    assert (np.diff(times_s) > 0).all()
