import json
import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.datasets import freezing_labels
from core.freezing.detector import DetectorSettings
from core.freezing.episodes import Episode
from core.pipeline import Pipeline, Setup
from core.sensors.clocks import live_now_s
from core.sensors.health import Grade
from core.sensors.imu_files.phone_file import PhoneFile
from core.sensors.phones.server import MAX_BODY_BYTES
from core.storage.home import Device, Home
from tests import phones
from tests.app.sessions import listening, only, until
from tests.signals import REFERENCE, vertical, walk_freeze_walk

PAGE, LOGGER = Home(phone=Device("web")), Home(phone=Device("sensor-logger", "ios"))


@pytest.fixture(params=["made", "real"])
def signal(request):
    """Sixteen seconds with a freeze in them."""
    if request.param == "made":
        samples, start_s = walk_freeze_walk(), 7.0
    else:
        path = request.getfixturevalue("data") / "freezing/daphnet/S02/S02R02_0.csv.gz"
        samples, start_s = first_long_freeze(path)
    samples = samples[(samples.time_s >= start_s) & (samples.time_s < start_s + 16)]
    return replace(samples, time_s=samples.time_s - start_s)


def first_long_freeze(path):
    time_s, frozen = freezing_labels(path)
    lasting = np.convolve(frozen, np.ones(6 * 64), "valid") == 6 * 64
    start_s = math.floor(time_s[lasting.argmax()]) - 5
    return next(b for b in PhoneFile(path).batches() if b.time_s[-1] > start_s + 16), start_s


def test_each_protocol_gives_the_episodes_of_the_file_despite_delay_disorder_and_a_drop(
    signal, tmp_path, request
):
    detector = DetectorSettings() if request.node.callspec.id == "real" else REFERENCE
    offline = Pipeline(Setup(detector=detector))
    expected = [e for e in only(Episode, offline.add_samples(signal) + offline.finish()) if e.end_s]
    playback = phones.Playback(signal, math.inf, down_s=(6, 9))
    with ExitStack() as stack:
        phyphox = stack.enter_context(phones.Phyphox(playback))
        homes = {
            "page": PAGE,
            "logger": LOGGER,
            "phyphox": Home(phone=Device("phyphox", phyphox.address)),
        }
        live = [
            stack.enter_context(listening(tmp_path / name, replace(home, detector=detector)))
            for name, home in homes.items()
        ]
        playback.start_s = math.ceil(live_now_s())
        with ThreadPoolExecutor() as pool:
            players = (phones.play_as_page, phones.play_as_sensor_logger)
            for done in [
                pool.submit(play, url, playback)
                for play, (_, url) in zip(players, live, strict=False)
            ]:
                done.result()
        time.sleep(0.5)
    assert expected
    for name, (session, _) in zip(homes, live, strict=True):
        found = [e for e in only(Episode, session.take_outputs()) if e.end_s]
        spans_s = np.array([(e.start_s, e.end_s) for e in found]) - playback.start_s
        assert spans_s == pytest.approx(
            np.array([(e.start_s, e.end_s) for e in expected]), abs=0.5
        ), name


def heard(session):
    """Collects what the link delivers from now on."""
    batches, deliver = [], session.link.deliver
    session.link.deliver = lambda samples: (batches.append(samples), deliver(samples))
    return batches


def test_bad_messages_are_refused_and_disturb_nothing(tmp_path):
    signal = vertical(np.arange(40) / 50, (2, 1))
    good = [phones.logger_message(n, signal[20 * n : 20 * n + 20]) for n in range(2)]
    with listening(tmp_path / "home", LOGGER) as (session, url):
        batches = heard(session)
        assert phones.request(url, good[0])[0] == 200
        text = json.dumps(good[1])
        for status, target, body in (
            (403, url[:-3] + "x/", good[1]),
            (400, url, text[:-9]),
            (400, url, text.replace("-9.5", "NaN", 1)),
            (400, url, text.replace("-9.5", "1e99", 1)),
            (400, url, "[" * 5000),
            (400, url, good[1] | {"deviceId": "another"}),
            (200, url, {"payload": [{"name": "test"}]}),
        ):
            assert phones.request(target, body)[0] == status
        with pytest.raises((ConnectionError, AssertionError)):  # it may hang up before we finish
            assert phones.request(url, b" " * (MAX_BODY_BYTES + 1))[0] != 413
        assert phones.request(url, good[1])[0] == 200
    assert np.allclose(np.vstack([batch.acc_m_s2 for batch in batches]), signal.acc_m_s2)
    assert session.link.refused == 7


def test_a_revoked_token_is_shut_out_at_once_and_a_flood_is_slowed(tmp_path):
    with listening(tmp_path / "home", PAGE) as (session, url):
        assert session.link.pairing.listen_on == "127.0.0.1"
        assert "Fogwatch" in phones.request(url)[1]
        assert phones.request(url + "../../home.json")[0] == phones.request(url + "x.js")[0] == 404
        session.link.set_pairing(session.link.pairing.revoked())
        assert phones.request(url)[0] == 403
    with listening(tmp_path / "other", LOGGER) as (session, url):
        assert any(phones.request(url, {"payload": []})[0] == 429 for _ in range(2000))


def test_android_is_known_by_its_total_acceleration_and_the_gyroscope_is_never_negated(tmp_path):
    def reading(name, ms, z):
        return {"name": name, "time": 10**18 + ms * 10**6, "values": {"x": 0, "y": 0, "z": z}}

    payload = [reading("totalacceleration", ms, 9.8) for ms in (0, 20)]
    payload += [reading("gyroscope", ms, rate) for ms, rate in ((-10, 1.0), (30, 3.0))]
    with listening(tmp_path / "home", LOGGER) as (session, url):
        batches = heard(session)
        phones.request(url, {"messageId": 0, "payload": payload})
    assert batches[0].acc_m_s2[:, 2].tolist() == [9.8, 9.8]
    assert batches[0].gyr_rad_s[:, 2] == pytest.approx([1.5, 2.5], abs=1e-3)


def test_a_rate_too_low_and_then_a_stall_are_plain(tmp_path):
    with listening(tmp_path / "home", PAGE) as (session, url):
        phones.play_as_page(
            url, phones.Playback(vertical(np.arange(25) / 10, (2, 1)), live_now_s())
        )
        assert "too slow" in session.phone.health().problem
        until(lambda: session.phone.health().grade is Grade.DOWN)
        until(lambda: "silent" in session.log_writer.recent[0].detail)
        assert session.log_writer.recent[0].kind == "sensor_down" and session.status().open_alerts
        session.acknowledge("the window")
        until(lambda: not session.log_writer.recent[0].needs_acknowledging)


def test_phyphox_without_gravity_is_told_which_experiment_to_open(tmp_path):
    with phones.Phyphox(
        phones.Playback(walk_freeze_walk(), live_now_s()), "linear_acceleration"
    ) as app:
        home = Home(phone=Device("phyphox", app.address))
        with listening(tmp_path / "home", home) as (session, _):
            until(lambda: "Acceleration with g" in session.phone.health().problem)
            app.source = "accelerometer"
            batches = heard(session)
            until(lambda: len(batches) > 5)
            app.playback.start_s, app.starts = live_now_s(), 2  # cleared, and started again
            until(lambda: batches[-1].time_s[-1] > app.playback.start_s + 0.5)
            assert batches[-1].time_s[-1] == pytest.approx(live_now_s(), abs=1)
            assert session.phone.health().grade is Grade.GOOD
