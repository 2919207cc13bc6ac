"""From the deciding sample to the first beat in Chromium, and how well the clocks agree."""

import tempfile
import time
from pathlib import Path

import numpy as np

from core.freezing.cueing import CueSettings
from core.freezing.episodes import Episode
from core.sensors.clocks import live_now_s
from core.storage.home import Device, Home
from tests.app.sessions import listening, only
from tests.browser import browser_phone
from tests.signals import REFERENCE

HOME = Home(phone=Device("web"), cue=CueSettings(enabled=True), detector=REFERENCE)


def main():
    latencies_ms = []
    offsets_ms = []
    with (
        tempfile.TemporaryDirectory() as folder,
        listening(Path(folder) / "home", HOME) as (session, url),
        browser_phone(url) as phone,
    ):
        for _ in range(8):
            phone.shake_until(
                lambda: session.cue.cueing.cadence_per_min and not phone.is_cueing(), (1.8, 2)
            )
            before = len(phone.clicks_utc_s())
            phone.shake_until(phone.is_cueing, (5.5, 1.2), (1.2, 0.2))
            utc_ahead_s = time.time() - live_now_s()
            decided_s = only(Episode, session.take_outputs())[-1].alerted_s + utc_ahead_s
            latencies_ms.append(1000 * (phone.clicks_utc_s()[before] - decided_s))
            # Browser and server share this computer's clock, so the true offset is known.
            page_s, utc_s = phone.page.evaluate("[performance.now() / 1000, Date.now() / 1000]")
            estimate_s = page_s + session.link.clock.offset_s(page_s) + utc_ahead_s
            offsets_ms.append(1000 * abs(estimate_s - utc_s))
    print(f"first beat: median {np.median(latencies_ms):.0f} ms, worst {max(latencies_ms):.0f} ms")
    print(f"clock error: worst {max(offsets_ms):.1f} ms")


if __name__ == "__main__":
    main()
