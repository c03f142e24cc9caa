"""Event logs behind their masks, event notifications, and the error and alarm registers."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.wrapper_layer import MANAGEMENT_LOGICAL_DEVICE
from meterbench.protocols.dlms.data import Data, DataType, array, double_long_unsigned, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import AccessResult, EventNotification
from meterbench.protocols.dlms.wrapper import WrapperFrame

RECORD, REPORT = 0, 1
_CODES = 256


@behaviour("energa-event-mask")
class EventMask(CosemObject):
    """At first every event is recorded, and none reported."""

    def start(self) -> None:
        self.stored["value"] = array(Data(DataType.BIT_STRING, bit * _CODES) for bit in "10")

    def write_value(self, value: Data) -> None:
        if len(value.items) != len((RECORD, REPORT)):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["value"] = value

    def lets(self, mask: int, code: int) -> bool:
        return bool(self.stored["value"].items[mask].value[code] == "1")


@behaviour("energa-log")
class MaskedLog(EventLog):
    """Its facts: `mask`, and `shows`, the object with its last code. A key of `events` may be "stimulus=state"."""

    def code_of(self, event: Event) -> int | None:
        name = event.name
        if name == "stimulus":
            name = f"{event['stimulus']}={event['state']}"
        elif name == "password-changed":
            name = f"{event['client']}-{name}"
        elif name == "daylight-saving-changed":
            name = "summer-time-began" if self.clock.stamp(self.meter.time).summer else "summer-time-ended"
        code: int | None = self.facts["events"].get(name)
        return code

    def record(self, code: int) -> None:
        masks = self.meter.find(self.facts["mask"], EventMask)
        if masks.lets(RECORD, code):
            super().record(code)
        if masks.lets(REPORT, code):
            self.notify(code)

    def show(self, code: int) -> None:
        self.meter.objects[self.facts["shows"]].stored["value"] = unsigned(code)

    def notify(self, code: int) -> None:
        meter, source = self.meter, self.meter.objects[self.facts["shows"]].spec.value
        message = EventNotification(DateTime.at(meter.time, meter.zone).to_bytes(), source, unsigned(code)).encode()
        for session in meter.application.open_sessions:
            if session.line and Conformance.EVENT_NOTIFICATION in session.conformance:
                protected = meter.security.protect(message, session.client, general=True)
                session.line(WrapperFrame(MANAGEMENT_LOGICAL_DEVICE, session.client.address, protected).encode())


@behaviour("energa-flags")
class Flags(CosemObject):
    """Each of its `flags` has a `bit`, the event `on` and perhaps the event `off`. Its `filter` keeps bits clear."""

    bits = 0

    def hear(self, event: Event) -> None:
        for flag in self.facts["flags"]:
            if event.name == flag["on"]:
                self.bits |= 1 << flag["bit"] & self.wanted()
            elif event.name == self.end_of(flag):
                self.bits &= ~(1 << flag["bit"])

    def end_of(self, flag: dict[str, str]) -> str | None:
        falls = flag["on"] == "power-down" and "energa-supply-alarm-falls" in self.meter.variants
        return "power-up" if falls else flag.get("off")

    def wanted(self) -> int:
        return self.meter.objects[self.facts["filter"]].get("value").integer if "filter" in self.facts else -1

    def read_value(self) -> Data:
        return double_long_unsigned(self.bits)
