"""The digital inputs and outputs (B37 and S37, 11.7), and the switch of the cover."""

from dataclasses import dataclass

from meterbench.emulators.concentrator.events.log import (
    NO_EVENT,
    EventCode,
    EventFollower,
    LoggedEvent,
    configured_event,
    event_fields,
)
from meterbench.emulators.concentrator.parts import own_order, own_report
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_NUMBERS = (1, 2, 3, 4)
_COVER_EVENTS = {"open": (2, 7), "closed": (2, 8)}
_GRID_GROUP, _FIRST_OUTPUT_ON = 6, 78


@dataclass
class Signal:
    """An input raises these events, and an output follows them."""

    on_event: EventCode = NO_EVENT
    off_event: EventCode = NO_EVENT
    on: bool = False


class Signals(EventFollower):
    def start(self) -> None:
        self.signals = {kind: {number: Signal() for number in _NUMBERS} for kind in ("Input", "Output")}
        self._switching: set[int] = set()

    def stimulated(self, stimulus: str, state: str) -> None:
        if stimulus.startswith("input-"):
            self.input_changed(self.signals["Input"][int(stimulus.removeprefix("input-"))], state == "on")
        elif stimulus == "concentrator-cover":
            self.cover_moved(state)

    def cover_moved(self, state: str) -> None:
        self.dtc.log(*_COVER_EVENTS[state])

    def input_changed(self, signal: Signal, on: bool) -> None:
        before, signal.on = signal.on, on
        if on != before and (event := signal.on_event if on else signal.off_event) != NO_EVENT:
            self.dtc.log(*event)

    def follow(self, event: LoggedEvent) -> None:
        for number, signal in self.signals["Output"].items():
            if event.code in (signal.on_event, signal.off_event):
                self.switch(number, event.code == signal.on_event)

    def switch(self, number: int, on: bool) -> None:
        signal = self.signals["Output"][number]
        # An output that follows its own events would never come to rest.
        if signal.on != on and number not in self._switching:
            signal.on = on
            self._switching.add(number)
            self.dtc.log(_GRID_GROUP, _FIRST_OUTPUT_ON + 2 * (number - 1) + (not on))
            self._switching.remove(number)

    def reset_outputs(self) -> None:
        for number in _NUMBERS:
            self.switch(number, False)

    def reset_configuration(self) -> None:
        for signal in (each for signals in self.signals.values() for each in signals.values()):
            signal.on_event = signal.off_event = NO_EVENT

    @own_order("B37", report="S37")
    def configure(self, work: Work, order: Message) -> RequestStatus:
        record = order.content[0]
        if record.fields.get("IOConfigRst") == "Y":
            self.reset_configuration()
        if record.fields.get("OutputRst") == "Y":
            self.reset_outputs()
        applied = [self.apply(each.tag, each.fields) for each in record.children]
        return RequestStatus.SUCCESS if all(applied) else RequestStatus.PARTIALLY_APPLIED

    def apply(self, kind: str, fields: dict[str, str]) -> bool:
        number = int(fields[kind])
        if signal := self.signals[kind].get(number):
            signal.on_event = configured_event(fields, f"{kind}On", signal.on_event)
            signal.off_event = configured_event(fields, f"{kind}Off", signal.off_event)
            if status := fields.get("OutputStatus"):
                self.switch(number, status == "1")
        return signal is not None

    @own_report("S37")
    def report(self, query: Query) -> list[Record]:
        records = [
            Record(
                kind,
                {kind: str(number), f"{kind}Status": str(int(signal.on))}
                | event_fields(f"{kind}On", signal.on_event)
                | event_fields(f"{kind}Off", signal.off_event),
            )
            for kind, signals in self.signals.items()
            for number, signal in signals.items()
        ]
        return [Record("S37", {"Fh": self.dtc.timestamp()}, records)]
