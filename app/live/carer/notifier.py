"""The thread that decides what a carer is told. The outboxes do the sending."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from app.live.carer.alarm_sources import AlarmSources
from app.live.carer.daily_summary import SummarySchedule, read_figures
from app.live.carer.lasting_faults import LastingFaults
from app.live.carer.outbox import Outbox, fingerprint
from app.live.carer.wording import Wording
from app.live.clock import SessionClock
from app.live.worker import Worker
from core.errors import InputError
from core.monitoring.alerts import MESSAGING_FAULT, Acknowledgement, Alert, OpenAlerts
from core.monitoring.status import HomeStatus
from core.network.carer_settings import CarerSettings
from core.network.messaging import Message, ping, prepare_ping, send, service_name
from core.sensors.health import Grade
from core.storage.carer_files import SETTINGS_FILE, Sent, load_carer_settings, load_sent, save_sent
from core.storage.home import Home

HEARTBEAT_EVERY_S = 60.0
CAUGHT_UP_ALARMS = 5
"""An address that has missed open alarms is sent this many, the newest. Reminders count all."""
_POLL_S = 0.5
_LAST_MESSAGES_WITHIN_S = 4.0
"""When monitoring stops, what still waits is given this much real time."""
_LAST_RETRY_WITHIN_S = 1.0
"""An address that is failing is given only this much."""
_LAST_POLL_S = 0.02
_LOADS_WITHIN_S = 30.0
"""Loading Apprise takes seconds on a slow computer, and is not counted against a last alarm."""
_SECONDS_PER_MINUTE = 60
_REMINDER = "reminder"


class CarerNotifier(Worker):
    """Follows the home's alerts.json while it runs, so a change needs no restart.

    A new alarm goes straight to the outboxes. It waits neither for this thread nor for the disk.
    """

    fault_kind = MESSAGING_FAULT

    def __init__(
        self,
        folder: Path,
        home: Home,
        source: str,
        status: Callable[[], HomeStatus],
        alerts: OpenAlerts,
        clock: SessionClock,
        stopping: threading.Event,
    ) -> None:
        super().__init__("Alerts to a carer", clock, stopping)
        self.home = home
        self._folder = folder
        self._source = source
        self._status = status
        self._alerts = alerts
        self._settings = CarerSettings()
        self._settings_problem = ""
        self._outboxes: dict[str, Outbox] = {}
        """By address. It is replaced, never changed, so that any thread may read it."""
        self._heartbeat: Outbox | None = None
        self._heartbeat_due_at = -math.inf
        self._saved = load_sent(folder)
        self._reminded_utc_s = self._saved.reminded_utc_s
        self._faults = LastingFaults(self._saved.faults, self._now())
        self._schedule = SummarySchedule(self._saved.summary_days)
        self._sources = AlarmSources(folder, source)
        alerts.subscribe(self._on_alert)

    @property
    def _wording(self) -> Wording:
        return Wording(self.home.patient_code, self.home.time_zone, self._source)

    def _condition(self) -> tuple[Grade, str]:
        """An address goes by its place in the list, since any part of it may be secret."""
        outboxes = self._outboxes
        named = {
            f"address {number}": outboxes.get(address)
            for number, address in enumerate(self._settings.addresses, start=1)
        }
        named["the heartbeat"] = self._heartbeat
        problems = [self._settings_problem, self._current_fault()]
        problems += [f"{name}: {box.problem}" for name, box in named.items() if box and box.problem]
        problem = "; ".join(filter(None, problems))
        return Grade.DOWN if problem else Grade.GOOD, problem

    def _drop_count(self) -> int:
        return sum(outbox.dropped for outbox in self._outboxes.values())

    def _on_alert(self, news: Alert | Acknowledgement) -> None:
        if isinstance(news, Acknowledgement):
            self._tell_acknowledgement(news)
        elif news.is_alarm:
            self._tell_alarm(news)

    def _work(self) -> None:
        self._step()
        while not self._sleep(_POLL_S):
            self._step()
        self._send_last_messages()
        self._save()
        self._apply(CarerSettings())

    def _step(self) -> None:
        self._follow_settings()
        self._beat()
        if self._outboxes:
            alarms = self._alerts.alarms
            self._catch_up(alarms)
            self._remind([alarm for alarm in alarms if alarm in self._alerts.alarms])
            self._tell_faults()
            self._summarise()
            self._save()

    def _follow_settings(self) -> None:
        """While the file is damaged, the settings from before stay in use."""
        try:
            settings = load_carer_settings(self._folder)
        except InputError as error:
            self._settings_problem = f"{SETTINGS_FILE}: {error.cause}. {error.remedy}"
            return
        self._settings_problem = ""
        if settings != self._settings:
            self._apply(settings)

    def _apply(self, settings: CarerSettings) -> None:
        """An address that stays keeps its outbox, with whatever waits there."""
        old = self._outboxes
        addresses = dict.fromkeys(settings.addresses if settings.enabled else ())
        self._outboxes = {address: old.get(address) or self._open(address) for address in addresses}
        for address in old.keys() - addresses.keys():
            old[address].close()
        if self._heartbeat:
            self._heartbeat.close()
        self._heartbeat = None
        if settings.enabled and settings.heartbeat:
            self._heartbeat = Outbox(
                lambda beat: ping(settings.heartbeat, beat.title),
                self._clock.system,
                check=prepare_ping,
            )
            self._heartbeat_due_at = -math.inf
        self._settings = settings

    def _open(self, address: str) -> Outbox:
        return Outbox(
            partial(send, address),
            self._clock.system,
            check=partial(service_name, address),
            sent_alarms=self._saved.alarms.get(fingerprint(address), ()),
        )

    def _post(self, subject: str, message: Message) -> None:
        for outbox in self._outboxes.values():
            outbox.post(subject, message)

    def _beat(self) -> None:
        if self._heartbeat and self._now() >= self._heartbeat_due_at:
            self._heartbeat_due_at = self._now() + HEARTBEAT_EVERY_S
            self._heartbeat.post("heartbeat", Message(f"Fogwatch ({self._source})", ""))

    def _tell_alarm(self, alarm: Alert) -> None:
        subject = fingerprint(f"{alarm.kind} {alarm.utc_s:.3f} {alarm.detail}")
        for outbox in self._outboxes.values():
            if outbox.post_alarm(subject, self._wording.alarm(self._sources.describe(alarm))):
                self._reminded_utc_s = self._clock.system.utc_s()

    def _tell_acknowledgement(self, news: Acknowledgement) -> None:
        alarms = [self._sources.describe(alert) for alert in news.alerts if alert.is_alarm]
        if not alarms:
            return
        message = self._wording.acknowledgement(alarms, news.utc_s)
        for outbox in self._outboxes.values():
            outbox.withdraw(_REMINDER)
            # In line with the alarms, so that it never arrives after a later one that is open.
            outbox.post_alarm(fingerprint(repr(news)), message)

    def _catch_up(self, alarms: Sequence[Alert]) -> None:
        """For alarms from before a restart, and for an address that was added since."""
        self._sources.look_up(alarms)
        for alarm in alarms[-CAUGHT_UP_ALARMS:]:
            self._tell_alarm(alarm)

    def _remind(self, alarms: Sequence[Alert]) -> None:
        """By the computer's clock, which outlasts a restart. A jump brings one reminder early."""
        utc_s = self._clock.system.utc_s()
        repeat_s = self._settings.repeat_min * _SECONDS_PER_MINUTE
        if alarms and repeat_s and abs(utc_s - self._reminded_utc_s) >= repeat_s:
            self._reminded_utc_s = utc_s
            reminder = self._wording.reminder([self._sources.describe(alarm) for alarm in alarms])
            for outbox in self._outboxes.values():
                if not outbox.has_alarm_waiting:
                    outbox.post(_REMINDER, reminder)

    def _tell_faults(self) -> None:
        status = self._status()
        after_s = self._settings.fault_after_min * _SECONDS_PER_MINUTE or math.inf
        if news := self._faults.update(status, self._now(), after_s):
            self._post("faults", self._wording.faults(news, status.utc_s))

    def _summarise(self) -> None:
        hour = self._settings.summary_hour
        if hour is None:
            return
        utc_s = self._clock.system.utc_s()
        if period := self._schedule.take_due(utc_s, self._now(), hour, self.home.time_zone):
            figures = read_figures(self._folder, period, self._source)
            self._post("summary", self._wording.summary(period, figures))

    def _save(self) -> None:
        if not self._outboxes:
            return
        sent = Sent(
            {fingerprint(address): box.sent_alarms for address, box in self._outboxes.items()},
            self._reminded_utc_s,
            self._faults.told,
            self._schedule.days_done,
        )
        if sent != self._saved:
            with suppress(InputError):  # the disk's fault shows already, and this is tried again
                save_sent(self._folder, sent)
                self._saved = sent

    def _send_last_messages(self) -> None:
        """An open alarm that does not get out now is sent when monitoring next starts."""
        self._follow_settings()
        if self._outboxes:
            self._catch_up(self._alerts.alarms)
        allowed_s = {}
        for outbox in self._outboxes.values():
            if not outbox.is_empty:
                outbox.checked.wait(_LOADS_WITHIN_S)
            allowed_s[outbox] = _LAST_RETRY_WITHIN_S if outbox.problem else _LAST_MESSAGES_WITHIN_S
            outbox.retry_now()
        began_at = time.monotonic()
        for outbox, within_s in allowed_s.items():
            while not outbox.is_empty and time.monotonic() - began_at < within_s:
                time.sleep(_LAST_POLL_S)
