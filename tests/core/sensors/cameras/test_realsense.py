import time
from contextlib import closing

import numpy as np
import pytest

from core.errors import SensorLost
from core.sensors.camera import Intrinsics
from core.sensors.cameras.realsense import RealSense

rs = pytest.importorskip("pyrealsense2")


def record(path, depth):
    """With the SDK's software device, in units of a quarter millimetre."""
    device, lens, stream = rs.software_device(), rs.intrinsics(), rs.video_stream()
    sensor = device.add_sensor("Depth")
    lens.width, lens.height, lens.fx, lens.fy, lens.ppx, lens.ppy = 64, 48, 50, 51, 32, 24
    stream.type, stream.fmt, stream.intrinsics = rs.stream.depth, rs.format.z16, lens
    stream.width, stream.height, stream.fps, stream.bpp, stream.uid = 64, 48, 30, 2, 1
    profile = sensor.add_video_stream(stream)
    sensor.add_read_only_option(rs.option.depth_units, 0.00025)
    recorder = rs.recorder(str(path), device)
    sensor.open(profile)
    sensor.start(lambda _: None)
    for number in range(20):
        frame = rs.software_video_frame()
        frame.pixels, frame.stride, frame.bpp, frame.depth_units = depth, 128, 2, 0.00025
        frame.frame_number, frame.timestamp = number + 1, 1000 + number * 33.0
        frame.domain, frame.profile = (
            rs.timestamp_domain.hardware_clock,
            profile.as_video_stream_profile(),
        )
        sensor.on_video_frame(frame)
        time.sleep(0.033)
    sensor.stop()
    sensor.close()
    del recorder


def test_the_sdks_playback_gives_millimetres_intrinsics_and_increasing_times(tmp_path):
    depth = np.arange(64 * 48, dtype=np.uint16).reshape(48, 64) * 4
    record(tmp_path / "clip.db3", depth)
    with closing(RealSense(str(tmp_path / "clip.db3"))) as driver:
        frames = list(filter(None, (driver.read() for _ in range(25))))
    assert driver.intrinsics == Intrinsics(50, 51, 32, 24, 64, 48)
    assert len(frames) >= 3 and np.array_equal(frames[-1].depth_mm, depth // 4)
    assert (np.diff([frame.time_s for frame in frames]) > 0).all()


def test_a_real_cameras_colour_is_brought_onto_its_depth(data):
    with closing(RealSense(str(data / "as-saved/bags/single_depth_color_640x480.bag"))) as driver:
        frame = next(filter(None, (driver.read() for _ in range(50))))
    assert frame.colour.shape == (*frame.depth_mm.shape, 3)
    assert frame.colour[frame.depth_mm > 0].any() and not frame.colour[frame.depth_mm == 0].any()


def test_a_camera_that_is_not_plugged_in_is_worth_waiting_for():
    with pytest.raises(SensorLost, match="unplugged"):
        RealSense("000000")
