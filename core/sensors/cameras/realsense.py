"""RealSense through pyrealsense2. Tried with the SDK's playback, not on hardware."""

import importlib
from contextlib import suppress
from typing import Any

import numpy as np

from core.errors import InputError, SensorLost
from core.sensors.camera import Frame, Intrinsics
from core.sensors.clocks import ClockMap, live_now_s


def _sdk() -> Any:
    try:
        return importlib.import_module("pyrealsense2")
    except ImportError as error:
        remedy = "Run: pip install pyrealsense2 (and on Linux: sudo apt install libusb-1.0-0)"
        raise InputError("RealSense", "its driver is missing", remedy) from error


def discover() -> list[str]:
    sdk = _sdk()
    try:
        return [device.get_info(sdk.camera_info.serial_number) for device in sdk.context().devices]
    except RuntimeError as error:
        raise SensorLost(str(error)) from error


class RealSense:
    """The address is a serial number, or a file that the SDK recorded."""

    def __init__(self, address: str) -> None:
        sdk = _sdk()
        config = sdk.config()
        self._pipeline, self._align = sdk.pipeline(), sdk.align(sdk.stream.depth)
        self._clock = ClockMap()
        try:
            if address.endswith((".bag", ".db3")):
                config.enable_device_from_file(address, False)
            elif address not in discover():  # the SDK itself would wait 15 s for it
                raise SensorLost("it is unplugged")
            else:
                config.enable_device(address)
                config.enable_stream(sdk.stream.depth, 640, 480, sdk.format.z16, 30)
                config.enable_stream(sdk.stream.color, 640, 480, sdk.format.rgb8, 30)
            profile = self._pipeline.start(config).get_stream(sdk.stream.depth)
        except RuntimeError as error:
            raise SensorLost(f"it is unplugged or in use ({error})") from error
        lens = profile.as_video_stream_profile().get_intrinsics()
        self.intrinsics = Intrinsics(lens.fx, lens.fy, lens.ppx, lens.ppy, lens.width, lens.height)

    def read(self) -> Frame | None:
        try:
            has_frames, frames = self._pipeline.try_wait_for_frames(100)
            if not has_frames or not (depth := frames.get_depth_frame()):
                return None
            device_s = depth.get_timestamp() / 1000
            self._clock.observe_arrival(device_s, live_now_s())
            colour = frames.get_color_frame() and self._align.process(frames).get_color_frame()
        except RuntimeError as error:
            raise SensorLost(f"it was unplugged ({error})") from error
        millimetres = np.rint(np.asarray(depth.get_data()) * (1000 * depth.get_units()))
        return Frame(
            float(self._clock.to_ours(np.array([device_s]))[0]),
            np.where(millimetres < 2**16, millimetres, 0).astype(np.uint16),
            np.array(colour.get_data()) if colour else None,
        )

    def close(self) -> None:
        with suppress(RuntimeError):
            self._pipeline.stop()
