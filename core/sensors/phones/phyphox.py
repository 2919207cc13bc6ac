"""phyphox's remote interface: a server on the phone, which we poll."""

import http.client
import json
import threading
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np

from core.arrays import Array
from core.errors import InputError, SensorLost
from core.sensors.clocks import live_now_s
from core.sensors.phone import Samples
from core.sensors.phones.link import PhoneLink, SlowerSensor, checked_rows

_POLL_S = 0.08
_MAX_REPLY_BYTES = 64 * 2**20
_Buffers = tuple[str, ...]
"""The names of a sensor's t, x, y and z."""


class PhyphoxLink(PhoneLink):
    """The address is what phyphox shows under "Allow remote access"."""

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            parts = urlsplit(address if "//" in address else f"//{address}")
            self._host, self._port = parts.hostname or "", parts.port or 80
            http.client.HTTPConnection(self._host, self._port)
        except (ValueError, http.client.InvalidURL):
            self._host = ""
        if not self._host:
            remedy = "Type what phyphox shows, such as 192.168.1.20:8080"
            raise InputError(address, "it is not an address", remedy)
        self._session: object = None
        self._after_s: dict[_Buffers, float] = {}
        self._gyroscope = SlowerSensor()

    def run(self, stopping: threading.Event) -> None:
        try:
            sensors = self._sensors()
            while not stopping.wait(_POLL_S) and self._poll(sensors):
                pass
        except (OSError, http.client.HTTPException) as error:
            raise SensorLost(
                f"phyphox does not answer at {self._host}; is the screen on?"
            ) from error
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            self.refused += 1
            raise SensorLost(f"what answers at {self._host} does not sound like phyphox") from error
        if not stopping.is_set():
            raise SensorLost("the experiment in phyphox was changed")

    def _sensors(self) -> list[_Buffers]:
        """Both experiments name their buffers alike; only the source tells which has gravity."""
        found = {}
        for source in self._get("/config")["inputs"]:
            names = {axis: name for one in source.get("outputs", ()) for axis, name in one.items()}
            if set("txyz") <= names.keys():
                found[source["source"]] = tuple(names[axis] for axis in "txyz")
        if "accelerometer" not in found:
            raise SensorLost("open the experiment “Acceleration with g” in phyphox")
        self._session = None
        return [found[name] for name in ("accelerometer", "gyroscope") if name in found]

    def _poll(self, sensors: list[_Buffers]) -> bool:
        """False once the experiment is another."""
        # Pauses are missing from its time, and clearing restarts it: each start is a new clock.
        starts = [event for event in self._get("/time") if event["event"] == "START"]
        is_new = self._follow(starts[-1] if starts else None)
        if is_new or not self._after_s:
            self._after_s, self._gyroscope = self._skip_history(sensors), SlowerSensor()
        reply = self._get("/get?" + "&".join(self._query(buffers) for buffers in sensors))
        arrived_s, status = live_now_s(), reply["status"]
        if self._session not in (None, status["session"]):
            return False
        self._session = status["session"]
        self.problem = "" if status["measuring"] else "press play in phyphox"
        acc, *gyr = (self._rows(reply, buffers) for buffers in sensors)
        turning = self._gyroscope.at(acc[:, 0], gyr[0]) if gyr else None
        if len(acc) and status["measuring"]:
            newest_s = reply["buffer"][sensors[0][0]]["buffer"][-1] or acc[-1, 0]
            self.clock.observe_arrival(float(newest_s), arrived_s)
            self._accept(Samples(acc[:, 0], acc[:, 1:], turning))
        return True

    def _skip_history(self, sensors: list[_Buffers]) -> dict[_Buffers, float]:
        """What was measured before this run of its clock cannot be placed in time."""
        started_s = float(self._stream["experimentTime"]) if isinstance(self._stream, dict) else 0.0
        newest = self._get(f"/get?{quote(sensors[0][0])}")["buffer"][sensors[0][0]]["buffer"]
        newest_s = float(newest[-1] or 0) if newest else 0.0
        return dict.fromkeys(sensors, max(started_s, newest_s - 30) - 1e-6)

    def _query(self, buffers: _Buffers) -> str:
        time_name, *axes = map(quote, buffers)
        after = f"{self._after_s[buffers]:.7f}"
        return "&".join(
            [f"{time_name}={after}", *(f"{axis}={after}%7C{time_name}" for axis in axes)]
        )

    def _rows(self, reply: Any, buffers: _Buffers) -> Array:
        columns = [reply["buffer"][name]["buffer"] for name in buffers]
        rows = np.array(list(zip(*columns, strict=False)), float).reshape(-1, 4)
        rows = checked_rows(rows[np.isfinite(rows).all(axis=1)])
        if len(rows):
            self._after_s[buffers] = rows[-1, 0]
        return rows

    def _get(self, path: str) -> Any:
        connection = http.client.HTTPConnection(self._host, self._port, timeout=1.5)
        try:
            connection.request("GET", path)
            return json.loads(connection.getresponse().read(_MAX_REPLY_BYTES))
        finally:
            connection.close()
