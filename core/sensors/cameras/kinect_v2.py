"""Kinect v2 through the PyKinect2 API, in its fork for current Pythons. Not tried on hardware.

The SDK's images are mirrored, its depth has radial distortion, and its colour camera has a view
of its own. One look-up table undoes the first two, and the SDK's mapper the third.
"""

import ctypes
import importlib
import time
from typing import Any

import cv2
import numpy as np

from core.arrays import Array
from core.errors import InputError, SensorLost
from core.sensors.camera import Frame, Intrinsics
from core.sensors.clocks import live_now_s

_WIDTH = 512
_HEIGHT = 424
_POLL_S = 0.004
_POLLS_PER_READ = 25
"""Together they make the tenth of a second for which a `Driver` waits."""


def _modules() -> tuple[Any, Any]:
    try:
        return (
            importlib.import_module("pykinect2024.PyKinect2024"),
            importlib.import_module("pykinect2024.PyKinectRuntime"),
        )
    except (ImportError, OSError, AttributeError) as error:
        raise InputError(
            "Kinect v2",
            "its driver is missing",
            "On Windows, install the Kinect for Windows SDK 2.0 and run: pip install pykinect2024",
        ) from error


def discover() -> list[str]:
    """The SDK opens only its default sensor, and cannot tell at once whether there is one."""
    _modules()
    return [""]


class KinectV2:
    """The `Driver` of a Kinect v2. Its intrinsics are nominal until the first frame."""

    def __init__(self, address: str) -> None:
        self._api, runtime = _modules()
        sources = self._api.FrameSourceTypes_Depth | self._api.FrameSourceTypes_Color
        try:
            self._runtime = runtime.PyKinectRuntime(sources)
        except Exception as error:  # COM errors have no common base
            raise SensorLost(f"the Kinect SDK cannot open it ({error})") from error
        self.intrinsics = Intrinsics(365.0, 365.0, 255.5, 211.5, _WIDTH, _HEIGHT)
        self._table: tuple[Array, Array] | None = None
        """For each pixel of ours, the column and the row of the SDK's image."""
        self._last_stamp = self._runtime._last_depth_frame_time

    def read(self) -> Frame | None:
        # has_new_depth_frame() compares clock readings that tie on Windows; the stamp does not.
        for _ in range(_POLLS_PER_READ):
            if self._runtime._last_depth_frame_time != self._last_stamp:
                self._last_stamp = self._runtime._last_depth_frame_time
                return self._frame(round(live_now_s(), 6))
            time.sleep(_POLL_S)
        return None

    def close(self) -> None:
        self._runtime.close()

    def _frame(self, time_s: float) -> Frame | None:
        self._table = self._table or self._calibrate()
        if self._table is None:
            return None
        raw_mm = self._runtime.get_last_depth_frame().reshape(_HEIGHT, _WIDTH)
        depth_mm = cv2.remap(raw_mm, *self._table, cv2.INTER_NEAREST)
        colour = cv2.remap(self._colour_on(raw_mm), *self._table, cv2.INTER_NEAREST)
        return Frame(time_s, depth_mm, colour)

    def _calibrate(self) -> tuple[Array, Array] | None:
        """The look-up table. None while the SDK reports zeros, as it does just after opening."""
        lens = self._runtime._mapper.GetDepthCameraIntrinsics()
        if lens.FocalLengthX <= 0:
            return None
        fx = lens.FocalLengthX
        fy = lens.FocalLengthY
        cx = lens.PrincipalPointX
        cy = lens.PrincipalPointY
        radial = (lens.RadialDistortionSecondOrder, lens.RadialDistortionFourthOrder)
        distortion = np.array([*radial, 0, 0, lens.RadialDistortionSixthOrder])
        matrix = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
        columns, rows = cv2.initUndistortRectifyMap(
            matrix, distortion, np.eye(3), matrix, (_WIDTH, _HEIGHT), cv2.CV_32FC1
        )
        self.intrinsics = Intrinsics(fx, fy, _WIDTH - 1 - cx, cy, _WIDTH, _HEIGHT)
        return np.fliplr(columns).copy(), np.fliplr(rows).copy()

    def _colour_on(self, raw_mm: Array) -> Array:
        """RGB for each pixel of the SDK's depth image, still mirrored and distorted."""
        places = np.empty((_HEIGHT, _WIDTH, 2), np.float32)
        self._runtime._mapper.MapDepthFrameToColorSpace(
            raw_mm.size,
            raw_mm.ctypes.data_as(ctypes.POINTER(ctypes.c_ushort)),
            raw_mm.size,
            places.ctypes.data_as(ctypes.POINTER(self._api._ColorSpacePoint)),
        )
        places[~np.isfinite(places)] = -1  # the mapper's mark for a pixel without depth
        size = self._runtime.color_frame_desc
        bgra = self._runtime.get_last_color_frame().reshape(size.Height, size.Width, 4)
        on_depth = cv2.remap(bgra, places[..., 0], places[..., 1], cv2.INTER_NEAREST)
        return cv2.cvtColor(on_depth, cv2.COLOR_BGRA2RGB)
