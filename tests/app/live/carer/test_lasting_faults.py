from app.live.carer.lasting_faults import NOT_MONITORED, LastingFaults
from core.monitoring.status import Fault, HomeStatus, State

DOWN = "A sensor is down"
CAMERA = Fault("Kitchen", "sensor_down", "")


def news_over(minutes, faults_at, state=State.MONITORING):
    """By the second at which each was told, looking every 10 s and telling after 5 minutes."""
    watcher = LastingFaults((), 0)
    told = {}
    for now_s in range(0, minutes * 60, 10):
        status = HomeStatus(now_s, state, faults=tuple(faults_at(now_s)))
        if news := watcher.update(status, now_s, 300):
            told[now_s] = news
    return told


def test_a_brief_fault_is_not_told_and_a_lasting_one_is_with_its_end():
    assert not news_over(20, lambda now_s: [CAMERA] if now_s < 300 else [])
    told = news_over(20, lambda now_s: [CAMERA] if now_s <= 300 else [])
    assert told == {300: ((DOWN,), ()), 360: ((), (DOWN,))}


def test_a_fault_that_flickers_adds_up():
    assert len(news_over(20, lambda now_s: [CAMERA] if now_s % 120 else [])) == 1


def test_one_that_keeps_coming_back_is_told_once_an_hour():
    told = news_over(120, lambda now_s: [CAMERA] if now_s % 600 < 400 else [])
    assert [now_s for now_s, news in told.items() if news.present] == [300, 3900]


def test_a_silent_phone_is_one_fault_and_a_failure_to_send_is_none():
    faults = [Fault("Phone", "sensor_down", ""), Fault("Alerts", "messaging_fault", "")]
    assert news_over(10, lambda _: faults, State.NOT_MONITORING) == {300: ((NOT_MONITORED,), ())}


def test_an_interruption_has_no_end_to_tell():
    gap = Fault("Monitoring was interrupted", "monitoring_gap", "")
    assert list(news_over(20, lambda now_s: [gap] if now_s < 600 else [])) == [300]
