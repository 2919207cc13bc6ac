import pytest

from core.monitoring.alerts import Acknowledgement, Alert, OpenAlerts

FALL = Alert(10, "fall", "in the hall")
FREEZE = Alert(20, "freezing", "")
GAP = Alert(30, "monitoring_gap", "asleep")


@pytest.fixture
def told():
    return []


@pytest.fixture
def alerts(told):
    alerts = OpenAlerts()
    alerts.subscribe(told.append)
    return alerts


def test_alerts_stay_open_until_acknowledged_and_subscribers_hear_of_both(alerts, told):
    for alert in (FALL, FREEZE, GAP):
        alerts.add(alert)
    assert (alerts.all, alerts.alarms, alerts.past_faults) == ((FALL, FREEZE, GAP), (FALL,), (GAP,))
    alerts.acknowledge(40, "the window")
    alerts.acknowledge(41, "the window")
    assert alerts.all == alerts.alarms == alerts.past_faults == ()
    assert told == [FALL, FREEZE, GAP, Acknowledgement(40, "the window", (FALL, FREEZE, GAP))]


def test_an_alarm_that_nobody_has_seen_yet_survives_an_acknowledgement(alerts):
    alerts.add(FREEZE)
    seen = alerts.all
    alerts.add(FALL)
    alerts.acknowledge(40, "the window", seen)
    assert alerts.all == (FALL,)


def test_restored_alerts_come_first_once_each_and_are_not_told_again(alerts, told):
    alerts.add(FALL)
    others = (Alert(11, "fall", FALL.detail), Alert(10, "fall", "b"), Alert(10, "long_lie", ""))
    alerts.restore([Alert(10.9, "fall", FALL.detail), *others])
    assert alerts.all == (*others, FALL) and told == [FALL]


def test_a_flood_of_freezes_never_pushes_an_alarm_out(alerts):
    alerts.restore([FALL, *(Alert(time_s, "freezing", "") for time_s in range(20_005))])
    assert alerts.all[:2] == (FALL, Alert(5, "freezing", "")) and alerts.alarms == (FALL,)
