"""The phone's page in real Chromium, with emulated sensors."""

import math
import shutil
import time
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

_WATCH = """
window.clicks = []; window.buzzes = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function () { clicks.push(Date.now() / 1000); start.call(this); };
navigator.vibrate = () => ++buzzes;
"""
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


class BrowserPhone:
    def __init__(self, page):
        self.page = page
        self._devtools = page.context.new_cdp_session(page)
        for sensor in ("accelerometer", "linear-acceleration", "gyroscope"):
            self._devtools.send(
                "Emulation.setSensorOverrideEnabled", {"enabled": True, "type": sensor}
            )
            self.set(sensor, 0, 0, 9.8 * (sensor == "accelerometer"))

    def set(self, sensor, x, y, z):
        reading = {"xyz": {"x": x, "y": y, "z": z}}
        self._devtools.send(
            "Emulation.setSensorOverrideReadings", {"type": sensor, "reading": reading}
        )

    def shake_until(self, condition, *tones, within_s=40):
        """Moves up and down, with a (hertz, amplitude) for each tone."""
        start = time.monotonic()
        while not (result := condition()):
            elapsed_s = time.monotonic() - start
            assert elapsed_s < within_s, "it never happened"
            lift = sum(size * math.sin(2 * math.pi * hz * elapsed_s) for hz, size in tones)
            self.set("accelerometer", 0, 0, 9.8 + lift)
            time.sleep(0.006)
        return result

    def clicks_utc_s(self):
        return self.page.evaluate("clicks")

    def is_cueing(self):
        return self.page.evaluate("document.body.classList.contains('cueing')")


@contextmanager
def browser_phone(url, **options):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        size = {"width": 390, "height": 780}
        page = browser.new_context(ignore_https_errors=True, viewport=size, **options).new_page()
        page.add_init_script(_WATCH)
        phone = BrowserPhone(page)
        page.goto(url)
        page.click("#start")
        yield phone
        browser.close()
