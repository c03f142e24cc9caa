"""Events as alarms (B36 and S36, 11.6), and their way to the head ends (S15, 8.10)."""

from dataclasses import dataclass

from meterbench.emulators.concentrator.events.log import (
    NO_EVENT,
    EventCode,
    EventFollower,
    EventLog,
    LoggedEvent,
    configured_event,
    event_fields,
)
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import own_order, own_report
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_POWER_UP, _POWER_DOWN = (1, 1), (1, 5)
_SENT_BY_DEFAULT = (_POWER_UP, _POWER_DOWN, (5, 1), (5, 9))
_HEAD_ENDS = (1, 2, 3)
# A call that fails raises this event, so its own failure must not raise another.
_CALL_FAILED = (4, 16)


@dataclass
class Alarm:
    enabled: bool = False
    cleared_by: EventCode = NO_EVENT
    destinations: int = 0


class Alarms(EventFollower):
    def start(self) -> None:
        self.raised: set[EventCode] = set()
        self._telling_of_failure = False
        self.reset_configuration()

    def reset_configuration(self) -> None:
        self.alarms = {code: Alarm(enabled=True, destinations=1) for code in _SENT_BY_DEFAULT}

    def reset_register(self) -> None:
        self.raised.clear()

    def follow(self, event: LoggedEvent) -> None:
        self.raised -= self.cleared_by(event.code)
        alarm = self.alarms.get(event.code)
        if alarm and self.is_enabled(alarm):
            self.raised.add(event.code)
            for head_end in self.head_ends_of(alarm) if self.is_wanted(event) else ():
                self.dispatch(event, head_end)

    def cleared_by(self, event: EventCode) -> set[EventCode]:
        return {code for code, alarm in self.alarms.items() if alarm.cleared_by == event}

    def is_enabled(self, alarm: Alarm) -> bool:
        return alarm.enabled

    def is_wanted(self, event: LoggedEvent) -> bool:
        if event.code == _POWER_UP:
            return self.dtc.settings.text("ResetMsg") == "Y"
        return not (event.code == _CALL_FAILED and self._telling_of_failure)

    def head_ends_of(self, alarm: Alarm) -> list[int]:
        return [each for each in _HEAD_ENDS if alarm.destinations >> (each - 1) & 1]

    def dispatch(self, event: LoggedEvent, head_end: int) -> None:
        job = self.send(event, head_end)
        if event.code == _POWER_DOWN:
            # The last gasp lasts for one attempt.
            next(job, None)
        else:
            self.dtc.jobs.start(job)

    def send(self, event: LoggedEvent, head_end: int) -> Job[None]:
        self._telling_of_failure |= event.code == _CALL_FAILED
        yield from self.dtc.uplink.notify("S15", [self.dtc.part(EventLog).record("S15", event)], head_end)
        self._telling_of_failure &= event.code != _CALL_FAILED

    def powered_down(self) -> None:
        self._telling_of_failure = False

    @own_order("B36", report="S36")
    def configure(self, work: Work, order: Message) -> RequestStatus:
        record = order.content[0]
        if record.fields.get("AlRst") == "Y":
            self.reset_register()
        if record.fields.get("AlConfigRst") == "Y":
            self.reset_configuration()
        for each in record.all("Alarm"):
            self.apply(each.fields)
        return RequestStatus.SUCCESS

    def apply(self, fields: dict[str, str]) -> None:
        code = configured_event(fields, "", NO_EVENT)
        alarm = self.alarms.setdefault(code, Alarm())
        alarm.enabled = bool(int(fields.get("AlFilter", alarm.enabled)))
        alarm.cleared_by = configured_event(fields, "AlClear", alarm.cleared_by)
        alarm.destinations = int(fields.get("ALDestin", alarm.destinations))
        if fields.get("AlReg") == "0":
            self.raised.discard(code)

    def shown(self, code: EventCode) -> dict[str, str]:
        """Only what differs from its default."""
        alarm = self.alarms.get(code, Alarm())
        return {
            **({"AlReg": "1"} if code in self.raised else {}),
            **({"AlFilter": "1"} if alarm.enabled else {}),
            **(event_fields("AlClear", alarm.cleared_by) if alarm.cleared_by != NO_EVENT else {}),
            **({"ALDestin": str(alarm.destinations)} if alarm.destinations else {}),
        }

    @own_report("S36")
    def report(self, query: Query) -> list[Record]:
        codes = sorted(self.alarms.keys() | self.raised)
        alarms = [Record("Alarm", event_fields("", code) | shown) for code in codes if (shown := self.shown(code))]
        return [Record("S36", {"Fh": self.dtc.timestamp()}, alarms)]
