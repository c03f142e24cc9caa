"""Mistakes with a concentrator's events, alarms, inputs and outputs."""

from dataclasses import replace

from meterbench.emulators.concentrator.events.alarms import Alarm, Alarms
from meterbench.emulators.concentrator.events.from_meters import MeterEvents
from meterbench.emulators.concentrator.events.log import NO_EVENT, EventCode, EventLog, LoggedEvent, event_fields
from meterbench.emulators.concentrator.events.signals import Signal, Signals
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.work import Query, Requester
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.services import EventNotification
from meterbench.protocols.stg.event_query import EventQuery
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_POWER_UP = (1, 1)


@fault("s17-timeframe-ignored")
class IgnoresEnd(EventLog):
    """Gives the events from the start of the timeframe until now."""

    def lies_within(self, event: LoggedEvent, query: Query) -> bool:
        return query.timeframe[0] <= event.time


@fault("s17-filter-ignored")
class IgnoresFilter(EventLog):
    """Answers a query with all its events."""

    def selection(self, query: Query) -> EventQuery:
        return EventQuery.parse("")


@fault("event-details-lost")
class LosesDetails(EventLog):
    """Logs its events without D1 and D2."""

    def event_logged(self, group: int, code: int, details: tuple[str, ...]) -> None:
        super().event_logged(group, code, ())


@fault("event-codes-of-another-utility")
class OtherCodes(EventLog):
    """Logs the events of its meter table from code 100 on, where annex E has none."""

    def event_logged(self, group: int, code: int, details: tuple[str, ...]) -> None:
        super().event_logged(group, code + 100 * (group == 5), details)


@fault("cover-closing-not-logged")
class MissesClosing(Signals):
    """Logs the opening of its cover, and not the closing."""

    def cover_moved(self, state: str) -> None:
        if state == "open":
            super().cover_moved(state)


@fault("reset-message-inverted")
class InvertsResetMessage(Alarms):
    """Announces a restart when ResetMsg is N, and not when it is Y."""

    def is_wanted(self, event: LoggedEvent) -> bool:
        return super().is_wanted(event) != (event.code == _POWER_UP)


@fault("no-last-gasp")
class DiesSilently(Alarms):
    """Queues the power-down event as any other, and dies before it is sent."""

    def dispatch(self, event: LoggedEvent, head_end: int) -> None:
        self.dtc.jobs.start(self.send(event, head_end))


@fault("s15-with-request-id")
class NumbersEvents(Alarms):
    """Gives an S15 an IdPet of its own making."""

    def send(self, event: LoggedEvent, head_end: int) -> Job[None]:
        report = Message("S15", 1, self.dtc.id, [self.dtc.part(EventLog).record("S15", event)])
        yield from self.dtc.uplink.send_report(Requester(1, head_end), report, RequestStatus.SUCCESS)


@fault("s15-sent-once")
class SendsOnce(Alarms):
    """Drops an event that the head end did not take."""

    def send(self, event: LoggedEvent, head_end: int) -> Job[None]:
        next(super().send(event, head_end), None)
        yield from ()


@fault("s15-stamped-when-sent")
class StampsLate(Alarms):
    """Gives each attempt to send an event the time of that attempt."""

    def send(self, event: LoggedEvent, head_end: int) -> Job[None]:
        for _ in range(self.dtc.uplink.attempts(head_end, "call")):
            if (pause := next(super().send(replace(event, time=self.dtc.clock.now()), head_end), None)) is None:
                return
            yield pause


@fault("s15-never-given-up")
class NeverGivesUp(Alarms):
    """Sends an event for ever, whatever RetryFtp is."""

    def send(self, event: LoggedEvent, head_end: int) -> Job[None]:
        while (pause := next(super().send(event, head_end), None)) is not None:
            yield pause


@fault("s13-not-passed-on")
class DropsNotifications(MeterEvents):
    """Drops the event notifications of its meters."""

    def take(self, meter_id: str, message: EventNotification) -> None:
        return


@fault("s13-to-second-head-end")
class WrongHeadEnd(MeterEvents):
    """Sends S13 to head end 2."""

    def head_end(self) -> int:
        return 2


@fault("s13-at-normal-priority")
class NormalPriority(MeterEvents):
    """Queues a meter's event at priority 4."""

    def priority(self) -> int:
        return 4


@fault("s13-without-details")
class SkipsLog(MeterEvents):
    """Passes an event on without reading the meter's log for its details."""

    def details(self, meter_id: str, group: int, code: int, moment: float) -> Job[list[Record]]:
        yield from ()
        return []


@fault("b36-clearing-event-dropped")
class DropsClearingEvent(Alarms):
    """Does not store an alarm's clearing event."""

    def apply(self, fields: dict[str, str]) -> None:
        super().apply(fields | event_fields("AlClear", NO_EVENT))


@fault("b36-resets-ignored")
class IgnoresAlarmResets(Alarms):
    """Takes AlRst, AlConfigRst and AlReg, and resets nothing."""

    def reset_register(self) -> None:
        return

    def reset_configuration(self) -> None:
        return

    def apply(self, fields: dict[str, str]) -> None:
        super().apply({name: value for name, value in fields.items() if name != "AlReg"})


@fault("s36-shows-defaults")
class ShowsDefaults(Alarms):
    """Keeps an alarm in S36 after its configuration was reset."""

    def reset_configuration(self) -> None:
        self.alarms = {code: Alarm() for code in self.alarms}

    def shown(self, code: EventCode) -> dict[str, str]:
        return {"AlFilter": "0"} | super().shown(code)


@fault("alarm-filter-ignored-by-concentrator")
class IgnoresAlarmFilter(Alarms):
    """Sets and sends each alarm that was ever configured, even a disabled one."""

    def is_enabled(self, alarm: Alarm) -> bool:
        return True


@fault("alarm-clearing-event-ignored")
class NeverClears(Alarms):
    """Stores the clearing event, and does not act on it."""

    def cleared_by(self, event: EventCode) -> set[EventCode]:
        return set()


@fault("alarm-destination-read-as-number")
class DestinationAsNumber(Alarms):
    """Takes ALDestin for the number of one head end."""

    def head_ends_of(self, alarm: Alarm) -> list[int]:
        return [alarm.destinations] * (1 <= alarm.destinations <= 3)


@fault("b37-edges-swapped")
class SwapsEdges(Signals):
    """Stores the event for on as that for off, and the reverse."""

    def apply(self, kind: str, fields: dict[str, str]) -> bool:
        swapped = {
            name.replace("On", "#").replace("Off", "On").replace("#", "Off"): text for name, text in fields.items()
        }
        return super().apply(kind, swapped)


@fault("input-release-not-seen")
class SeesRisingEdge(Signals):
    """Raises no event when an input goes off."""

    def input_changed(self, signal: Signal, on: bool) -> None:
        signal.on = signal.on and on
        super().input_changed(signal, on)


@fault("output-latches")
class Latches(Signals):
    """Never switches an output off again."""

    def switch(self, number: int, on: bool) -> None:
        if on:
            super().switch(number, on)


@fault("b37-resets-ignored")
class IgnoresSignalResets(Signals):
    """Takes OutputRst and IOConfigRst, and resets nothing."""

    def reset_outputs(self) -> None:
        return

    def reset_configuration(self) -> None:
        return
