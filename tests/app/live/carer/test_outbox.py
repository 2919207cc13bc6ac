import pytest

from app.live.carer.outbox import MAX_WAITING, Outbox
from core.network.messaging import Message, NotSent
from tests.app.sessions import until


class Service:
    def __init__(self, system):
        self.is_down = True
        self.tried_at = []
        self.taken = []
        self._system = system

    def send(self, message):
        is_down = self.is_down
        self.tried_at.append(self._system.steady_s())
        if is_down:
            raise NotSent("it is down")
        self.taken.append(message.title)


@pytest.fixture
def service(system):
    return Service(system)


@pytest.fixture
def outbox(service, system):
    outbox = Outbox(service.send, system)
    yield outbox
    outbox.close()


def test_the_pause_between_attempts_doubles_up_to_a_minute(outbox, service, system):
    outbox.post("summary", Message("summary", ""))
    for attempts, pause_s in enumerate([2, 4, 8, 16, 32, 60, 60], start=1):
        until(lambda count=attempts: len(service.tried_at) == count)
        assert outbox._retry_at == service.tried_at[-1] + pause_s
        system.advance(pause_s)


def test_an_alarm_ends_the_pause_and_goes_first_and_only_the_newest_on_a_subject_follows(
    outbox, service
):
    outbox.post("faults", Message("older", ""))
    until(lambda: outbox.problem)
    outbox.post("faults", Message("newer", ""))
    service.is_down = False
    outbox.post_alarm("a fall", Message("fall", ""))
    until(lambda: outbox.is_empty)
    assert service.taken == ["fall", "newer"] and not outbox.problem


def test_a_full_outbox_drops_other_messages_before_alarms_and_counts_them(outbox, service):
    outbox.post_alarm("0", Message("fall", ""))
    outbox.post("summary", Message("summary", ""))
    for number in range(1, MAX_WAITING):
        outbox.post_alarm(str(number), Message("fall", ""))
    service.is_down = False
    outbox.retry_now()
    until(lambda: outbox.is_empty)
    assert service.taken == ["fall"] * MAX_WAITING and outbox.dropped == 1
